import { derive } from "../../cache";
import type { Axis } from "../../graph/axis";
import { fastLengthAbove, hartley } from "../../linalg/hartley";
import { copyRun, createMatrix, type Matrix, pickRows, sumOf } from "../../linalg/matrix";
import { isLike, stepsOf, usualSteps } from "../../steps";
import { range } from "../../tensor";
import { weightsBetween } from "./bands";

/** Turns time stamps into positions, which count the history's steps from its first. */
export interface Clock {
  /** The history's first stamp and its usual step, in milliseconds; null where it has no stamps. */
  stamps: { first: number; step: number } | null;
  /** The position at which readings without stamps start. */
  start: number;
}

/** Evenly spaced slots that hold steps, and stand empty in an outage. */
export interface Lattice {
  /** The slot of each step, ascending from 0. */
  slots: Int32Array;
  /** The history's steps in one slot. */
  spacing: number;
}

/** The mean of the usual steps, at which a run of months keeps to the year; 1 if there is none. */
function meanStep(positions: Float64Array): number {
  const steps = usualSteps(positions);
  return steps.length ? sumOf(steps) / steps.length : 1;
}

/** The clock of a history, set to the start of the steps to design for: its own, or those that follow it. */
export function clockOf(history: Axis, following: Axis): Clock {
  const { times, size } = history;
  if (!times || size < 2) return { stamps: null, start: following === history ? 0 : size };
  const stamps = { first: times[0], step: meanStep(times) };
  const next = following.times?.[0] ?? times[size - 1] + stamps.step;
  return { stamps, start: (next - stamps.first) / stamps.step };
}

export function positionsOf({ stamps, start }: Clock, { times, size }: Axis): Float64Array {
  if (stamps && times) return times.map((time) => (time - stamps.first) / stamps.step);
  return new Float64Array(size).map((_, t) => start + t);
}

/** Gives each step the slot nearest to its distance from the one before. Long outages are cut short to bound the slots. */
export function latticeOf(positions: Float64Array): Lattice {
  const usual = meanStep(positions);
  const spacing = isLike(usual, 1) ? 1 : usual;
  const strides = stepsOf(positions).map((step) => Math.max(1, Math.round(step / spacing)));
  const room = 3 * positions.length + 1024;
  let longest = room;
  while (strides.reduce((sum, stride) => sum + Math.min(stride, longest), 0) > room)
    longest = Math.floor(longest * 0.7);
  const slots = new Int32Array(positions.length);
  strides.forEach((stride, t) => (slots[t + 1] = slots[t] + Math.min(stride, longest)));
  return { slots, spacing };
}

/**
 * The readings' slots, closed into a cycle by empty ones. On a cycle a stationary covariance is diagonal in the
 * frequencies, and frequencies that lie close together are given the same one.
 */
export interface Cycle {
  length: number;
  /** Rows of the Hartley transform, with the weights of the bands there. */
  groups: { rows: number[]; weights: Float64Array }[];
  /** Lags × bands: each band's weight in the covariance of two slots that far apart. */
  lags: Matrix;
}

/** The empty slots keep the last step from being a neighbour of the first. */
const MARGIN = { share: 0.1, slots: 48 };
/** The ratio of a group's highest frequency to its lowest. */
const GROUP_WIDTH = 1.3;

export function cycleOf({ slots, spacing }: Lattice, centres: number[]): Cycle {
  const length = fastLengthAbove((slots[slots.length - 1] + 1) * (1 + MARGIN.share) + MARGIN.slots);
  return derive(centres, `cycle ${length} ${spacing}`, () => cycleOfLength(length, spacing, centres));
}

function cycleOfLength(length: number, spacing: number, centres: number[]): Cycle {
  const groups: Cycle["groups"] = [];
  const spectrum = createMatrix(length, centres.length);
  for (let start = 0, end: number; start <= length / 2; start = end) {
    end = Math.min(length / 2 + 1, Math.max(start + 1, Math.round(start * GROUP_WIDTH)));
    const [low, high] = [start, end].map((k) => Math.min(1, Math.max(0, (2 * k - 1) / length)));
    const weights = weightsBetween(centres, low, high, spacing);
    const rows = range(start, end).flatMap((k) => (k && 2 * k < length ? [k, length - k] : [k]));
    const scaled = weights.map((weight) => weight / Math.sqrt(length));
    for (const row of rows) spectrum.data.set(scaled, row * centres.length);
    // Below the lowest centre all frequencies are alike.
    const last = groups.at(-1);
    if (last?.weights.every((weight, b) => Math.abs(weight - weights[b]) < 1e-12)) last.rows.push(...rows);
    else groups.push({ rows, weights });
  }
  return { length, groups, lags: hartley(spectrum) };
}

/** Maps the rows of each group of frequencies, and returns to the slots. */
export function filter(
  { length, groups }: Cycle,
  series: Matrix,
  map: (rows: Matrix, group: number) => Matrix,
): Matrix {
  const spectrum = hartley(series);
  let result: Matrix | undefined;
  groups.forEach(({ rows }, g) => {
    const mapped = map(pickRows(spectrum, rows), g);
    const target = (result ??= createMatrix(length, mapped.cols));
    rows.forEach((row, at) => copyRun(mapped.data, at * mapped.cols, mapped.cols, target.data, row * mapped.cols));
  });
  return hartley(result ?? spectrum);
}

/** For each entry of a slots × places table, the number of slots back and ahead to a known one, around the cycle. */
export function distancesToKnown({ rows, cols, data }: Matrix): Record<"back" | "ahead", Int32Array> {
  const [back, ahead] = [new Int32Array(data.length), new Int32Array(data.length)];
  const sweep = (distances: Int32Array, slotAt: (turn: number) => number): void => {
    const since = new Int32Array(cols);
    for (let turn = 0; turn < 2 * rows; turn++) {
      for (let a = 0, e = slotAt(turn % rows) * cols; a < cols; a++, e++) {
        distances[e] = since[a] = Number.isNaN(data[e]) ? since[a] + 1 : 0;
      }
    }
  };
  sweep(back, (turn) => turn);
  sweep(ahead, (turn) => rows - 1 - turn);
  return { back, ahead };
}

/**
 * The best weights on two values, `back` and `ahead` slots away, of a series with this correlation at each lag; and
 * the share of its variance that they leave.
 */
export function between(correlation: (lag: number) => number, back: number, ahead: number): [number, number, number] {
  const [a, b, across] = [correlation(back), correlation(ahead), correlation(back + ahead)];
  const whole = 1 - across * across;
  if (whole < 1e-9) return [a / 2, b / 2, 1 - (a * a + b * b) / 2];
  const [first, second] = [(a - across * b) / whole, (b - across * a) / whole];
  return [first, second, Math.max(0, 1 - first * a - second * b)];
}

/** The correlation at each lag of a series that has these variances in the bands. */
export function correlationOf({ length, lags }: Cycle, variances: ArrayLike<number>): (lag: number) => number {
  const covariance = (lag: number): number => {
    let sum = 0;
    for (let b = 0, e = (lag % length) * lags.cols; b < lags.cols; b++) sum += lags.data[e++] * variances[b];
    return sum;
  };
  const variance = covariance(0);
  return (lag) => covariance(lag) / variance;
}
