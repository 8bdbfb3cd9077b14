import { derive } from "../core/cache";
import type { Axis } from "../core/graph/axis";
import type { Readings } from "../core/models/model";
import { entryCount, filledNodes, type Tensor } from "../core/tensor";
import { wholeReadings } from "../core/validation/hold-out";
import { datasetOn, placeFactor, type Signal } from "../dataset/dataset";
import type { FileSystem } from "../formats/file-system";
import type { Design } from "../study/design/result";
import { latestSteps } from "../study/design/task";
import { type NamedSuspect, namedSuspects } from "../study/output/flags";
import { deviation, reconstruction } from "../study/output/signal-files";
import type { Reconstruction } from "../study/reconstruct";
import type { Run } from "../study/run";
import { cellOf, spread } from "./reduce";
import type { Cut, FieldView, Film, Maps, Picture } from "./shown";

/** What the views show. A saved design has no run. */
export interface Subject {
  /** Where the run's data can be read again. */
  files?: FileSystem;
  design: Design;
  run: Run | null;
  /** Field readings, reconstructed with the design. `name` is their file's. */
  readings?: { name: string; reconstruction: Reconstruction };
  /** Whether to try fewer other designs, as a report does where each takes long. */
  abridged?: boolean;
}

/** A whole signal as estimated, with what it was estimated from. Each tensor has an axis of channels. */
export interface Field {
  axes: Axis[];
  estimate: Tensor;
  deviation: Tensor | null;
  truth: Tensor | null;
  /** The entries on which errors count; null for all. */
  judged: Uint8Array | null;
  readings: Pick<Readings, "nodes" | "values">;
  suspects: NamedSuspect[];
  /** Earlier values at the same places. */
  history: Tensor | null;
}

export function testSuspects({ tested, design }: Run): NamedSuspect[] {
  return namedSuspects(tested?.estimate.suspects ?? [], design.factors, design);
}

/** The data as it is, at the places that have any. */
function dataField({ dataset }: Run): Field {
  const f = placeFactor(dataset);
  const latest = latestSteps(dataset);
  const { factors: axes, signal } = datasetOn(latest, f, filledNodes((latest.signal as Signal<Tensor>).values, f));
  const { values } = signal as Signal<Tensor>;
  const readings = wholeReadings(axes, values);
  return { axes, estimate: values, deviation: null, truth: null, judged: null, readings, suspects: [], history: null };
}

export function fieldOf({ design, run, readings }: Subject, of: FieldView["of"]): Field {
  const history = run?.task.history?.dataset.signal?.values ?? null;
  if (of === "readings" && readings) {
    const { signal, deviation, readings: given, suspects, everywhere: truth } = readings.reconstruction;
    const estimated = { estimate: signal.values, deviation: deviation?.values ?? null, truth, judged: null };
    return derive(readings, "field", () => ({ ...estimated, axes: given.axes, readings: given, suspects, history }));
  }
  if (of === "data" && run) return derive(run.dataset, "field", () => dataField(run));
  const tested = of === "test" && run?.tested;
  if (!tested) throw new Error("There is no signal to draw.");
  return derive(run, "field", () => ({
    axes: design.factors,
    estimate: reconstruction(run) as Tensor,
    deviation: deviation(run),
    truth: run.truth,
    judged: run.task.dataset.signal?.test ?? null,
    readings: tested.readings,
    suspects: testSuspects(run),
    history,
  }));
}

const MAP_SIDE = 400;
const RANGE_SAMPLE = 20_000;
/** The share of values at either end that a colour scale leaves out, so that a few outliers do not flatten it. */
const TAIL = 0.005;

/** Finds entries by their nodes on two free axes, with the other axes fixed. Either axis may be absent. */
function locator(
  shape: number[],
  axes: (number | null)[],
  at: number[],
  channel: number,
): (i: number, j: number) => number {
  const strides = shape.map((_, axis) => entryCount(shape.slice(axis + 1)));
  const start = at.reduce((sum, node, f) => sum + (axes.includes(f) ? 0 : node * strides[f]), channel);
  const [first, second] = axes.map((axis) => (axis === null ? 0 : strides[axis]));
  return (i, j) => start + i * first + j * second;
}

function rangesOf({ estimate, truth, deviation }: Field, channel: number): Film["ranges"] {
  const channels = estimate.shape[estimate.shape.length - 1];
  const count = estimate.data.length / channels;
  // Steps of the golden ratio meet every node, where even ones could keep to a few.
  const sample = spread(count, RANGE_SAMPLE).map((e, i) =>
    count > RANGE_SAMPLE ? Math.floor(((i * 0.618034) % 1) * count) : e,
  );
  const extent = (value: (entry: number) => number): [number, number] => {
    const sorted = Float64Array.from(sample, (e) => value(e * channels + channel))
      .filter(Number.isFinite)
      .sort();
    const tail = Math.floor(sorted.length * TAIL);
    return [sorted[tail] ?? 0, sorted[sorted.length - 1 - tail] ?? 1];
  };
  const [, worst] = extent((e) => Math.abs(estimate.data[e] - (truth?.data[e] ?? NaN)));
  return {
    value: extent((e) => estimate.data[e]),
    error: [-worst, worst],
    deviation: [0, extent((e) => deviation?.data[e] ?? NaN)[1]],
  };
}

/** The given steps of `along`: at every node of `place` or, without it, at the one node of the cut. */
export function filmOf(field: Field, place: number | null, along: number | null, steps: number[], cut: Cut): Film {
  const { estimate, truth, deviation, readings } = field;
  const size = place === null ? 1 : estimate.shape[place];
  const entry = locator(estimate.shape, [along, place], cut.at, cut.channel);
  const filled = <T extends Float32Array | Uint8Array>(values: T, value: (step: number, node: number) => number): T => {
    steps.forEach((step, s) => {
      for (let node = 0; node < size; node++) values[s * size + node] = value(step, node);
    });
    return values;
  };
  const layer = (tensor: Tensor | null): Float32Array =>
    filled(new Float32Array(steps.length * size), (step, node) => tensor?.data[entry(step, node)] ?? NaN);
  const ranks = readings.nodes.map((nodes) => new Map(nodes.map((node, rank) => [node, rank])));
  const fixed = cut.at.map((node, f) => ranks[f].get(node) ?? NaN);
  const reading = locator(readings.values.shape, [along, place], fixed, cut.channel);
  const rankOf = (f: number | null, node: number): number => (f === null ? 0 : (ranks[f].get(node) ?? NaN));
  const read = filled(
    new Float32Array(steps.length * size),
    (step, node) => readings.values.data[reading(rankOf(along, step), rankOf(place, node))] ?? NaN,
  );
  return {
    steps,
    estimate: layer(estimate),
    truth: truth ? layer(truth) : read,
    deviation: deviation && layer(deviation),
    measured: new Uint8Array(read.length).map((_, e) => Number(!Number.isNaN(read[e]))),
    ranges: derive(field, `ranges ${cut.channel}`, () => rangesOf(field, cut.channel)),
  };
}

/** With two axes the first runs down the rows. A single one runs along a single row. */
export function mapsOf({ estimate, truth, judged }: Field, axes: number[], { at, channel }: Cut): Maps {
  const [across, down = null] = axes.toReversed();
  const entry = locator(estimate.shape, [down, across], at, channel);
  const [rows, cols] = [down === null ? 1 : estimate.shape[down], estimate.shape[across]];
  const [height, width] = [Math.min(rows, MAP_SIDE), Math.min(cols, MAP_SIDE)];
  const [estimates, estimated, truths, known] = [0, 1, 2, 3].map(() => new Float64Array(height * width));
  const errors = new Float32Array(height * width).fill(NaN);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const [e, cell] = [entry(i, j), cellOf(i, rows, height) * width + cellOf(j, cols, width)];
      const [guess, value] = [estimate.data[e], truth ? truth.data[e] : NaN];
      if (Number.isNaN(guess)) continue;
      estimates[cell] += guess;
      estimated[cell]++;
      if (Number.isNaN(value)) continue;
      truths[cell] += value;
      known[cell]++;
      if ((!judged || judged[e]) && !(Math.abs(guess - value) <= Math.abs(errors[cell]))) errors[cell] = guess - value;
    }
  }
  const means = (sums: Float64Array, counts: Float64Array): Picture => ({
    height,
    width,
    values: Float32Array.from(sums, (sum, cell) => sum / counts[cell]),
  });
  return {
    truth: means(truths, known),
    estimate: means(estimates, estimated),
    error: { height, width, values: errors },
  };
}
