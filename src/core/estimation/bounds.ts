// The values that a quantity can take.
import { edited, type Slabs } from "../slabs";

/** The least and the greatest value of one channel. An open end is infinite. */
export type Bounds = [low: number, high: number];

/** Moves each estimate that is impossible to the nearest end of its channel's range, which can only bring it nearer the truth. */
export function withinBounds(slabs: Slabs, bounds: Bounds[] | null): Slabs {
  if (!bounds) return slabs;
  // Channels vary fastest, so they take turns along the fibres.
  return edited(slabs, ({ cols, data }, _, fibre) => {
    for (let e = 0; e < data.length; e++) {
      const [low, high] = bounds[(fibre + (e % cols)) % bounds.length];
      data[e] = Math.min(high, Math.max(low, data[e]));
    }
  });
}
