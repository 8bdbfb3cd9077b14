import { InputError } from "../core/errors";
import { reconstruct } from "../core/reconstruct/reconstruct";
import { deviations, varianceTerms } from "../core/reconstruct/uncertainty";
import { gapCount, range, take, type Tensor } from "../core/tensor";
import type { FileSystem } from "../formats/files";
import type { Design } from "./design";
import type { LabelledSignal } from "./exports";
import { loadReadings } from "../dataset/readings";
import { withoutGaps } from "./pipeline/evaluation";
import { stepOf } from "./pipeline/fit";

export interface Reconstruction {
  signal: LabelledSignal;
  deviation: LabelledSignal | null;
  warnings: string[];
}

/** Fills in the whole signal from readings taken at a design's picked nodes. */
export async function reconstructReadings(design: Design, path: string, files: FileSystem): Promise<Reconstruction> {
  const warnings: string[] = [];
  const expected = design.factors.map(({ name, size, labels, times, selected, model }, f) => ({
    name,
    size,
    labels,
    times,
    dateOrder: design.study.factors[f].dateOrder,
    selected,
    whole: !model,
  }));
  const readings = await loadReadings(
    path,
    expected,
    design.channels,
    files,
    ({ text }) => warnings.push(text),
    design.study.signal,
  );
  let { values } = readings;
  if (gapCount(values) === values.data.length) {
    throw new InputError("it holds no readings. Fill in the column of values.", { file: path });
  }
  // A dead sensor leaves the design, so that the error bars widen where it stood.
  const factors = design.factors.map((factor, axis) => {
    const all = range(0, values.shape[axis]);
    if (!factor.model) return { ...factor, selected: all };
    const silent = (at: number): boolean => take(values, axis, [at]).data.every(Number.isNaN);
    const dead = gapCount(values) ? all.filter(silent) : [];
    if (!dead.length) return factor;
    const alive = all.filter((at) => !dead.includes(at));
    const names = dead.map((at) => factor.labels?.[factor.selected[at]] ?? factor.selected[at]);
    const short = factor.model.kind === "bandlimited" && alive.length < factor.model.basis.cols;
    warnings.push(
      `No reading came from these ${factor.name}: ${names.join(", ")}. The others stood in for them` +
        (short
          ? ", but they are fewer than the bandwidth, so the finest detail is lost. Design with more slack."
          : "."),
    );
    values = take(values, axis, alive);
    return { ...factor, selected: alive.map((at) => factor.selected[at]) };
  });
  const gaps = gapCount(values);
  if (gaps) {
    warnings.push(`${gaps} missing readings were estimated from the others. The error bars near them are too narrow.`);
  }
  const steps = factors.map(stepOf);
  const signal = reconstruct(withoutGaps(values, factors), steps);
  const named = (tensor: Tensor): LabelledSignal => ({
    values: tensor,
    names: factors.map(({ name }) => name),
    labels: factors.map(({ model, labels }, f) => (model ? labels : readings.labels[f])),
    channels: design.channels,
  });
  const { calibration } = design;
  const deviation = calibration && named(deviations(varianceTerms(steps, signal.shape), calibration));
  return { signal: named(signal), deviation, warnings };
}
