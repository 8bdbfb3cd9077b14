import { rowDots } from "../design/potential";
import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import { entryCount, type Tensor } from "../tensor";
import type { Residuals } from "./evaluate";
import type { Step } from "./reconstruct";

/** Half the width of a normal distribution's central 95%. */
const Z_95 = 1.959964;

/** Writes an entry's variance terms: one for each factor's model, then one for noise that is new in every entry. */
export type VarianceTerms = (entry: number, out: Float64Array) => void;

/**
 * White noise leaves the variance 1 − 2 Π own + Π gain, where `own` is the weight of a node's own reading and `gain`
 * the sum of its squared weights. A bandlimited factor's term is the same expression for that factor alone.
 */
export function varianceTerms(steps: Step[], shape: number[]): VarianceTerms {
  const parts = steps.map((step) => {
    if (!step) return null;
    const { operator } = step;
    const weights = operator.weights();
    const gain = rowDots(weights);
    const own = new Float64Array(operator.size);
    operator.selected.forEach((node, at) => (own[node] = weights.data[node * weights.cols + at]));
    return { gain, own, model: operator.variance?.() ?? gain.map((h, node) => Math.max(0, 1 - 2 * own[node] + h)) };
  });
  const strides = steps.map((_, f) => entryCount(shape.slice(f + 1)));
  return (entry, out) => {
    let own = 1;
    let gain = 1;
    for (let f = 0; f < parts.length; f++) {
      const part = parts[f];
      const node = Math.floor(entry / strides[f]) % shape[f];
      out[f] = part ? part.model[node] : 0;
      own *= part ? part.own[node] : 1;
      gain *= part ? part.gain[node] : 1;
    }
    out[parts.length] = Math.max(0, 1 - 2 * own + gain);
  };
}

function deviationOf(terms: Float64Array, weights: Float64Array, start = 0): number {
  let variance = 0;
  for (let t = 0; t < terms.length; t++) variance += terms[t] * weights[start + t];
  return Math.sqrt(variance);
}

/**
 * Weighs the terms, per channel, so that they fit the squared errors (non-negative least squares). Then scales them
 * so that 95% of those errors lie inside their interval. Null where a channel has no error to learn from.
 */
export function calibrate(terms: VarianceTerms, { entries, errors }: Residuals, shape: number[]): Matrix | null {
  const size = shape.length;
  const channels = shape[size - 1];
  const calibration = createMatrix(channels, size);
  const row = new Float64Array(size);
  for (let channel = 0; channel < channels; channel++) {
    const normal = new Float64Array(size * size);
    const target = new Float64Array(size);
    const own = entries.flatMap((entry, i) => (entry % channels === channel ? i : []));
    if (!own.length) return null;
    for (const i of own) {
      terms(entries[i], row);
      for (let a = 0; a < size; a++) {
        target[a] += row[a] * errors[i] ** 2;
        for (let b = 0; b < size; b++) normal[a * size + b] += row[a] * row[b];
      }
    }
    const weights = rowOf(calibration, channel);
    for (let sweep = 0; sweep < 200 * size; sweep++) {
      const a = sweep % size;
      const slope = target[a] - weights.reduce((sum, weight, b) => sum + normal[a * size + b] * weight, 0);
      if (normal[a * size + a] > 0) weights[a] = Math.max(0, weights[a] + slope / normal[a * size + a]);
    }
    const ratios = Float64Array.from(own, (i) => {
      terms(entries[i], row);
      return Math.abs(errors[i]) / deviationOf(row, weights) || 0;
    });
    const finite = ratios.filter(Number.isFinite).sort();
    const scale = (finite[Math.floor(0.95 * finite.length)] ?? 0) / Z_95;
    weights.forEach((weight, t) => (weights[t] = weight * scale * scale));
  }
  return calibration;
}

function deviationAt(terms: VarianceTerms, { rows, cols, data }: Matrix): (entry: number) => number {
  const row = new Float64Array(cols);
  return (entry) => {
    terms(entry, row);
    return deviationOf(row, data, (entry % rows) * cols);
  };
}

export function deviations(terms: VarianceTerms, calibration: Matrix, shape: number[]): Tensor {
  const at = deviationAt(terms, calibration);
  return { shape, data: new Float64Array(entryCount(shape)).map((_, entry) => at(entry)) };
}

/** The share of the errors that lie inside their nominal 95% interval. */
export function coverage(terms: VarianceTerms, calibration: Matrix, { entries, errors }: Residuals): number {
  const at = deviationAt(terms, calibration);
  return entries.filter((entry, i) => Math.abs(errors[i]) <= Z_95 * at(entry)).length / entries.length;
}
