import { columnSquares, inner, sumOf } from "../../linalg/combine";
import { cosineTransform, fastLengthBelow } from "../../linalg/hartley";
import { type Matrix, pickColumns, pickRows } from "../../linalg/matrix";
import { rowDots, transposeMultiply } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { range } from "../../tensor";
import { meanFitter, termsAt, validateWaves, type Wave } from "./harmonic-mean";
import type { Clock } from "./lattice";

/** A cycle of the mean. */
export interface Season {
  /** In steps. */
  period: number;
  waves: Wave[];
}

const DAY = 86_400_000;
const CALENDAR = [DAY, 7 * DAY, 365.2425 * DAY];
/** A peak of the spectrum has this many times the median power around it. */
const PEAK = 8;
/** A period must remove this share of the variance from cycles that it did not learn from. */
const LEAST_SAVING = 0.002;
/** A period that nobody asked for must have been seen about twice. */
const UNASKED_CYCLES = 1.95;
/** A peak at one of so many harmonics of a day, a week or a year belongs to that. */
const LOW_HARMONICS = 4;
/** The peak may be any of these harmonics of the true period. */
const MULTIPLES = [1, 2, 3];
/** Series in which a peak's frequency is refined. */
const REFINING_SERIES = 16;

/** The period of the strongest sharp peak in the spectrum, in steps; null if there is none. */
function strongestPeriod(series: Matrix, positions: Float64Array): number | null {
  const steps = fastLengthBelow(series.rows);
  const power = rowDots(cosineTransform(pickRows(series, range(0, steps))));
  let [peak, highest] = [0, 0];
  for (let k = 4; k < steps; k++) {
    if (power[k] <= highest) continue;
    const reach = Math.min(k - 1, 12);
    const around = power.slice(k - reach, k + reach + 1).sort();
    if (power[k] > PEAK * around[around.length >> 1]) [peak, highest] = [k, power[k]];
  }
  if (!peak) return null;
  const few = pickColumns(series, sampleOf(range(0, series.cols), REFINING_SERIES));
  const span = positions[steps - 1] - positions[0] + 1;
  const strength = (frequency: number, harmonics: number): number => {
    const frequencies = range(1, harmonics + 1).map((order) => order * frequency);
    const terms = termsAt(
      frequencies.filter((f) => f <= 0.5),
      positions,
    );
    return sumOf(columnSquares(transposeMultiply(terms, few)));
  };
  let frequency = peak / (2 * span);
  for (let width = 0.25 / span, harmonics = 1; width > 0.002 / span; width /= 3, harmonics = 4) {
    const trials = range(-3, 4).map((offset) => frequency + offset * width);
    const strengths = trials.map((trial) => strength(trial, harmonics));
    frequency = trials[strengths.indexOf(Math.max(...strengths))];
  }
  return 1 / frequency;
}

/** The period that best explains the peak. It is most often a whole number of steps. */
function periodFromSpectrum(series: Matrix, positions: Float64Array, most: number): number | null {
  const peak = strongestPeriod(series, positions);
  if (!peak) return null;
  let [best, bar] = [peak, 0];
  for (const period of MULTIPLES.flatMap((multiple) => [Math.round(multiple * peak), multiple * peak])) {
    const { saved } = validateWaves(series, positions, period, Math.min(most, 16), []);
    // A later candidate is less plain, and has to be clearly better.
    if (saved > bar) [best, bar] = [period, 1.02 * saved];
  }
  return best;
}

/**
 * The cycles of the mean, with up to `most` harmonics each. `series` has a column for each place and channel, and is
 * overwritten. Without given periods it tries the spectrum's, then those of the calendar or, without stamps, seven times the spectrum's.
 */
export function candidateSeasons(
  series: Matrix,
  positions: Float64Array,
  { stamps }: Clock,
  given: number[] | "auto",
  most: number,
): Season[] {
  const seasons: Season[] = [];
  meanFitter([], positions)(series);
  const span = positions[positions.length - 1] - positions[0] + 1;
  const attempt = (period: number): void => {
    if (given === "auto" && span < UNASKED_CYCLES * period) return;
    const { waves, saved } = validateWaves(series, positions, period, most, wavesOf(seasons));
    if (!waves.length || saved <= LEAST_SAVING * inner(series.data, series.data)) return;
    seasons.push({ period, waves });
    meanFitter(waves, positions)(series);
  };
  if (given !== "auto") {
    given.toSorted((a, b) => a - b).forEach(attempt);
    return seasons;
  }
  const calendar = stamps ? CALENDAR.map((length) => length / stamps.step) : [];
  const found = periodFromSpectrum(series, positions, most);
  // Two frequencies cannot be told apart unless they drift by half a cycle over the history.
  const explains = (period: number): boolean =>
    range(1, LOW_HARMONICS + 1).some((order) =>
      MULTIPLES.some((multiple) => Math.abs(order / period - multiple / (found ?? 1)) * span < 0.5),
    );
  if (found && !calendar.some(explains)) attempt(found);
  (stamps ? calendar : seasons.map(({ period }) => 7 * period)).forEach(attempt);
  return seasons;
}

export function wavesOf(seasons: Season[]): Wave[] {
  return seasons.flatMap(({ waves }) => waves);
}
