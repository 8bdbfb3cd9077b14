import { jointCurve, potentialBound } from "../core/sampling/potential";
import { fingerprint } from "../core/cache";
import type { Design, FactorDesign } from "../study/design";
import { headline } from "../study/summary";
import type { Curve, FactorView, Overview, Subject } from "./protocol";
import { brief, nodeKey, spread } from "./reduce";

const MOST_NODES = 4000;
const CURVE_POINTS = 200;

export function shownNodes({ size, selected, include, exclude }: FactorDesign): number[] {
  const marked = [selected, include, exclude].flatMap((list) => spread(list.length, MOST_NODES).map((i) => list[i]));
  return [...new Set([...spread(size, MOST_NODES), ...marked])].sort((a, b) => a - b);
}

export function drawingOf({ points, graph, size }: FactorDesign): FactorView["drawing"] {
  if (points?.metric === "haversine") return "map";
  if (points?.metric === "euclidean" && points.coordinates.cols === 2) return "scatter";
  if (points?.metric === "euclidean" && points.coordinates.cols === 3) return "cloud";
  // A share of a graph's nodes keeps too few of its edges for a force layout.
  return graph?.kind === "general" && size <= MOST_NODES ? "network" : "timeline";
}

/** Keeps most points near the design, at the curve's end, where it bends. */
function thinned({ kept, potential }: { kept: ArrayLike<number>; potential: ArrayLike<number> }): Curve {
  const fromEnd = spread(CURVE_POINTS, CURVE_POINTS).map((i) => Math.round(kept.length ** (i / (CURVE_POINTS - 1))));
  const places = [...new Set(fromEnd)].map((count) => kept.length - count);
  return { kept: places.map((at) => kept[at]), potential: places.map((at) => potential[at]) };
}

function factorView(design: Design, f: number): FactorView {
  const factor = design.factors[f];
  const [picked, pinned, forbidden] = [factor.selected, factor.include, factor.exclude].map((list) => new Set(list));
  // A measured node's error can be rounding alone.
  const negligible = 1e-12 * (design.result.evaluation?.rmseAll ?? 0);
  const withBound = (curve: Curve, dimension: number): FactorView["curve"] => ({
    ...curve,
    bound: curve.kept.map((kept) => potentialBound(kept, dimension)),
  });
  const nodes = shownNodes(factor);
  const { name, graph, points } = factor;
  const drawn = [graph?.weights.offsets, graph?.weights.columns, points?.coordinates.data].flatMap(
    (part) => part ?? [],
  );
  const digest = [name, points?.names, drawingOf(factor), fingerprint(new Int32Array(nodes), ...drawn)].join();
  return {
    layout: { kind: "layout", factor: f, digest },
    nodes: nodes.map((index) => {
      const key = nodeKey(design, f, index);
      const rule = pinned.has(index) ? "pinned" : forbidden.has(index) ? "forbidden" : null;
      const rmse = factor.errors?.[index] ?? NaN;
      const error = rmse < negligible ? 0 : brief(rmse);
      return { index, label: String(key), key, picked: picked.has(index), rule, error };
    }),
    drawing: drawingOf(factor),
    curve: factor.curve && withBound(thinned(factor.curve), factor.curve.dimension),
  };
}

/** What the panel shows at once. All else it asks for when it is needed. */
export function overview({ design, run }: Subject): Overview {
  const curves = design.factors.flatMap(({ curve }) => curve ?? []);
  return {
    headline: headline(design),
    study: design.study,
    result: design.result,
    hasRun: run !== null,
    channels: run?.truth ? (design.channels ?? ["value"]) : [],
    factors: design.factors.map((_, f) => factorView(design, f)),
    joint: curves.length > 1 ? thinned(jointCurve(curves)) : null,
  };
}
