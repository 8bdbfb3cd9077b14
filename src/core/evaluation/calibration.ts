import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import { calibratedVariances } from "../models/estimate";
import type { Belief } from "../models/model";
import { dot } from "../sampling/potential";
import { joined, type Residuals } from "./measure";

/** Half the width of a normal distribution's central 95%. */
const Z_95 = 1.959964;
/** So many errors settle a 95% quantile to about half a per cent. */
export const RESIDUALS = 40_000;
const SWEEPS = 200;

/** Errors of a belief. */
export interface Evidence extends Residuals {
  belief: Belief;
}

/** The residuals in two halves that do not follow the grid. */
export function halves({ belief, entries, errors }: Evidence): Evidence[] {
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

/**
 * Weighs the parts of the variance, per channel, so that they fit the squared errors. Then scales them so that 95% of
 * those errors lie inside their interval. Null where a channel has no error to learn from.
 */
export function calibrate(evidence: Evidence[], channels: number): Matrix | null {
  const all = (of: (own: Evidence, at: number) => Float64Array): Float64Array => joined(evidence.map(of), Float64Array);
  const variances = evidence.map(({ belief, entries }) => belief.variances(entries));
  const parts = variances[0].map((_, p) => all((_, at) => variances[at][p]));
  const errors = all(({ errors }) => errors);
  const doubts = all(({ belief, entries }) => belief.doubt?.(entries) ?? new Float64Array(entries.length));
  const members = Array.from({ length: channels }, (): number[] => []);
  let listed = 0;
  for (const { entries } of evidence) for (const entry of entries) members[entry % channels].push(listed++);
  if (members.some(({ length }) => !length)) return null;
  const calibration = createMatrix(channels, parts.length);
  members.forEach((own, channel) => {
    const part = (list: Float64Array): Float64Array => (channels > 1 ? Float64Array.from(own, (i) => list[i]) : list);
    const [columns, error, doubt] = [parts.map(part), part(errors), part(doubts)];
    const weights = rowOf(calibration, channel);
    const ratios = new Float64Array(own.length);
    for (let i = 0; i < ratios.length; i++) ratios[i] = error[i] * error[i];
    fitWeights(columns, ratios, weights);
    let finite = 0;
    for (let i = 0; i < ratios.length; i++) {
      let variance = 0;
      for (let p = 0; p < columns.length; p++) variance += weights[p] * columns[p][i];
      const needed = (error[i] / Z_95) ** 2 - doubt[i];
      ratios[i] = needed > 0 ? needed / variance : 0;
      if (ratios[i] < Infinity) finite++;
    }
    const scale = finite && ratios.sort()[Math.floor(0.95 * finite)];
    weights.forEach((weight, p) => (weights[p] = weight * scale));
  });
  return calibration;
}

/** The share of the errors that lie inside their nominal 95% interval. */
export function coverage({ belief, entries, errors }: Evidence, calibration: Matrix): number {
  const variances = calibratedVariances(belief, calibration, entries);
  let inside = 0;
  for (let i = 0; i < errors.length; i++) if ((errors[i] / Z_95) ** 2 <= variances[i]) inside++;
  return inside / errors.length;
}
