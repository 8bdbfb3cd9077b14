import { addScaled, rowOf, rowRange } from "../../linalg/matrix";
import { multiplyTransposed } from "../../linalg/multiply";
import { drawFrom } from "../../linalg/regression";
import { normalSource } from "../../random";
import { placesIn } from "../../tensor";
import { factorAnalysis } from "./factor-analysis";
import { byLevel, type Snapshots } from "./snapshots";

const MOST_PERSISTENT = 0.995;

/**
 * A first-order autoregression of unit variance, between two values with the correlations `before` and `after` to it:
 * its mean's weights on them, and its standard deviation.
 */
export function bridge(before: number, after: number): [number, number, number] {
  const [a, b] = [1 - before ** 2, 1 - after ** 2];
  const whole = 1 - (before * after) ** 2;
  return [(before * b) / whole, (after * a) / whole, Math.sqrt((a * b) / whole)];
}

/** The correlation from one step to the next, given the sums over such pairs of the product and of both squares. */
export function persistence(products: number, squares: number): number {
  return Math.min(MOST_PERSISTENT, Math.max(0, (2 * products) / squares || 0));
}

/** Fills the gaps in one node's residuals with draws that join up with the known ones around them. */
function drawResiduals(series: Float64Array, spread: number, slots: Int32Array | null, normal: () => number): void {
  let [products, squares] = [0, 0];
  for (let t = 1; slots && t < series.length; t++) {
    if (slots[t] - slots[t - 1] > 1 || Number.isNaN(series[t] + series[t - 1])) continue;
    products += series[t] * series[t - 1];
    squares += series[t] ** 2 + series[t - 1] ** 2;
  }
  // One unrelated pair is added, so that a few pairs cannot claim a long memory.
  const rho = persistence(products, squares + 2 * spread ** 2);
  const link = (s: number, t: number): number =>
    slots && s >= 0 && t < slots.length ? rho ** (slots[t] - slots[s]) : 0;
  for (let t = 0, next = 0; t < series.length; t++) {
    if (!Number.isNaN(series[t])) continue;
    while (next <= t || Number.isNaN(series[next])) next++;
    const [a, b, deviation] = bridge(link(t - 1, t), link(t, next));
    series[t] = a * (series[t - 1] ?? 0) + b * (series[next] ?? 0) + deviation * spread * normal();
  }
}

/**
 * Replaces the gaps of centred tables by one seeded draw from their distribution given the known entries. Unlike
 * best guesses, draws have the right variance, so moments taken afterwards are those of a step of stochastic EM.
 * `slots` places the snapshots in time, if they have an order.
 */
export function drawGaps(tables: Snapshots, levels: Float64Array[], slots: Int32Array | null, isRough = false): void {
  const factors = factorAnalysis(tables, levels, { isRough });
  const scores = drawFrom(factors.scores, factors.loadings.cols, normalSource(1));
  const rank = placesIn(byLevel(levels[0]), levels[0].length);
  const { offsets, loadings, noise } = factors;
  const width = 64;
  for (let first = 0; first < loadings.rows; first += width) {
    const rows = Math.min(width, loadings.rows - first);
    const fitted = multiplyTransposed(rowRange(loadings, first, first + rows), scores);
    tables.forEach(({ rows: steps, cols, data }, c) => {
      const series = new Float64Array(steps);
      for (let i = first; i < first + rows; i++) {
        const [common, offset] = [rowOf(fitted, i - first).subarray(c * steps), offsets.data[i * offsets.cols + c]];
        for (let t = 0; t < steps; t++) series[t] = data[t * cols + i] - offset - common[t];
        drawResiduals(series, Math.sqrt(noise[i]), slots, normalSource(2 + rank[i] * tables.length + c));
        addScaled(series, 1, common);
        for (let t = 0; t < steps; t++) if (Number.isNaN(data[t * cols + i])) data[t * cols + i] = series[t] + offset;
      }
    });
  }
}
