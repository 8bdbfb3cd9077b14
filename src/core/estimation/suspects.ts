import type { Readings } from "../models/model";
import { fibresOf, type Tensor, unfold } from "../tensor";
import { blatantFaults, screenFaults } from "./faults";
import { seriesOf } from "./scores";
import type { Screen } from "./screen";

/** Readings of one place and channel, in a row, that the other readings contradict. */
export interface Suspect {
  kind: "spike" | "stuck" | "offset";
  /** The node of each factor at the first of them. */
  nodes: number[];
  channel: number;
  /** The factor of time, and the steps of it. */
  time: number;
  steps: number[];
  values: number[];
}

/** Fewer readings in a row than this are a spike. */
const LASTING = 4;

export interface Findings {
  suspects: Suspect[];
  /** The readings, with gaps in place of the suspect ones. */
  sound: Tensor;
  /** For each channel, how much harder the sound readings are to predict from each other than the past was, in variance. */
  unrest: Float64Array | null;
}

export function findSuspects(screen: Screen | null, { axes, nodes, values }: Readings): Findings {
  const time = axes.findIndex(({ role }) => role === "time");
  if (time < 0) return { suspects: [], sound: values, unrest: null };
  const { shape } = values;
  const channels = shape[shape.length - 1];
  const record = unfold(values, time);
  const flags = blatantFaults(record, channels);
  const unrest = screen?.mean.length === record.cols ? screenFaults(screen, record, flags) : null;
  if (!flags.includes(1)) return { suspects: [], sound: values, unrest };
  const { starts, stride } = fibresOf(shape, time);
  const sound = { shape, data: values.data.slice() };
  const suspects: Suspect[] = [];
  starts.forEach((start, column) => {
    const series = seriesOf(record, column);
    const flagged = (at: number): boolean => flags[series.steps[at] * record.cols + column] === 1;
    for (let first = 0, end = 0; first < series.steps.length; first = ++end) {
      while (flagged(end)) sound.data[start + series.steps[end++] * stride] = NaN;
      if (end === first) continue;
      const own = series.values.slice(first, end);
      let rest = Math.floor((start + series.steps[first] * stride) / channels);
      const place = nodes.map(() => 0);
      for (let f = nodes.length - 1; f >= 0; rest = Math.floor(rest / shape[f--])) place[f] = nodes[f][rest % shape[f]];
      suspects.push({
        kind: own.length < LASTING ? "spike" : new Set(own).size <= Math.ceil(own.length / 50) ? "stuck" : "offset",
        nodes: place,
        channel: column % channels,
        time,
        steps: series.steps.slice(first, end).map((at) => nodes[time][at]),
        values: own,
      });
    }
  });
  return { suspects, sound, unrest };
}
