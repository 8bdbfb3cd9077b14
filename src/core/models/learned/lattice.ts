import type { Axis } from "../../graph/axis";
import { range } from "../../tensor";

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

/** Steps that differ by less than this share count as equal, as months do. */
const ALIKE = 0.15;

function differences(positions: ArrayLike<number>): number[] {
  return range(1, positions.length).map((t) => positions[t] - positions[t - 1]);
}

/** The typical one of the shorter distances between neighbours; 1 if there is none. */
function usualStep(positions: ArrayLike<number>): number {
  const steps = differences(positions)
    .filter((step) => step > 0)
    .sort((a, b) => a - b);
  const short = steps[(steps.length - 1) >> 2] ?? 1;
  const alike = steps.filter((step) => Math.abs(step - short) <= ALIKE * short);
  return alike.length ? alike.reduce((a, b) => a + b) / alike.length : 1;
}

/** The clock of a history, set to the start of the steps that follow it. */
export function clockOf(history: Axis, following: Axis): Clock {
  const { times, size } = history;
  if (!times || size < 2) return { stamps: null, start: size };
  const stamps = { first: times[0], step: usualStep(times) };
  const next = following.times?.[0] ?? times[size - 1] + stamps.step;
  return { stamps, start: (next - stamps.first) / stamps.step };
}

export function positionsOf({ stamps, start }: Clock, { times, size }: Axis): Float64Array {
  if (stamps && times) return times.map((time) => (time - stamps.first) / stamps.step);
  return new Float64Array(size).map((_, t) => start + t);
}

/** Gives each step the slot nearest to its distance from the one before. Long outages are cut short to bound the slots. */
export function latticeOf(positions: Float64Array): Lattice {
  const usual = usualStep(positions);
  const spacing = Math.abs(usual - 1) <= ALIKE ? 1 : usual;
  const strides = differences(positions).map((step) => Math.max(1, Math.round(step / spacing)));
  const room = 3 * positions.length + 1024;
  let longest = room;
  while (strides.reduce((sum, stride) => sum + Math.min(stride, longest), 0) > room)
    longest = Math.floor(longest * 0.7);
  const slots = new Int32Array(positions.length);
  strides.forEach((stride, t) => (slots[t + 1] = slots[t] + Math.min(stride, longest)));
  return { slots, spacing };
}
