// The values that a quantity can take.
import { edited, type Slabs } from "../slabs";
import type { Tensor } from "../tensor";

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

/** Estimates, with their standard deviations. */
type Uncertain = Record<"values" | "deviations", Tensor>;

/** Angles as the two coordinates of points on the unit circle, which can be averaged. */
export function onCircle({ shape, data }: Tensor, turn: number): Tensor[] {
  return [Math.cos, Math.sin].map((part) => ({ shape, data: data.map((angle) => part((2 * Math.PI * angle) / turn)) }));
}

/** The angles of estimated points, from 0 to a turn, with deviations by the delta method. */
export function anglesOf([x, y]: Uncertain[], turn: number): Uncertain {
  const { shape } = x.values;
  const radian = turn / (2 * Math.PI);
  // An angle of which nothing is known is uniform.
  const most = turn / Math.sqrt(12);
  const angles = x.values.data.map((cos, e) => (radian * Math.atan2(y.values.data[e], cos) + turn) % turn);
  const deviations = x.values.data.map((cos, e) => {
    const sin = y.values.data[e];
    const across = Math.hypot(sin * x.deviations.data[e], cos * y.deviations.data[e]);
    return Math.min(most, (radian * across) / (cos * cos + sin * sin));
  });
  return { values: { shape, data: angles }, deviations: { shape, data: deviations } };
}
