// Whether two series measure the same quantity, by the evidence in their values. Each kind of evidence is one function
// in a table, and gives a weight for or against, on the scale of log odds.
import { derive } from "../core/cache";
import { columnMoments, pearson, sumOf } from "../core/linalg/matrix";
import { range } from "../core/tensor";
import { withoutStuck } from "../dataset/quality/runs";
import { sentinelsOf } from "./suspicions/sentinels";
import { quantityNamed, wordsOf } from "./words";

/** A sample of a column or a variable, in runs of consecutive steps, with NaN for a gap. */
export interface Series {
  name: string;
  unit: string | null;
  values: Float64Array;
}

/** What the values of one series are like. */
export interface Traits {
  /** The sample without codes and stuck runs, and with its wildest values pulled in. */
  values: Float64Array;
  mean: number;
  spread: number;
  /** Whether it is never negative and varies by a good part of its size, so that a like series may be any multiple of it. */
  isAmount: boolean;
  /** The correlation of each step with the next. */
  smoothness: number;
  /** Whether it takes only a few whole values, as a state, a class or a flag does. */
  isState: boolean;
  distinct: number;
  isWhole: boolean;
  /** Whether it has too few values, or too little change, to show anything. */
  isMute: boolean;
}

const LEAST_VALUES = 20;
const MOST_STATES = 3;
/** So many equal values in a row may be those of a stuck sensor, and show nothing of its quantity. */
const STUCK = 10;
/** The share of the values at either end that may be spikes. */
const WILD = 0.02;
/** An amount's spread is at least this share of its mean. */
const AMOUNT = 0.12;

/** Over the steps at which both have a value, with the second `lag` steps later; NaN where those are too few. */
export function correlation(a: Float64Array, b: Float64Array, lag = 0): number {
  const [x, y] = [new Float64Array(a.length), new Float64Array(a.length)];
  let count = 0;
  for (let t = 0; t < a.length - lag; t++) {
    x[count] = a[t];
    y[count] = b[t + lag];
    if (!Number.isNaN(a[t] + b[t + lag])) count++;
  }
  return count < LEAST_VALUES / 2 ? NaN : pearson(x.subarray(0, count), y.subarray(0, count));
}

export function traitsOf(sample: Float64Array): Traits {
  return derive(sample, "traits", () => {
    const codes = sentinelsOf({ shape: [sample.length, 1], data: sample }).map(({ value }) => value);
    const known = sample.map((value) => (codes.includes(value) ? NaN : value));
    const levels = new Set(known.filter(Number.isFinite));
    const isWhole = [...levels].every(Number.isInteger);
    const isState = levels.size <= MOST_STATES && isWhole && known.length >= LEAST_VALUES;
    const clean = isState ? known : withoutStuck({ shape: [known.length, 1], data: known }, 0, STUCK).data;
    const sorted = clean.filter(Number.isFinite).sort();
    const cut = Math.floor(WILD * sorted.length);
    const [low, high] = [sorted[cut], sorted[sorted.length - 1 - cut]];
    const values = clean.map((value) => Math.min(high, Math.max(low, value)));
    const { means, squares } = columnMoments({ rows: values.length, cols: 1, data: values });
    const [mean, spread] = [means[0], Math.sqrt(squares[0] / sorted.length)];
    return {
      ...{ values, mean, spread, isState, isWhole, distinct: levels.size },
      isAmount: low > -0.05 * high && spread > AMOUNT * mean,
      smoothness: correlation(values, values, 1) || 0,
      isMute: sorted.length < LEAST_VALUES || !(high > low),
    };
  });
}

const logRatio = (a: number, b: number): number => Math.abs(Math.log(a / b));

/** Columns of one table are more often one network than not. */
const PRIOR = 1.5;

const evidence: Record<string, (a: Traits, b: Traits) => number> = {
  /** Levels vary alike wherever they lie, and amounts in proportion to their size. */
  scale(a, b) {
    const apart = Math.log1p(Math.abs(a.mean - b.mean) / (a.spread + b.spread));
    const asLevels = logRatio(a.spread, b.spread) + 0.3 * apart;
    const asAmounts = 0.7 * logRatio(a.spread / a.mean, b.spread / b.mean) + 0.25 * logRatio(a.mean, b.mean);
    return 1 - 3 * (a.isAmount && b.isAmount ? Math.min(asLevels, asAmounts) : asLevels);
  },
  /** A network's series move together. Two that move against each other are rather heat and humidity. */
  together: (a, b) => 2.5 * correlation(a.values, b.values) || 0,
  /** Random numbers and codes jump about beside readings that do not. So does a noisy sensor, but that follows the others. */
  smoothness: (a, b) =>
    correlation(a.values, b.values) > 0.3 ? 0 : -8 * Math.max(0, Math.abs(a.smoothness - b.smoothness) - 0.35),
  states: (a, b) => (a.isState !== b.isState && Math.max(a.distinct, b.distinct) > 4 * MOST_STATES ? -5 : 0),
};

/** NaN where either shows nothing. */
function ofValues(samples: Float64Array[], areNamedApart: boolean): number {
  // By day, volts, amperes and watts are all multiples of the sunshine.
  const [a, b] = samples
    .map(traitsOf)
    .map((own) => (areNamedApart && !own.isWhole ? { ...own, isAmount: false } : own));
  return a.isMute || b.isMute ? NaN : sumOf(Object.values(evidence).map((weigh) => weigh(a, b)));
}

/** An end of a record is one of this many parts. */
const ENDS = 5;

function endOf({ values }: Series, end: number): Float64Array {
  const length = Math.floor(values.length / ENDS);
  return derive(values, `end ${end}`, () => (end ? values.slice(-length) : values.slice(0, length)));
}

/** What the values and the headings say for one quantity: above 0, it is likelier than two. */
export function likeness(a: Series, b: Series, areNamedApart = false): number {
  // A sensor that went wrong, or was mended, is like the others at one end of the record.
  const ends =
    areNamedApart || a.values.length < ENDS * 2 * LEAST_VALUES
      ? []
      : [0, 1].map((end) => ofValues([endOf(a, end), endOf(b, end)], areNamedApart) - 1);
  const whole = ofValues([a.values, b.values], areNamedApart);
  const best = Number.isNaN(whole) ? 0 : Math.max(whole, ...ends.filter(Number.isFinite));
  const [first, second] = [a, b].map(kindNamed);
  const ofNames = first === second ? 0 : (first && second) || areNamedApart ? -6 : -1.5;
  return PRIOR + best + ofNames - Number(a.unit !== b.unit);
}

export function kindNamed(series: Pick<Series, "name">): string | undefined {
  return derive(series, "kind", () => quantityNamed(wordsOf(series.name)));
}

/** The steps of a sample: runs from all over the record, so that both its smoothness and its seasons show. */
export function sampleSteps(steps: number, most = 600): number[] {
  const run = 20;
  if (steps <= most) return range(0, steps);
  return range(0, most).map((at) => Math.floor((Math.floor(at / run) * (steps - run)) / (most / run - 1)) + (at % run));
}
