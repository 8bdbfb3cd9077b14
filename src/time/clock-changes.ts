import { HOUR, usualStep } from "../core/steps";
import { range } from "../core/tensor";

const MARK = / \((\d+)\)$/;
/** The months, from 0, in which clocks change in either hemisphere. */
const MONTHS = [2, 3, 8, 9, 10];

/** The label of a stamp's second or later use. */
export function marked(label: string, use: number): string {
  return `${label} (${use})`;
}

export function unmarked(label: string): string {
  return label.endsWith(")") ? label.replace(MARK, "") : label;
}

/** Whether clocks may change at this local time, in the small hours of a Sunday in spring or autumn, within such steps. */
export function isClockChange(time: number, step: number): boolean {
  const date = new Date(time + HOUR);
  return step <= HOUR && date.getUTCDay() === 0 && date.getUTCHours() <= 4 && MONTHS.includes(date.getUTCMonth());
}

/**
 * Distinct times for labels of which some are marked as repeats. Clock changes are taken out, so that the last label
 * keeps its time. Any other repeat lies between its stamp and the next.
 */
export function markedTimes(labels: string[], stamps: Float64Array): Float64Array {
  const step = usualStep(stamps);
  const uses = labels.map((label) => Number(MARK.exec(label)?.[1] ?? 1));
  const most = uses.reduce((a, b) => Math.max(a, b));
  const repeated = range(0, labels.length).filter((at) => uses[at] > 1);
  const isLocal = most === 2 && repeated.every((at) => isClockChange(stamps[at], step));
  if (!isLocal) return stamps.map((time, at) => time + (step < Infinity ? step : 1000) * ((uses[at] - 1) / most));
  const twice = repeated.map((at) => stamps[at]).sort((a, b) => a - b);
  const backs = twice.filter((time, i) => !(twice[i + 1] - time < HOUR));
  const sorted = stamps.toSorted();
  const forwards = sorted.filter((time, i) => time - sorted[i - 1] === step + HOUR && isClockChange(time - HOUR, step));
  return stamps.map((time, at) => {
    const later = backs.filter((back) => back >= time && !(uses[at] > 1 && back - time < HOUR)).length;
    return time + HOUR * (forwards.filter((forward) => forward > time).length - later);
  });
}
