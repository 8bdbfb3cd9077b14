import { addScaled, sumOf } from "../../linalg/combine";
import { range } from "../../tensor";
import { columnMoments, type Snapshots } from "./snapshots";

/** How large each node's values are, where a node with few of them borrows from the others. */
export interface Sizes {
  /** Known values, over all channels. */
  counts: Float64Array;
  spread: Float64Array;
  /** For each channel: the way from each node's own mean to the common one, and the variance of the true means. */
  levels: { counts: Float64Array; towards: Float64Array; between: number }[];
}

/** The common variance counts as at most this many of a node's own values. */
const STRONGEST_PULL = 50;

function varianceOf(values: number[]): number {
  const mean = sumOf(values) / values.length;
  return sumOf(values.map((value) => (value - mean) ** 2)) / values.length || 0;
}

export function sizesOf(tables: Snapshots, means: Float64Array[]): Sizes {
  const size = tables[0].cols;
  const moments = tables.map(columnMoments);
  const [counts, freedom, squares] = range(0, 3).map(() => new Float64Array(size));
  for (const channel of moments) {
    addScaled(counts, 1, channel.counts);
    addScaled(squares, 1, channel.squares);
    channel.counts.forEach((count, i) => (freedom[i] += Math.max(0, count - 1)));
  }
  const varied = range(0, size).filter((i) => squares[i] > 0);
  const logs = varied.map((i) => Math.log(squares[i] / freedom[i]));
  const typical = Math.exp(logs.toSorted((a, b) => a - b)[logs.length >> 1] ?? 0);
  // The logarithm of a variance from n values itself has a variance of about 2 / n. The rest is real.
  const real = varianceOf(logs) - sumOf(varied.map((i) => 2 / freedom[i])) / (varied.length || 1);
  const pull = 2 / Math.max(real, 2 / STRONGEST_PULL);
  const spread = squares.map((square, i) => Math.sqrt((square + pull * typical) / (freedom[i] + pull)));
  const levels = moments.map(({ counts }, c) => {
    const seen = range(0, size).filter((i) => counts[i] > 0);
    const common = sumOf(seen.map((i) => means[c][i])) / (seen.length || 1);
    const observed = varianceOf(seen.map((i) => means[c][i]));
    const chance = sumOf(seen.map((i) => spread[i] ** 2 / counts[i])) / (seen.length || 1);
    const between = Math.max(observed - chance, observed / 4, typical / STRONGEST_PULL);
    return { counts, towards: means[c].map((mean) => common - mean), between };
  });
  return { counts, spread, levels };
}
