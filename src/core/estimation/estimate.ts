import { InputError } from "../errors";
import type { Matrix } from "../linalg/matrix";
import type { Model, Posterior, Readings } from "../models/model";
import { isOutside, type Outside } from "../selection/schedule";
import { edited, type Slabs, streamOf } from "../slabs";
import { entryCount, fibresOf, forEachEntry, unfoldedEntry } from "../tensor";
import { type Bounds, withinBounds } from "./bounds";
import { byEntry, type Screen } from "./screen";
import { type Spread, spreadFactor } from "./spread";
import { findSuspects, spikesOf, type Suspect } from "./suspects";

/** Entries are counted in 32 bits. */
const MOST_ENTRIES = 2 ** 31 - 1;

/** All that turns readings into an estimate. */
export interface Estimator {
  model: Model;
  /** Channels × parts of the variance: their weights. Null where there was nothing to calibrate on. */
  calibration?: Matrix | null;
  /** For each channel. Without it, deviations do not depend on the values. */
  spread?: Spread[] | null;
  /** Null where nothing is known of sound readings. */
  screen?: Screen | null;
  outside?: Outside | null;
  /** For each channel. */
  bounds?: Bounds[] | null;
}

/** What turns a posterior's variances into error bars. */
export interface ErrorBars extends Pick<Estimator, "spread"> {
  calibration: Matrix;
}

export interface Estimate {
  mean: Slabs;
  deviation: Slabs | null;
  suspects: Suspect[];
  /** The model's own, from the sound readings. */
  posterior: Posterior;
  /** How much the readings of an entry's step disagree. */
  disagreement(entry: number): number;
}

/** The variance at the listed entries: the posterior's parts under their channel's weights, and its absolute variance. */
export function calibratedVariances(
  posterior: Posterior,
  { rows, cols, data }: Matrix,
  entries: Int32Array,
): Float64Array {
  const variances = posterior.absoluteVariances?.(entries) ?? new Float64Array(entries.length);
  posterior.variances(entries).forEach((part, p) => {
    for (let i = 0; i < entries.length; i++) variances[i] += data[(entries[i] % rows) * cols + p] * part[i];
  });
  return variances;
}

/** The calibrated deviations of the listed entries, whose estimates are `levels`. */
export function deviationsAt(
  { posterior, disagreement }: Pick<Estimate, "posterior" | "disagreement">,
  { calibration, spread }: ErrorBars,
  entries: Int32Array,
  levels: () => Float64Array,
): Float64Array {
  const deviations = calibratedVariances(posterior, calibration, entries).map(Math.sqrt);
  if (!spread) return deviations;
  const own = levels();
  return deviations.map(
    (deviation, i) =>
      deviation * spreadFactor(spread[entries[i] % spread.length], own[i], disagreement(entries[i]), deviation),
  );
}

/** Where the readings show a time to be harder than the past, the model's variances grow with it. */
function widened(posterior: Posterior, inflation: Float64Array): Posterior {
  return {
    ...posterior,
    variances: (entries) =>
      posterior
        .variances(entries)
        .map((part) => part.map((value, i) => value * inflation[entries[i] % inflation.length])),
  };
}

/** Puts each spike back at its own place: it may be a real event there. */
function withSpikes(mean: Slabs, suspects: Suspect[]): Slabs {
  const { shape, axis } = mean;
  const fibres = entryCount(shape.with(axis, 1));
  const kept = spikesOf(suspects, shape).map(([entry, value]) => {
    const at = unfoldedEntry(shape, axis, entry);
    return { node: Math.floor(at / fibres), fibre: at % fibres, value };
  });
  if (!kept.length) return mean;
  return edited(mean, ({ rows, cols, data }, firstNode, firstFibre) => {
    for (const { node, fibre, value } of kept) {
      const [row, col] = [node - firstNode, fibre - firstFibre];
      if (row >= 0 && row < rows && col >= 0 && col < cols) data[row * cols + col] = value;
    }
  });
}

function withinDomain(slabs: Slabs, outside: Outside | null): Slabs {
  const { shape, axis } = slabs;
  if (!outside || outside.flags.length !== entryCount(outside.axes.map((f) => shape[f]))) return slabs;
  const fibres: Int32Array[] = [];
  forEachEntry(shape.with(axis, 1), (_, index) => fibres.push(index.slice()));
  return edited(slabs, ({ rows, cols, data }, node, fibre) => {
    for (let col = 0; col < cols; col++) {
      const index = fibres[fibre + col];
      for (let row = 0; row < rows; row++) {
        index[axis] = node + row;
        if (isOutside(outside, shape, index)) data[row * cols + col] = NaN;
      }
    }
  });
}

/** An estimate's standard deviations, in the slabs of its mean. */
export function deviationWithin(found: Omit<Estimate, "deviation">, bars: ErrorBars, outside: Outside | null): Slabs {
  const { mean } = found;
  const { shape, axis } = mean;
  const { starts, stride } = fibresOf(shape, axis);
  const block = (from: number, to: number, fibres: Int32Array, levels: () => Float64Array): Matrix => {
    const entries = new Int32Array((to - from) * fibres.length);
    for (let node = from, at = 0; node < to; node++) for (const start of fibres) entries[at++] = start + node * stride;
    return { rows: to - from, cols: fibres.length, data: deviationsAt(found, bars, entries, levels) };
  };
  const slabs: Slabs = {
    shape,
    axis,
    slab: (first, end) =>
      block(0, shape[axis], starts.subarray(first, Math.min(end, starts.length)), () => mean.slab(first, end).data),
    rows: (start, end) => block(start, end, starts, () => streamOf(mean).read(start, end).data),
  };
  return withinDomain(slabs, outside);
}

/** The one way from readings to an estimate. Unless they are trusted, suspect readings count as gaps. */
export function estimate(
  { model, calibration = null, spread, screen = null, outside = null, bounds = null }: Estimator,
  readings: Readings,
  trust = false,
): Estimate {
  const entries = entryCount([...readings.axes.map(({ size }) => size), readings.values.shape[readings.axes.length]]);
  if (entries > MOST_ENTRIES)
    throw new InputError(
      `the estimate would have ${entries} entries, and the limit is ${MOST_ENTRIES}. Use a part of the data.`,
    );
  const { suspects, sound, disagreement } = trust
    ? { suspects: [], sound: readings.values, disagreement: null }
    : // Picked sensors lie far apart, so only a history can tell a spike from a local event.
      findSuspects(screen, readings, screen !== null);
  const own = model.condition({ ...readings, values: sound });

  const posterior = disagreement ? widened(own, disagreement.inflation) : own;
  const mean = withinDomain(withSpikes(withinBounds(posterior.mean, bounds), suspects), outside);
  const found = { mean, suspects, posterior, disagreement: byEntry(disagreement, readings) };
  return { ...found, deviation: calibration && deviationWithin(found, { calibration, spread }, outside) };
}
