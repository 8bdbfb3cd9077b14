// The one detector of faulty sensors. It judges each against its peers: by a sound history where there is one, and
// otherwise by the rest of its own record.
import { type Matrix, median, rowOf } from "../../linalg/matrix";
import { range } from "../../tensor";
import { relationsOf, type Screen } from "../screen";
import { lastingFaults } from "./lasting";
import { learnRelations } from "./peers";
import { type Fault, startInquiry } from "./residuals";
import { spikeFaults } from "./spikes";
import { longRuns, type Run, stuckFaults } from "./stuck";

export interface Diagnosis {
  /** By series, and then by time. */
  faults: Fault[];
  /** What the sound readings of its peers predict for a series at each step. */
  expected(series: number): Float64Array;
}

/** `record` is series × steps, with the channels of a sensor in a row. Its faulty readings become gaps. */
export function findFaults(record: Matrix, channels: number, screen: Screen | null = null): Diagnosis {
  const limits = screen?.limits ?? null;
  const runs = longRuns(record, channels, limits);
  const write = ({ series, steps }: Run, value: number): void =>
    steps.forEach((step) => (rowOf(record, series)[step] = value));
  for (const run of runs) write(run, NaN);
  const relations = screen ? relationsOf(screen, channels) : learnRelations(record, channels);
  const inquiry = startInquiry(record, relations, limits);
  const stuck = stuckFaults(inquiry, runs);
  const cleared = runs.filter((run) => !stuck.has(run));
  for (const run of cleared) write(run, run.value);
  new Set(cleared.map(({ series }) => series)).forEach(relations.relearn);
  const lasting = lastingFaults(inquiry);
  const spikes = range(0, channels).flatMap((channel) =>
    spikeFaults(
      inquiry,
      range(0, record.rows).filter((series) => series % channels === channel),
    ),
  );
  return {
    faults: [...stuck.values(), ...lasting, ...spikes].sort((a, b) => a.series - b.series || a.steps[0] - b.steps[0]),
    expected(series) {
      const level = limits ? 0 : median(inquiry.residuals(series).errors) || 0;
      return inquiry.predict(series).mean.map((value) => value + level);
    },
  };
}
