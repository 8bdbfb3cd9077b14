// The chance that a value lies beyond a threshold, given its estimate and a normal error.

export interface Threshold {
  level: number;
  /** 1 where an event lies above the level, and −1 where below. */
  side: 1 | -1;
  /** The channels that it concerns. */
  channels: number[];
}

/** Φ, to 1e-7 (Abramowitz and Stegun, 26.2.17). */
function normalShare(z: number): number {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  return z > 0 ? 1 - tail : tail;
}

/** Without a deviation it is 0 or 1. NaN stays NaN. */
export function chanceOf({ level, side }: Threshold, estimate: number, deviation: number): number {
  const excess = side * (estimate - level);
  return deviation > 0 ? normalShare(excess / deviation) : Number.isNaN(excess) ? NaN : Number(excess > 0);
}

/** Of values whose last axis has `count` channels. Those that the threshold does not concern get NaN. */
export function chancesOf(
  threshold: Threshold,
  count: number,
  estimates: Float64Array,
  deviations?: Float64Array,
): Float64Array {
  return estimates.map((estimate, e) =>
    threshold.channels.includes(e % count) ? chanceOf(threshold, estimate, deviations?.[e] ?? 0) : NaN,
  );
}
