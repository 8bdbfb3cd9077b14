import type { StudyEdit } from "../core/errors";
import type { Alternative } from "../study/compare";
import type { RandomComparison } from "../study/random-designs";
import type { DataView, FieldView, Labelled } from "./shown";

/** A cut through a signal. `at` holds a node of each factor, which fixes those that the query leaves free. */
export interface Cut {
  of: FieldView["of"];
  at: number[];
  channel: number;
}

/** West, south, east and north, in degrees. */
export type GeoBox = [number, number, number, number];

export type Query =
  | { kind: "data" }
  | { kind: "graph"; factor: number; digest: string }
  | { kind: "coasts"; box: GeoBox }
  | { kind: "standIns"; factor: number; node: number }
  | { kind: "steps"; factor: number }
  | { kind: "potentials" }
  | { kind: "random" }
  /** Each alternative is a run of its own, so they are asked for one by one, and an edit need not wait for them all. */
  | { kind: "alternative"; among: "methods" | "schedules"; index: number }
  | { kind: "budget"; index: number }
  | { kind: "spectrum" }
  /** The steps of `along`, from `first`, at every node of `place`. A film of one picture has no `along`. */
  | ({ kind: "film"; place: number; along: number | null; first: number } & Cut)
  | ({ kind: "trace"; along: number } & Cut)
  /** A slice over two factors, or one. */
  | ({ kind: "maps"; axes: number[] } & Cut)
  | ({ kind: "surface"; place: number } & Cut)
  /** The error to expect between the sensors of a design that adds some. */
  | { kind: "doubt" }
  | { kind: "spot"; position: number[] }
  | { kind: "addSensors"; count: number };

/** Whether a query's answer stays right from design to design. */
export function isLasting({ kind }: Query): boolean {
  return kind === "coasts" || kind === "graph";
}

/** The answer to each kind of query. */
export interface Answers {
  data: DataView;
  graph: GraphView;
  coasts: Coasts;
  /** The picked nodes that an estimate leans on, with their shares, the largest first. */
  standIns: { node: number; share: number }[];
  /** The steps that the plan covers, and which of them are measured. */
  steps: { steps: Labelled; picked: number[] };
  potentials: Potentials;
  random: RandomComparison;
  alternative: Alternative & Annotated & { total: number };
  /** The last point names the count at the knee, if the curve has one. */
  budget: BudgetPoint & { total: number; knee: number | null };
  spectrum: SpectrumView;
  film: Film;
  trace: Film;
  maps: Maps;
  surface: SurfaceView | null;
  doubt: SurfaceView | null;
  spot: Spot;
  addSensors: StudyEdit[];
}

export type Answer = Answers[Query["kind"]];

/** What the views add to a variation of the study. */
export interface Annotated {
  hint?: string;
  /** Among schedules. `equal` is the fewest moving sensors found to be as good as the fixed ones. */
  role?: "fixed" | "moving" | "seldom" | "equal";
}

export interface GraphView {
  /** The two ends of each edge. */
  edges: Int32Array;
  /** A force layout, for nodes without coordinates. */
  positions: Float64Array | null;
}

/** SVG paths in which x is the longitude and y the latitude with its sign reversed. */
export interface Coasts {
  land: string;
  borders: string;
}

export interface Curve {
  kept: number[];
  potential: number[];
}

export interface Potentials {
  factors: ((Curve & { bound: number[] }) | null)[];
  joint: Curve | null;
}

/** One budget's errors over all values or, without a signal, its noise gain. */
export interface BudgetPoint {
  /** What the horizontal axis counts. */
  count: number;
  counted: string;
  /** Each factor's count, in words. */
  label: string;
  edits: StudyEdit[];
  current: boolean;
  value: number | null;
  /** The error over the values that were not measured, as the headline has it. */
  typical: number | null;
  random: number | null;
  baseline: number | null;
}

/** Values step by step, and within a step node by node. NaN means "no value". */
export interface Film {
  steps: number[];
  estimate: Float32Array;
  /** Of field readings, the readings themselves. */
  truth: Float32Array;
  deviation: Float32Array | null;
  /** 1 where the entry was measured. */
  measured: Uint8Array;
  /** The usual extent of each quantity in the whole signal, so that colours mean the same at every step. */
  ranges: Record<"value" | "error" | "deviation", [number, number]>;
}

/** A picture whose cells share out the nodes of its axes evenly. Its values go row by row. */
export interface Picture {
  height: number;
  width: number;
  values: Float32Array;
}

/** A cell stands for a block of entries: their mean, and the error of largest magnitude. */
export type Maps = Record<"truth" | "estimate" | "error", Picture>;

/** A field between the places, on a grid of ascending coordinates. */
export interface SurfaceView {
  x: Float64Array;
  y: Float64Array;
  estimate: Float32Array | null;
  deviation: Float32Array;
  /** From 255 among the places to 0 well outside them, where there is little to say. */
  opacity: Uint8Array;
}

/** The expected error without and with a sensor at a spot, and the edits that put one there. */
export interface Spot {
  before: number;
  after: number;
  barred: boolean;
  edits: StudyEdit[];
}

export interface SpectrumView {
  /** `energy` holds shares of the signal's energy. */
  factors: ({ values: number[]; energy: number[] | null; band: number[] } | null)[];
  /** A cell sums a block of frequencies, and has the eigenvalue of its first. */
  joint: { factors: [number, number]; energy: Picture; eigenvalues: Float32Array | null; note: string | null } | null;
}
