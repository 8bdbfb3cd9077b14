import { inWorkspace, kernels, reserve, upload, uploadInts, view, zeros } from "../linalg/kernels";
import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import { entryCount, type Tensor } from "../tensor";
import type { Residuals } from "./evaluate";
import { noiseWeights } from "./operator";
import type { Step } from "./reconstruct";

/** Half the width of a normal distribution's central 95%. */
const Z_95 = 1.959964;
const CHUNK = 1 << 16;

/** For each sampled factor, by node: what its entries' variances are made of. */
export interface VarianceTerms {
  shape: number[];
  factors: (Record<"model" | "own" | "gain", Float64Array> | null)[];
}

/** Residuals fall into two halves that do not follow the grid. */
export type Half = "first" | "second" | "both";

/**
 * An entry has a term for each factor's model, and one for noise that is new in every entry. White noise leaves the
 * variance 1 − 2 Π own + Π gain, where `own` is the weight of a node's own reading and `gain` the sum of its squared
 * weights. A bandlimited factor's term is the same expression for that factor alone.
 */
export function varianceTerms(steps: Step[], shape: number[]): VarianceTerms {
  const factors = steps.map((step) => {
    if (!step) return null;
    const { operator } = step;
    const { gain, own } = noiseWeights(operator);
    return { gain, own, model: operator.variance?.() ?? gain.map((h, node) => Math.max(0, 1 - 2 * own[node] + h)) };
  });
  return { shape, factors };
}

/** The address of each term's values at the listed entries. */
function termsAt({ shape, factors }: VarianceTerms, count: number, entries: number): number[] {
  const [own, gain] = [reserve(count), reserve(count)];
  for (const product of [own, gain]) view(product, count).fill(1);
  const models = factors.map((factor, f) => {
    const model = zeros(count);
    const axis = [count, entries, entryCount(shape.slice(f + 1)), shape[f]];
    if (!factor) return model;
    kernels.lookUp(...axis, upload(factor.model), 0, model);
    kernels.lookUp(...axis, upload(factor.own), 1, own);
    kernels.lookUp(...axis, upload(factor.gain), 1, gain);
    return model;
  });
  kernels.noiseVariance(count, gain, own);
  return [...models, own];
}

function weighted(count: number, terms: number[], weights: Float64Array): number {
  const variances = zeros(count);
  terms.forEach((term, t) => kernels.addScaled(count, weights[t], term, variances));
  return variances;
}

/** Hands `use` the count of one channel's residuals, and the addresses of their errors and terms. */
function withChannel<T>(
  terms: VarianceTerms,
  residuals: Residuals,
  channel: number,
  half: Half,
  use: (count: number, errors: number, columns: number[]) => T,
): T {
  return inWorkspace(() => {
    const [entries, errors] = [uploadInts(residuals.entries), upload(residuals.errors)];
    const part = [terms.shape[terms.shape.length - 1], channel, ["first", "second", "both"].indexOf(half)];
    const count = kernels.keepErrors(residuals.entries.length, entries, errors, ...part);
    return use(count, errors, termsAt(terms, count, entries));
  });
}

/**
 * Weighs the terms, per channel, so that they fit the squared errors (non-negative least squares). Then scales them
 * so that 95% of those errors lie inside their interval. Null where a channel has no error to learn from.
 */
export function calibrate(terms: VarianceTerms, residuals: Residuals, half: Half): Matrix | null {
  const size = terms.shape.length;
  const calibration = createMatrix(terms.shape[size - 1], size);
  for (let channel = 0; channel < calibration.rows; channel++) {
    const weights = rowOf(calibration, channel);
    const fitted = withChannel(terms, residuals, channel, half, (count, errors, columns) => {
      const squares = reserve(count);
      kernels.square(count, errors, squares);
      const target = columns.map((a) => kernels.dot(count, a, squares));
      const normal = columns.map((a) => columns.map((b) => kernels.dot(count, a, b)));
      for (let sweep = 0; sweep < 200 * size; sweep++) {
        const a = sweep % size;
        const slope = target[a] - weights.reduce((sum, weight, b) => sum + normal[a][b] * weight, 0);
        if (normal[a][a] > 0) weights[a] = Math.max(0, weights[a] + slope / normal[a][a]);
      }
      kernels.standardize(count, weighted(count, columns, weights), errors);
      const finite = kernels.countAtMost(count, errors, Number.MAX_VALUE);
      const scale = finite && view(errors, count).sort()[Math.floor(0.95 * finite)] / Z_95;
      weights.forEach((weight, t) => (weights[t] = weight * scale * scale));
      return count > 0;
    });
    if (!fitted) return null;
  }
  return calibration;
}

/** The share of the errors that lie inside their nominal 95% interval, and how many there are. */
export function coverage(
  terms: VarianceTerms,
  calibration: Matrix,
  residuals: Residuals,
  half: Half,
): { coverage: number; entries: number } {
  let [inside, entries] = [0, 0];
  for (let channel = 0; channel < calibration.rows; channel++) {
    withChannel(terms, residuals, channel, half, (count, errors, columns) => {
      kernels.standardize(count, weighted(count, columns, rowOf(calibration, channel)), errors);
      inside += kernels.countAtMost(count, errors, Z_95);
      entries += count;
    });
  }
  return { coverage: inside / entries, entries };
}

export function deviations(terms: VarianceTerms, calibration: Matrix): Tensor {
  const data = new Float64Array(entryCount(terms.shape));
  const channels = calibration.rows;
  for (let first = 0; first < data.length; first += CHUNK * channels) {
    const count = Math.min(CHUNK, (data.length - first) / channels);
    const entries = new Int32Array(count).map((_, i) => first + i * channels);
    inWorkspace(() => {
      const columns = termsAt(terms, count, uploadInts(entries));
      for (let channel = 0; channel < channels; channel++) {
        const variances = view(weighted(count, columns, rowOf(calibration, channel)), count);
        for (let i = 0; i < count; i++) data[entries[i] + channel] = Math.sqrt(variances[i]);
      }
    });
  }
  return { shape: terms.shape, data };
}
