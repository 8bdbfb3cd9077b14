import { pickRows, transpose } from "../linalg/matrix";
import type { Readings } from "../models/model";
import { entryCount, entryOf, fibresOf, range, type Tensor, unfold } from "../tensor";
import { type Diagnosis, findFaults } from "./faults/faults";
import type { Fault } from "./faults/residuals";
import { type Disagreement, disagreementOf, type Screen } from "./screen";

/** A fault, placed in the signal. */
export interface Suspect extends Omit<Fault, "series"> {
  /** The node of each factor at the first of its readings. */
  nodes: number[];
  channel: number;
  /** The factor of time, of which `steps` are nodes. */
  time: number;
  values: number[];
  /** Whether the sensor has no later reading that is sound. */
  ongoing: boolean;
}

export interface Findings {
  suspects: Suspect[];
  /** The readings, with gaps in place of the suspect ones. */
  sound: Tensor;
  /** Null without a screen. */
  disagreement: Disagreement | null;
  /** For the series of a sensor and channel, counted through the readings without time: what the others predict. */
  expected: Diagnosis["expected"] | null;
}

/** Without `withSpikes`, only lasting faults count. */
export function findSuspects(given: Screen | null, { axes, nodes, values }: Readings, withSpikes = true): Findings {
  const time = axes.findIndex(({ role }) => role === "time");
  if (time < 0) return { suspects: [], sound: values, disagreement: null, expected: null };
  const { shape } = values;
  const channels = shape[shape.length - 1];
  const all = transpose(unfold(values, time));
  const screen = given?.mean.length === all.rows ? given : null;
  // Places without data, such as a grid of candidates, may be most of them.
  const hasData = (series: number): boolean =>
    all.data
      .subarray((series - (series % channels)) * all.cols)
      .subarray(0, channels * all.cols)
      .some((value) => !Number.isNaN(value));
  const judged = range(0, all.rows).filter((series) => screen || hasData(series));
  const diagnosis = findFaults(pickRows(all, judged), channels, screen);
  const faults = diagnosis.faults
    .filter(({ kind }) => withSpikes || kind !== "spike")
    .map((fault) => ({ ...fault, series: judged[fault.series] }));
  const expected = (series: number): Float64Array => diagnosis.expected(judged.indexOf(series));
  const { starts, stride } = fibresOf(shape, time);
  const sound = faults.length ? { shape, data: values.data.slice() } : values;
  for (const { series, steps } of faults) for (const step of steps) sound.data[starts[series] + step * stride] = NaN;
  const suspects = faults.map(({ series, steps, ...fault }): Suspect => {
    const entries = steps.map((step) => starts[series] + step * stride);
    const later = range(steps[steps.length - 1], shape[time]);
    return {
      ...fault,
      nodes: nodes.map((own, f) => own[Math.floor(entries[0] / entryCount(shape.slice(f + 1))) % shape[f]]),
      channel: series % channels,
      time,
      steps: steps.map((step) => nodes[time][step]),
      values: entries.map((entry) => values.data[entry]),
      ongoing:
        fault.kind !== "spike" && later.every((step) => Number.isNaN(sound.data[starts[series] + step * stride])),
    };
  });
  return { suspects, sound, disagreement: screen && disagreementOf(screen, unfold(sound, time)), expected };
}

/** The readings of the spikes, by their entries in a whole signal of this shape. */
export function spikesOf(suspects: Suspect[], shape: number[]): [entry: number, value: number][] {
  return suspects.flatMap(({ kind, nodes, channel, time, steps, values }) =>
    (kind === "spike" ? steps : []).map((step, at): [number, number] => [
      entryOf(shape, [...nodes.with(time, step), channel]),
      values[at],
    ]),
  );
}
