import { dot } from "../linalg/combine";
import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import type { Posterior } from "../models/model";
import { Z_95 } from "../random";
import { joined, type Residuals } from "../validation/measure";
import { calibratedVariances } from "./estimate";

/** So many errors settle a 95% quantile to about half a per cent. */
export const RESIDUALS = 40_000;
const SWEEPS = 200;
const STEPS_ALIKE = 4;

/** Errors of a belief. */
export interface PosteriorErrors extends Residuals {
  belief: Posterior;
}

/** The residuals in two halves that do not follow the grid. */
export function halves({ belief, entries, errors }: PosteriorErrors): PosteriorErrors[] {
  const side = (entry: number): number => {
    const mixed = Math.imul(~entry, 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 31;
  };
  const second = entries.reduce((count, entry) => count + side(entry), 0);
  const parts = [entries.length - second, second].map((length) => ({
    belief,
    entries: new Int32Array(length),
    errors: new Float64Array(length),
  }));
  for (let i = 0, filled = [0, 0]; i < entries.length; i++) {
    const half = side(entries[i]);
    parts[half].entries[filled[half]] = entries[i];
    parts[half].errors[filled[half]++] = errors[i];
  }
  return parts;
}

/** Non-negative least squares, one weight at a time. */
function fitWeights(parts: Float64Array[], target: Float64Array, weights: Float64Array): void {
  const product = (a: Float64Array, b: Float64Array): number => dot(a, 0, b, 0, a.length);
  const right = parts.map((part) => product(part, target));
  const normal = parts.map((a) => parts.map((b) => product(a, b)));
  for (let sweep = 0; sweep < SWEEPS * parts.length; sweep++) {
    const a = sweep % parts.length;
    const slope = right[a] - weights.reduce((sum, weight, b) => sum + normal[a][b] * weight, 0);
    if (normal[a][a] > 0) weights[a] = Math.max(0, weights[a] + slope / normal[a][a]);
  }
}

/** One channel's errors in one stretch of data, with the parts of their variance. */
interface ChannelErrors {
  parts: Float64Array[];
  errors: Float64Array;
  doubts: Float64Array;
}

function byChannel({ belief, entries, errors }: PosteriorErrors, channels: number): ChannelErrors[] {
  const parts = belief.variances(entries);
  const doubts = belief.doubt?.(entries) ?? new Float64Array(entries.length);
  if (channels === 1) return [{ parts, errors, doubts }];
  const members = Array.from({ length: channels }, (): number[] => []);
  entries.forEach((entry, i) => members[entry % channels].push(i));
  return members.map((own) => {
    const kept = (list: Float64Array): Float64Array => new Float64Array(own.length).map((_, i) => list[own[i]]);
    return { parts: parts.map(kept), errors: kept(errors), doubts: kept(doubts) };
  });
}

/** The factor on the weights under which 95% of the errors lie inside their interval. */
function scaleFor({ parts, errors, doubts }: ChannelErrors, weights: Float64Array): number {
  const ratios = new Float64Array(errors.length);
  let finite = 0;
  for (let i = 0; i < ratios.length; i++) {
    let variance = 0;
    for (let p = 0; p < parts.length; p++) variance += weights[p] * parts[p][i];
    const needed = (errors[i] / Z_95) ** 2 - doubts[i];
    ratios[i] = needed > 0 ? needed / variance : 0;
    if (ratios[i] < Infinity) finite++;
  }
  return finite && ratios.sort()[Math.floor(0.95 * finite)];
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
    const weights = rowOf(calibration, channel);
    const parts = samples[0].parts.map((_, p) => all((sample) => sample.parts[p]));
    fitWeights(
      parts,
      errors.map((error) => error * error),
      weights,
    );
    const scale = scaleFor({ parts, errors, doubts: all(({ doubts }) => doubts) }, weights);
    weights.forEach((weight, p) => (weights[p] = weight * scale));
  }
  return calibration;
}

/**
 * Widens a calibration for the shortness of the history that it rests on, as Student's t widens a normal interval:
 * (t / z)² is about 1 + 2.4 / ν + 5 / ν², with a degree of freedom ν for every few steps, since neighbours are alike.
 */
export function allowingFor(steps: number, calibration: Matrix): Matrix {
  const freedom = Math.max(2, steps / STEPS_ALIKE);
  return { ...calibration, data: calibration.data.map((weight) => weight * (1 + 2.4 / freedom + 5 / freedom ** 2)) };
}

/** The share of the errors that lie inside their nominal 95% interval. */
export function coverage({ belief, entries, errors }: PosteriorErrors, calibration: Matrix): number {
  const variances = calibratedVariances(belief, calibration, entries);
  let inside = 0;
  for (let i = 0; i < errors.length; i++) if ((errors[i] / Z_95) ** 2 <= variances[i]) inside++;
  return inside / errors.length;
}
