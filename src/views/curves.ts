import { derive } from "../core/cache";
import { jointCurve, potentialBound } from "../core/selection/frame-potential";
import { curveCounts, curvePoint, kneeOf, presentCount } from "../study/comparisons";
import { keptAmong } from "../study/design/decisions";
import type { Design } from "../study/design/result";
import type { Run } from "../study/run";
import { spread } from "./reduce";
import type { Answers, Curve, Potentials } from "./shown";

/** A count within this share of the present one would only repeat it. */
const NEAR = 0.1;

/** The expected error after each added sensor, which the design has already. */
function addedPoint({ design: { result } }: Run, index: number): Answers["budget"] {
  const { sensors = [], expectedBefore = null } = result.added ?? {};
  const count = index + 1;
  const points = [expectedBefore, ...sensors.map(({ expectedRmse }) => expectedRmse)].map((rmseAll, count) => ({
    count,
    rmseAll,
  }));
  return {
    count,
    counted: "added sensors",
    label: `${count} added`,
    edits: [{ key: ["budget", "add"], value: count }],
    current: count === sensors.length,
    value: points[count].rmseAll,
    ...{ overall: null, random: null, baseline: null },
    total: sensors.length,
    knee: kneeOf(points),
  };
}

/** One point of the curve of error against count. */
export function budgetPoint(run: Run, index: number, abridged = false): Answers["budget"] {
  const { factors, result } = run.design;
  if (result.added) return addedPoint(run, index);
  const f = keptAmong(run.design.factors);
  const present = presentCount(run, f);
  const counts = curveCounts(run).filter(
    (count, at) => count === present || (Math.abs(count - present) > NEAR * present && !(abridged && at % 2)),
  );
  const known = derive(run, "curve", () => new Map<number, ReturnType<typeof curvePoint>>());
  const pointAt = (count: number): ReturnType<typeof curvePoint> => {
    if (!known.has(count)) known.set(count, curvePoint(run, count));
    return known.get(count) as ReturnType<typeof curvePoint>;
  };
  const { count, edits, rmse, rmseAll, noiseGain, randomRmse, baselineRmse, caught } = pointAt(counts[index]);
  return {
    count,
    counted: factors[f].name,
    label: `${count.toLocaleString("en")} ${factors[f].name}`,
    edits,
    current: count === present,
    // The noise gains of different bandwidths do not compare.
    value: result.evaluation ? rmse : edits.some(({ key }) => key.includes("bandwidth")) ? null : noiseGain,
    ...{ overall: rmseAll, random: randomRmse, baseline: baselineRmse, caught },
    total: counts.length,
    knee: index === counts.length - 1 ? kneeOf(counts.map(pointAt)) : null,
  };
}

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
