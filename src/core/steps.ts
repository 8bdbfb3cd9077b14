// The steps of an axis of time. What counts as the usual step is decided here alone.

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
/** Steps that differ by less than this share count as equal, as months do. */
const ALIKE = 0.15;

export function stepsOf(times: ArrayLike<number>): Float64Array {
  const steps = new Float64Array(Math.max(0, times.length - 1));
  for (let t = 0; t < steps.length; t++) steps[t] = times[t + 1] - times[t];
  return steps;
}

export function isLike(step: number, usual: number): boolean {
  return Math.abs(step - usual) <= ALIKE * usual;
}

/** The steps between distinct times that are like the lower quartile of them all, ascending. Outages only lengthen steps. */
export function usualSteps(times: ArrayLike<number>): Float64Array {
  let steps = stepsOf(times).sort();
  if (steps[0] < 0) steps = stepsOf(Float64Array.from(times).sort()).sort();
  const [first, last] = [steps.findIndex((step) => step > 0), steps.findLastIndex((step) => step > 0)];
  const isUsual = (step: number): boolean => isLike(step, steps[first + ((last - first) >> 2)]);
  return steps.subarray(steps.findIndex(isUsual), steps.findLastIndex(isUsual) + 1);
}

/** The median of the usual steps; infinite where there is none. */
export function usualStep(times: ArrayLike<number>): number {
  const steps = usualSteps(times);
  return steps[(steps.length - 1) >> 1] ?? Infinity;
}

/** The share of the steps between ascending times that are like the usual one. */
export function evenShare(times: ArrayLike<number>): number {
  const [steps, usual] = [stepsOf(times), usualStep(times)];
  return usual < Infinity ? steps.filter((step) => isLike(step, usual)).length / steps.length : 0;
}

/** For each time, the first of its round: of the times that follow each other within `reach`. */
export function roundStarts(times: Float64Array, reach: number): Float64Array {
  const starts = new Map<number, number>();
  times.toSorted().forEach((time, at, sorted) => {
    starts.set(time, time - sorted[at - 1] <= reach ? (starts.get(sorted[at - 1]) as number) : time);
  });
  return times.map((time) => starts.get(time) as number);
}
