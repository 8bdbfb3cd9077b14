import { createMatrix, type Matrix, rowOf } from "../../linalg/matrix";
import { range } from "../../tensor";
import { score, standardized } from "./scores";
import { clipped, type Screen, WINDOWS } from "./screen";
import { meanOf, peakMean, repeats, seriesOf, shiftedStretch, type Stretch } from "./series";

/** A run of one value is a fault only where its scores have at least this root mean square. */
const STUCK_SCORE = 2;
/** Each round sets aside one series at a step, and at most this share of them all. */
const ROUNDS = { most: 24, share: 0.5 };
/** A run of one value must be this long to count as blatant. */
const LONG_RUN = 12;

interface Fault {
  column: number;
  steps: number[];
  /** The sum of the squared scores. A fault raises its neighbours' scores too, but its own the most. */
  evidence: number;
}

/** The stuck runs and the strongest lasting offset of one series. */
function lastingFaults({ widths, limits }: Screen, record: Matrix, scores: Matrix, column: number): Fault[] {
  const { steps, values: raw } = seriesOf(scores, column);
  const held = clipped(raw, widths[column], limits.spike);
  const readings = steps.map((step) => record.data[step * record.cols + column]);
  const stretches: Stretch[] = repeats(readings, limits.run).filter((run) => meanOf(held, run, 2) >= STUCK_SCORE ** 2);
  const peak = WINDOWS.map((window) => peakMean(held, window)).findLast(
    (mean, w) => Math.abs(mean) > limits.offsets[w],
  );
  if (peak) stretches.push(shiftedStretch(held, meanOf(held, shiftedStretch(held, peak))));
  return stretches.map((stretch) => ({
    column,
    steps: steps.slice(stretch.start, stretch.end),
    evidence: meanOf(raw, stretch, 2) * (stretch.end - stretch.start),
  }));
}

function spikeAt({ widths, limits }: Screen, scores: Matrix, step: number): Fault[] {
  const row = rowOf(scores, step);
  let column = -1;
  for (let i = 0; i < row.length; i++) {
    if (Math.abs(row[i]) > limits.spike * widths[i] && !(Math.abs(row[column]) >= Math.abs(row[i]))) column = i;
  }
  return column < 0 ? [] : [{ column, steps: [step], evidence: row[column] ** 2 }];
}

/** Flags the readings of a record that the others contradict. The worst go first, and the rest are then judged without them. */
export function screenFaults(screen: Screen, record: Matrix, flags: Uint8Array): void {
  const { rows, cols } = record;
  const [scaled, scores] = [standardized(record, screen), createMatrix(rows, cols)];
  const setAside = (entry: number): void => {
    flags[entry] = 1;
    scaled.data[entry] = NaN;
  };
  scaled.data.forEach((value, entry) => (flags[entry] || Math.abs(value) > screen.limits.value) && setAside(entry));
  let changed = range(0, rows);
  for (let round = 0; changed.length && round < Math.min(ROUNDS.most, ROUNDS.share * cols); round++) {
    score(screen.precision, scaled, changed, scores);
    const faults = [
      ...range(0, cols).flatMap((column) => lastingFaults(screen, record, scores, column)),
      ...range(0, rows).flatMap((step) => spikeAt(screen, scores, step)),
    ];
    const taken = new Set<number>();
    for (const { column, steps } of faults.sort((a, b) => b.evidence - a.evidence)) {
      // A fault that overlaps a stronger one may be its echo, and so may all that overlaps it in turn.
      const isEcho = steps.some((step) => taken.has(step));
      for (const step of steps) {
        taken.add(step);
        if (!isEcho) setAside(step * cols + column);
      }
    }
    changed = [...taken];
  }
}

/** Flags long runs of one value far outside all other places' readings. This needs no knowledge of sound readings. */
export function blatantFaults(record: Matrix, channels: number): Uint8Array {
  const { rows, cols } = record;
  const flags = new Uint8Array(rows * cols);
  const series = range(0, cols).map((column) => seriesOf(record, column));
  const ends = series.map(({ values }) => [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ]);
  series.forEach(({ steps, values }, column) => {
    for (const { start, end } of repeats(values, LONG_RUN)) {
      const others = ends.filter((_, other) => other !== column && (other - column) % channels === 0);
      const low = others.reduce((least, [own]) => Math.min(least, own), Infinity);
      const high = others.reduce((most, [, own]) => Math.max(most, own), -Infinity);
      if (others.length < 2 || !(high > low) || Math.max(low - values[start], values[start] - high) <= high - low)
        continue;
      for (const step of steps.slice(start, end)) flags[step * cols + column] = 1;
    }
  });
  return flags;
}
