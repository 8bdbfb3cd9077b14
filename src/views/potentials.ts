import { jointCurve, potentialBound } from "../core/sampling/potential";
import type { Design } from "../study/design";
import type { Curve, Potentials } from "./queries";
import { spread } from "./reduce";

const CURVE_POINTS = 200;

/** Keeps most points near the design, at the curve's end, where it bends. */
function thinned({ kept, potential }: { kept: ArrayLike<number>; potential: ArrayLike<number> }): Curve {
  const fromEnd = spread(CURVE_POINTS, CURVE_POINTS).map((i) => Math.round(kept.length ** (i / (CURVE_POINTS - 1))));
  const places = [...new Set(fromEnd)].map((count) => kept.length - count);
  return { kept: places.map((at) => kept[at]), potential: places.map((at) => potential[at]) };
}

/** The frame potential of each sampled factor, and their product where there are several. */
export function potentialsOf({ factors }: Design): Potentials {
  const curves = factors.flatMap(({ curve }) => curve ?? []);
  return {
    factors: factors.map(({ curve }) => {
      const shown = curve && thinned(curve);
      return shown && { ...shown, bound: shown.kept.map((kept) => potentialBound(kept, curve.dimension)) };
    }),
    joint: curves.length > 1 ? thinned(jointCurve(curves)) : null,
  };
}
