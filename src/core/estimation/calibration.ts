import { boundedLeastSquares } from "../linalg/cholesky";
import { addScaled, createMatrix, inner, type Matrix, quantile, rowOf } from "../linalg/matrix";
import type { Posterior } from "../models/model";
import { Z_95 } from "../random";
import { joined } from "../tensor";

/** So many errors settle a 95% quantile to about half a per cent. */
export const RESIDUALS = 40_000;
/** Error bars that cover less than this bring a warning. */
export const LEAST_COVERAGE = 0.85;
export const COVERED = 0.95;

const STEPS_ALIKE = 4;

/** Errors of a posterior. */
export interface PosteriorErrors extends Residuals {
  posterior: Posterior;
}

/** The residuals in two halves that do not follow the grid. */
export function halves({ posterior, entries, errors }: PosteriorErrors): PosteriorErrors[] {
  const side = (entry: number): number => {
    const mixed = Math.imul(~entry, 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 31;
  };
  return [0, 1].map((half) => ({
    posterior,
    entries: entries.filter((entry) => side(entry) === half),
    errors: errors.filter((_, i) => side(entries[i]) === half),
  }));
}

/** One channel's errors in one stretch of data, with the parts of their variance. */
interface ChannelErrors {
  parts: Float64Array[];
  errors: Float64Array;
  absolute: Float64Array;
}

function byChannel({ posterior, entries, errors }: PosteriorErrors, channels: number): ChannelErrors[] {
  const parts = posterior.variances(entries);
  const absolute = posterior.absoluteVariances?.(entries) ?? new Float64Array(entries.length);
  if (channels === 1) return [{ parts, errors, absolute }];
  const members = Array.from({ length: channels }, (): number[] => []);
  entries.forEach((entry, i) => members[entry % channels].push(i));
  return members.map((own) => {
    const kept = (list: Float64Array): Float64Array => new Float64Array(own.length).map((_, i) => list[own[i]]);
    return { parts: parts.map(kept), errors: kept(errors), absolute: kept(absolute) };
  });
}

/** The value that 95% of the finite ones stay under; 0 where there is none. */
function quantile95(values: Float64Array): number {
  return quantile(values.filter(Number.isFinite), COVERED) || 0;
}

/** The factor on the weights under which 95% of the errors lie inside their interval. */
function scaleFor({ parts, errors, absolute }: ChannelErrors, weights: Float64Array): number {
  const ratios = new Float64Array(errors.length);

  for (let i = 0; i < ratios.length; i++) {
    let variance = 0;
    for (let p = 0; p < parts.length; p++) variance += weights[p] * parts[p][i];
    const needed = (errors[i] / Z_95) ** 2 - absolute[i];
    ratios[i] = needed > 0 ? needed / variance : 0;
  }
  return quantile95(ratios);
}

/**
 * Weighs the parts of the variance, per channel, so that they fit the squared errors. Then scales them so that 95% of the
 * errors lie inside their interval. Null where a channel has no error to learn from.
 */
export function calibrate(evidence: PosteriorErrors[], channels: number): Matrix | null {
  const stretches = evidence.map((own) => byChannel(own, channels));
  const calibration = createMatrix(channels, stretches[0][0].parts.length);
  for (let channel = 0; channel < channels; channel++) {
    const samples = stretches.map((own) => own[channel]);
    const all = (of: (sample: ChannelErrors) => Float64Array): Float64Array => joined(samples.map(of), Float64Array);
    const errors = all((sample) => sample.errors);
    if (!errors.length) return null;
    const parts = samples[0].parts.map((_, p) => all((sample) => sample.parts[p]));
    const squares = errors.map((error) => error * error);
    const normal = createMatrix(parts.length, parts.length, (a, b) => inner(parts[a], parts[b]));
    const weights = boundedLeastSquares(
      normal,
      Float64Array.from(parts, (part) => inner(part, squares)),
      Infinity,
    );
    const scale = scaleFor({ parts, errors, absolute: all(({ absolute }) => absolute) }, weights);
    addScaled(rowOf(calibration, channel), scale, weights);
  }
  return calibration;
}

/**
 * The factor on a variance for the shortness of the history that it rests on, as Student's t widens a normal interval:
 * (t / z)² is about 1 + 2.4 / ν + 5 / ν², with a degree of freedom ν for every few steps, since neighbours are alike.
 */
export function shortHistoryFactor(steps: number): number {
  const freedom = Math.max(2, steps / STEPS_ALIKE);
  return 1 + 2.4 / freedom + 5 / freedom ** 2;
}

/** The share of the errors that lie inside their nominal 95% interval. */
export function coverageOf(errors: Float64Array, variances: Float64Array): number {
  return errors.filter((error, i) => (error / Z_95) ** 2 <= variances[i]).length / errors.length;
}

/** The factor on these variances under which 95% of the errors lie inside their interval. */
export function inflationFor(errors: Float64Array, variances: Float64Array): number {
  return quantile95(errors.map((error, i) => (error / Z_95) ** 2 / variances[i]));
}

/** Entries with their errors, as parallel lists. */
export interface Residuals {
  entries: Int32Array;
  errors: Float64Array;
}
