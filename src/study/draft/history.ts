import { entryCount } from "../../core/tensor";
import { usualStep } from "../../dataset/clock";
import type { Dataset, FactorData } from "../../dataset/dataset";
import type { FactorSpec, Study } from "../schema";
import { isTime } from "./order";

/** The share of the steps, and of the users in ratings, that is the history. */
export const HISTORY = { steps: 0.5, users: 0.7 };
/** A quarter of the time axis trains the trial models, and that must be enough to learn from. */
const MIN_STEPS = 24;
/** With fewer known values than this share in either half, there is too little to learn from or to test on. */
const MIN_KNOWN = 0.2;
const PROBES = 20_000;
const DAY = 86_400_000;
/** By the longest step in days, the days that a plan covers: a week of hours, a month of days, a year of months. */
const PLANS = [
  [1 / 1440, 1 / 24],
  [1 / 96, 1],
  [0.5, 7],
  [3, 30],
  [20, 91],
  [200, 366],
];
const [FEW_STEPS, MOST_STEPS] = [5, 100];

/** The factor whose first half can serve as history, or -1: one of time, or else the only one in order. */
export function historyOf(specs: FactorSpec[], { factors, signal }: Dataset): number {
  if (!signal || signal.test || signal.observed || factors.length < 2) return -1;
  const paths = factors.filter((_, f) => specs[f].graph?.kind === "path");
  const [axis] = paths.length === 1 ? paths : paths.filter(isTime).sort((a, b) => b.size - a.size);
  if (!axis || axis.size < MIN_STEPS) return -1;
  const f = factors.indexOf(axis);
  const { shape, data } = signal.values;
  const inner = entryCount(shape.slice(f + 1));
  const known = [0, 0];
  for (let probe = 0; probe < PROBES; probe++) {
    const entry = Math.floor(((probe * 0.6180339887) % 1) * data.length);
    if (!Number.isNaN(data[entry])) known[Number(Math.floor(entry / inner) % shape[f] >= HISTORY.steps * shape[f])]++;
  }
  const inside = signal.outside ? 1 - signal.outside.flags.reduce((a, b) => a + b, 0) / signal.outside.flags.length : 1;
  return Math.min(...known) >= (MIN_KNOWN * inside * PROBES) / 2 ? f : -1;
}

/** The steps after the data's end that a plan covers. */
export function horizonOf({ times, size }: FactorData): Study["horizon"] {
  if (!times) return { steps: Math.min(MOST_STEPS, Math.ceil(size / 2)) };
  const step = usualStep(times) / DAY;
  const [, days] = PLANS.find(([longest]) => step <= longest) ?? [0, FEW_STEPS * step];
  return { steps: Math.max(1, Math.min(size, Math.round(days / step) || 1)) };
}
