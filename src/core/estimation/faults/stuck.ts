// Runs of one value that neither chance nor a state of rest explains.
import { type Matrix, median, quantile, rowOf } from "../../linalg/matrix";
import { range } from "../../tensor";
import type { Limits } from "../screen";
import type { Fault, Inquiry } from "./residuals";
import { isSwitch, repeats, robustSpread, SMOOTH, smoothness } from "./series";

/** The fewest readings of a run that counts; and of one that counts though the peers do not contradict it. */
const SHORTEST = { contradicted: 6, alone: 12 };
/** A run must be this many times the longest that most series have. */
const MARGIN = 1.5;
/** A run is beyond chance if, at the rate at which sensors repeat a value, the record would hold one less often than this. */
const CHANCE = 1e-9;
/** A value at which a series rests in so many runs, or so many series for long, is a state: dry, off, saturated. */
const RESTS = 3;
/** Half of a contradicted run's readings are so many deviations from their prediction. */
const CONTRADICTED = 2;

export interface Run {
  series: number;
  steps: number[];
  value: number;
  /** Whether it is a fault if only the peers move meanwhile. */
  isBeyondChance: boolean;
  /** Whether it lies farther from all other series' readings than those span. */
  isBlatant: boolean;
}

/** A body slows down over this many steps, to this share of its usual speed, before it rests. A sensor sticks at once. */
const SLOWING = { steps: 4, share: 0.15 };

function comesToRest(values: number[], start: number): boolean {
  if (start <= SLOWING.steps || smoothness(values) < SMOOTH) return false;
  const speeds = range(0, start).map((at) => Math.abs(values[at + 1] - values[at]));
  return Math.max(...speeds.slice(-SLOWING.steps)) < SLOWING.share * median(speeds);
}

/** A series' readings without its gaps, and the least and the most of them; NaN for those where there is none. */
function readingsOf(own: Float64Array): { steps: number[]; values: number[]; low: number; high: number } {
  const found = { steps: [] as number[], values: [] as number[], low: NaN, high: NaN };
  for (let step = 0; step < own.length; step++) {
    if (Number.isNaN(own[step])) continue;
    found.steps.push(step);
    found.values.push(own[step]);
    if (!(own[step] >= found.low)) found.low = own[step];
    if (!(own[step] <= found.high)) found.high = own[step];
  }
  return found;
}

function channelRuns(record: Matrix, members: number[], limits: Limits | null): Run[] {
  const all = members.map((series) => {
    const { steps, values, low, high } = readingsOf(rowOf(record, series));
    const runs = repeats(values, 2).map(({ start, end }) => ({ start, end, value: values[start] }));
    const longest = runs.reduce((most, { start, end }) => Math.max(most, end - start), 1);
    const repeated = runs.reduce(
      (sum, { start, end, value }) => sum + (value ? Math.min(end - start, SHORTEST.alone) - 1 : 0),
      0,
    );
    const isJudged = longest >= SHORTEST.contradicted && !isSwitch(values);
    return {
      series,
      longest,
      low,
      high,
      rate: repeated / values.length,
      ...(isJudged && { judged: { steps, values, runs } }),
    };
  });
  const shortest = limits?.run ?? Math.max(SHORTEST.contradicted, MARGIN * median(all.map(({ longest }) => longest)));
  const usualRate = median(all.map(({ rate }) => rate));
  const resting = new Map<number, Set<number>>();
  for (const { series, judged } of all) {
    for (const { start, end, value } of judged?.runs ?? [])
      if (end - start >= shortest) resting.set(value, (resting.get(value) ?? new Set<number>()).add(series));
  }
  return all.flatMap(({ series, rate, judged }) => {
    if (!judged) return [];
    const { steps, values, runs } = judged;
    const entries = members.length * record.cols;
    const chance = Math.min(0.99, 2 * Math.max(rate, usualRate) + 1 / entries);
    const improbable = Math.max(SHORTEST.alone, Math.log(CHANCE / entries) / Math.log(chance));
    const others = all.filter((other) => other.series !== series && other.high >= other.low);
    const [low, high] = [
      quantile(
        others.map(({ low }) => low),
        0,
      ),
      quantile(
        others.map(({ high }) => high),
        1,
      ),
    ];
    return runs.flatMap(({ start, end, value }): Run[] => {
      const length = end - start;
      if (length < shortest || comesToRest(values, start)) return [];
      const rests = runs.filter((run) => run.value === value && run.end - run.start >= SHORTEST.contradicted);
      const lengths = rests.map((run) => run.end - run.start).sort((a, b) => b - a);
      // A state that the series often rests in is a fault only where it lasts far longer than usual.
      if (rests.length >= RESTS && length < 2 * MARGIN * lengths[RESTS - 1]) return [];
      const isState = !value || rests.length >= RESTS || (resting.get(value)?.size ?? 0) >= RESTS;
      const isBeyondChance = length >= improbable && length < values.length && !isState && smoothness(values) < SMOOTH;
      const isFar = others.length > 1 && high > low && Math.max(low - value, value - high) > high - low;
      return [
        { series, steps: steps.slice(start, end), value, isBeyondChance, isBlatant: isFar && length >= SHORTEST.alone },
      ];
    });
  });
}

/** The runs that are too long for their network. A gap does not end a run. */
export function longRuns(record: Matrix, channels: number, limits: Limits | null): Run[] {
  return range(0, channels).flatMap((channel) =>
    channelRuns(
      record,
      range(0, record.rows).filter((series) => series % channels === channel),
      limits,
    ),
  );
}

/** Judges runs that are already out of the record. */
export function stuckFaults(inquiry: Inquiry, runs: Run[]): Map<Run, Fault> {
  const faults = new Map<Run, Fault>();
  const predictions = new Map(
    [...new Set(runs.map(({ series }) => series))].map((series) => [series, inquiry.predict(series)]),
  );
  for (const run of runs) {
    const { series, steps, value } = run;
    const { mean, deviation } = predictions.get(series) ?? inquiry.predict(series);
    const errors = Float64Array.from(steps, (step) => value - mean[step]);
    const scores = errors.map((error, at) => Math.abs(error) / deviation[steps[at]]);
    const isAlone = !inquiry.relations.peers[series].length;
    const othersMove = robustSpread(errors) > 0;
    const isFault =
      run.isBlatant || (run.isBeyondChance && (isAlone || othersMove)) || (othersMove && median(scores) > CONTRADICTED);
    if (isFault) faults.set(run, { kind: "stuck", series, steps, size: robustSpread(errors, 0) || 0 });
  }
  return faults;
}
