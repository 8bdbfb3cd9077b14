import type { GeoBox } from "../dataset/places/land";
import { stepsPerFilm } from "./reduce";
import type { FactorView, FieldView, Nodes, Overview, Query } from "./shown";

// The panel and the report both work out their queries here, so that a report holds the answers that it is asked for.

/** Where the Reconstruction view looks. */
export interface Viewpoint {
  /** The factor whose steps follow one another; null where there is only one factor, and it has positions. */
  along: number | null;
  /** The factor that is drawn at each step; null where there is only one, without positions. */
  place: number | null;
  /** A node of each factor. */
  at: number[];
  channel: number;
}

/** From the drawing that says most at a glance to the one that says least. */
const DRAWINGS: Nodes["drawing"][] = ["map", "scatter", "cloud", "network", "list", "timeline"];

export function isSpatial({ drawing }: Nodes): boolean {
  return drawing !== "list" && drawing !== "timeline";
}

export function isPlane({ drawing }: Nodes): boolean {
  return drawing === "map" || drawing === "scatter";
}

/** The factors in the order in which they are shown: sampled ones first, and among them places. */
export function factorOrder(factors: FactorView[]): number[] {
  const rank = (f: number): number => DRAWINGS.indexOf(factors[f].nodes.drawing) + (factors[f].whole ? 10 : 0);
  return factors.map((_, f) => f).sort((a, b) => rank(a) - rank(b));
}

export function axesOf({ factors }: Overview, field: FieldView): Nodes[] {
  return factors.map(({ nodes }, f) => field.axes[f] ?? nodes);
}

/** The node of median error among those not measured: neither a flattering one nor the worst. */
function typicalNode({ errors, picked, whole }: FactorView): number {
  const measured = new Set(whole ? [] : picked);
  const judged = [...(errors?.keys() ?? [])].filter((node) => !measured.has(node) && !Number.isNaN(errors?.[node]));
  return (errors && judged.sort((a, b) => errors[a] - errors[b])[judged.length >> 1]) ?? 0;
}

export function firstViewpoint({ factors }: Overview, { of, suspects }: FieldView): Viewpoint {
  const suspect = of === "readings" ? suspects.at(0) : undefined;
  const byDrawing = factorOrder(factors).sort(
    (a, b) => Number(isPlane(factors[b].nodes)) - Number(isPlane(factors[a].nodes)),
  );
  const timeline = factors.findIndex(({ nodes }) => nodes.drawing === "timeline");
  const [first] = byDrawing;
  const alone = factors.length === 1 && isSpatial(factors[first].nodes);
  const along = alone ? null : timeline >= 0 ? timeline : byDrawing[byDrawing.length - 1];
  const place = byDrawing.find((f) => f !== along) ?? null;
  const at = factors.map((factor, f) => {
    if (f === along) return suspect?.steps[0] ?? 0;
    return f === suspect?.factor ? suspect.node : typicalNode(factor);
  });
  return { along, place, at, channel: suspect?.channel ?? 0 };
}

type Of<Kind> = Query & { kind: Kind };

/** The nodes of free axes are set to 0, so that equal pictures have equal queries. */
export function queriesFrom(
  { along, place, at, channel }: Viewpoint,
  { of }: FieldView,
  axes: Nodes[],
): { film: Of<"film"> | null; trace: Of<"trace"> | null; maps: Of<"maps"> | null; surface: Of<"surface"> | null } {
  const free = [place, along].filter((f) => f !== null);
  const slice = { of, channel, at: at.map((node, f) => (free.includes(f) ? 0 : node)) };
  const length = place === null ? 1 : stepsPerFilm(axes[place].size);
  const first = along === null ? 0 : at[along] - (at[along] % length);
  // A grid has no room between its cells.
  const between = place !== null && isPlane(axes[place]) && !axes[place].cells;
  return {
    film: place === null ? null : { kind: "film", place, along, first, ...slice },
    trace: along === null ? null : { kind: "trace", along, ...slice, at: at.with(along, 0) },
    maps: along === null ? null : { kind: "maps", axes: free, ...slice },
    surface: between ? { kind: "surface", place, ...slice, at: at.with(place, 0) } : null,
  };
}

/** The least and the greatest value of each coordinate, with room for the cells of a grid. */
export function boundsOf(positions: Float64Array, dimensions: number, cells: Float32Array | null = null): number[][] {
  const [low, high] = [Infinity, -Infinity].map((far) => Array<number>(dimensions).fill(far));
  positions.forEach((value, i) => {
    const [c, half] = [i % dimensions, cells?.[i] ?? 0];
    if (value - half < low[c]) low[c] = value - half;
    if (value + half > high[c]) high[c] = value + half;
  });
  return [low, high];
}

/** The coasts around a map's nodes: as far as a panel of any shape can show, in whole degrees. */
export function coastsQuery({ drawing, positions }: Nodes): Of<"coasts"> | null {
  if (drawing !== "map" || !positions) return null;
  const [[west, south], [east, north]] = boundsOf(positions, 2);
  const aspect = Math.max(0.2, Math.cos(((south + north) * Math.PI) / 360));
  const reach = Math.max((east - west) * aspect, north - south, 0.5);
  const across = Math.min((1.2 * reach) / aspect, (360 - east + west) / 2);
  const box: GeoBox = [
    Math.floor(west - across),
    Math.max(-90, Math.floor(south - reach)),
    Math.ceil(east + across),
    Math.min(90, Math.ceil(north + reach)),
  ];
  return { kind: "coasts", box };
}

/** Edges are drawn for a graph that has no other picture, and for a plain plane of few nodes. */
export function graphQuery({ drawing, digest, hasGraph, cells, size }: Nodes, factor: number): Of<"graph"> | null {
  const shown = drawing === "network" || (drawing === "scatter" && hasGraph && !cells && size <= 1000);
  return shown ? { kind: "graph", factor, digest } : null;
}

export type ViewName =
  | "Summary"
  | "Selection"
  | "Reconstruction"
  | "How many?"
  | "Frame potential"
  | "Schedule"
  | "Compare"
  | "Spectrum"
  | "Health"
  | "Data";

/** The views that have something to show, in the panel or, without `isLive`, in a report. */
export function offeredViews(overview: Overview, readings: FieldView | null, isLive: boolean): ViewName[] {
  const { hasRun, field, factors, result, schedule } = overview;
  const isSampled = factors.some(({ whole }) => !whole);
  const hasBand = result.factors.some(({ bandwidth }) => bandwidth !== null);
  const offered: Record<ViewName, unknown> = {
    Summary: !isLive && !readings,
    Selection: true,
    Reconstruction: field ?? readings,
    "How many?": isSampled && hasRun,
    Schedule:
      schedule &&
      (!factors[schedule.time].whole ||
        schedule.panels ||
        schedule.toggle ||
        result.horizon ||
        (isLive && schedule.canPlanAhead)),
    Compare: (hasRun && isSampled) || result.evaluation,
    "Frame potential": isSampled && !result.added && !result.rotation,
    // A spectrum takes long to compute, so a report has one only where the design rests on it.
    Spectrum: hasRun && !result.added && (hasBand || (isLive && factors.some(({ nodes }) => nodes.hasGraph))),
    // A report has it where the check was made, and had something to say.
    Health:
      overview.canCheck &&
      (isLive || result.notices.some(({ code }) => ["discarded", "faulty-sensors"].includes(code))),
    Data: hasRun && isLive,
  };
  return (Object.keys(offered) as ViewName[]).filter((name) => offered[name]);
}
