// Change points in the statistics of a series' residuals over blocks of time.
import { derive } from "../../cache";
import { median } from "../../linalg/matrix";
import { bestChange, type Change } from "./change-point";
import type { Inquiry, SeriesResiduals } from "./residuals";
import { inside, robustSpread, type Stretch } from "./series";

/** A record is cut into so many blocks, and for short faults again into `finer` times as many, down to a length of `steps`. */
export const BLOCKS = { count: 48, finer: 8, steps: 6 };
/** A block needs so many readings. */
const LEAST_READINGS = 3;
/** So many blocks show what is normal for a series; where a history shows that, so many show a change. */
const LEAST_BLOCKS = { alone: 8, beside: 2 };
/** The fewest steps in which a lasting fault is found without a history. */
export const LEAST_STEPS = LEAST_BLOCKS.alone * BLOCKS.steps;
/** Among more blocks than `many`, only steps of up to `widest` are sought: the longer ones show in coarser blocks. */
const FINE = { many: 96, widest: 16 };

/** A statistic of a block that is steady for a sound sensor, and near 0 for one that is as it was in a history. */
interface Trait {
  of(residuals: SeriesResiduals, block: Stretch): number;
  /** A fault changes it by at least this much, and by this many times its own wander. */
  least: number;
  clear: number;
}

/** The least spread of a block, in the residuals' unit, so that a still block has a logarithm. */
export const STILL = 0.1;

export function jumpsOf(values: Float64Array): Float64Array {
  const jumps = values.slice(1);
  for (let at = 0; at < jumps.length; at++) jumps[at] = (jumps[at] - values[at]) / Math.SQRT2;
  return jumps;
}

export const traits = {
  gain: {
    of({ readings, predicted }, block) {
      const [own, expected] = [readings, predicted].map((values) => robustSpread(inside(values, block)));
      return own && expected ? Math.log(own / expected) : NaN;
    },
    least: Math.log(1.4),
    clear: 2.5,
  },
  level: { of: ({ errors, unit }, block) => median(inside(errors, block)) / unit, least: 1.8, clear: 4.5 },
  // From step to step, so that a slow departure is not taken for noise. Each error counts in its own deviation, since peers come and go.
  spread: {
    of({ errors, deviations }, block) {
      const scores = errors.slice(block.start, block.end);
      for (let at = 0; at < scores.length; at++) scores[at] /= deviations[block.start + at];
      return Math.log(STILL + robustSpread(jumpsOf(scores), 0));
    },
    least: Math.log(2.2),
    clear: 1.8,
  },
} satisfies Record<string, Trait>;

export type TraitName = keyof typeof traits;

/** The best change of one trait at one size of block, with its stretch among the residuals. */
export interface Scan {
  change: Change;
  stretch: Stretch;
  /** The readings of a block. */
  block: number;
}

function blocksOf({ steps }: SeriesResiduals, length: number, count: number): Stretch[] {
  const blocks: Stretch[] = [];
  for (let block = 1, start = 0, end = 0; block <= count; block++, start = end) {
    while (end < steps.length && steps[end] < (block * length) / count) end++;
    if (end - start >= LEAST_READINGS) blocks.push({ start, end });
  }
  return blocks;
}

export function blockCounts(steps: number): number[] {
  const counts = [Math.min(BLOCKS.count, Math.floor(steps / BLOCKS.steps))];
  for (let count = BLOCKS.count * BLOCKS.finer; count * BLOCKS.steps <= steps; count *= BLOCKS.finer)
    counts.push(count);
  return counts;
}

/** A change so near the start is taken for the end of a fault that was there from the first. */
const EARLY = 0.12;

export function scan(
  { record, limits, residuals }: Inquiry,
  series: number,
  name: TraitName,
  count: number,
): Scan | null {
  const own = residuals(series);
  return derive(own, `${name} ${count}`, () => {
    const all = derive(own, `blocks ${count}`, () => blocksOf(own, record.cols, count));
    const isFine = all.length > FINE.many;
    if ((isFine && name !== "level") || (limits && name === "gain")) return null;
    const found = all.map((block) => traits[name].of(own, block));
    const blocks = all.filter((_, at) => Number.isFinite(found[at]));
    if (blocks.length < (limits ? LEAST_BLOCKS.beside : LEAST_BLOCKS.alone)) return null;
    // A sensor that is quieter than in its history is not noisy.
    const values = Float64Array.from(found.filter(Number.isFinite), (value) =>
      limits && name === "spread" ? Math.max(0, value) : value,
    );
    const search = {
      hasBase: limits !== null,
      ramps: name === "level" && !isFine,
      widest: isFine ? FINE.widest : Infinity,
    };
    let change = bestChange(values, search);
    const isTurned = name === "spread" ? change.size < 0 : change.start < EARLY * blocks.length;
    if (isTurned && !limits && change.start && change.shape === "step" && change.end === blocks.length)
      change = { ...change, start: 0, end: change.start, size: -change.size, base: change.base + change.size };
    const start = change.start ? blocks[change.start].start : 0;
    const end = change.end < blocks.length ? blocks[change.end - 1].end : own.steps.length;
    return { change, stretch: { start, end }, block: Math.ceil(own.steps.length / blocks.length) };
  });
}

/** How far a series' trait between two steps lies from what it is otherwise. */
export function contrastOf(inquiry: Inquiry, series: number, name: TraitName, first: number, last: number): number {
  const own = inquiry.residuals(series);
  const start = own.steps.findIndex((step) => step >= first);
  const end = own.steps.findLastIndex((step) => step <= last) + 1;
  if (start < 0 || end - start < LEAST_READINGS) return NaN;
  const { length } = own.steps;
  const rest = start > length - end ? { start: 0, end: start } : { start: end, end: length };
  const base = inquiry.limits ? 0 : traits[name].of(own, rest);
  const contrast = traits[name].of(own, { start, end }) - base;
  return name === "spread" ? Math.max(0, contrast) : Math.abs(contrast);
}
