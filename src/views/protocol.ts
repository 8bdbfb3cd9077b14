import type { StudyEdit } from "../core/errors";
import type { Alternative, variations } from "../study/compare";
import type { Design } from "../study/design";
import type { RandomComparison } from "../study/random-designs";
import type { Result } from "../study/result";
import type { Run } from "../study/run";
import type { Study } from "../study/schema";

// Everything in a message is plain JSON, already reduced to what a screen can show.

/** Requests that the host handles by itself. `showFailure` opens the place of the last failure. */
export type Command =
  | "run"
  | "openStudy"
  | "showFailure"
  | "exportPlan"
  | "exportNodes"
  | "exportGraphs"
  | "exportReconstruction"
  | "exportReport"
  | "saveDesign"
  | "reconstruct";

export type ToHost =
  /** Sent whenever the view loads. The host replies with `source`, then with its present state. */
  | { type: "ready" }
  | { type: "query"; id: number; query: Query }
  /** To be applied to the study as one undoable edit, and run. */
  | { type: "edit"; edits: StudyEdit[] }
  /** `name` is a file name that ends in .svg or .png. */
  | { type: "saveChart"; name: string; base64: string }
  | { type: "command"; command: Command }
  | { type: "cancel" };

export type ToView =
  /** The URI of the study or saved design. It goes into the view's state, as `source`, to outlive a window reload. */
  | { type: "source"; source: string; title: string }
  /** A run is under way, until `overview`, `failure` or `cancelled`. */
  | { type: "progress"; stage: string }
  /** The view forgets all earlier queries but layouts, and asks again for what it shows. */
  | { type: "overview"; overview: Overview }
  | { type: "failure"; message: string; hasPlace: boolean }
  | { type: "cancelled" }
  | { type: "answer"; id: number; answer: Answer }
  | { type: "unanswered"; id: number; message: string };

/** What the views show. A saved design has no run. */
export interface Subject {
  design: Design;
  run: Run | null;
}

export interface Overview {
  headline: string;
  study: Study;
  result: Result;
  /** False for a saved design, which can be neither changed nor compared. */
  hasRun: boolean;
  /** The name of each channel; empty where there are no true values to draw. */
  channels: string[];
  factors: FactorView[];
  /** The product of the potentials, where several factors are sampled. */
  joint: Curve | null;
}

export interface FactorView {
  /** In index order: every node, or of a large factor the picked and constrained ones and an even share of the rest. */
  nodes: NodeView[];
  /** The query for the nodes' positions. It stays the same from design to design for as long as they do. */
  layout: Query & { kind: "layout" };
  drawing: "map" | "scatter" | "cloud" | "network" | "timeline";
  curve: (Curve & { bound: number[] }) | null;
}

export interface NodeView {
  index: number;
  label: string;
  /** How the study's `include` and `exclude` name this node. */
  key: string | number;
  picked: boolean;
  rule: "pinned" | "forbidden" | null;
  error: number | null;
}

export interface Curve {
  kept: number[];
  potential: number[];
}

export type Query =
  | { kind: "layout"; factor: number; digest: string }
  | { kind: "random" }
  /** Each alternative is a run of its own, so they are asked for one by one, and an edit need not wait for them all. */
  | { kind: "alternative"; among: keyof typeof variations; index: number }
  | { kind: "spectrum" }
  /** A slice over two factors, or one. `at` holds a node for each factor, and fixes the others. */
  | { kind: "maps"; axes: number[]; at: number[]; channel: number }
  | { kind: "trace"; along: number; at: number[]; channel: number }
  /** The three channels as points, one for each node of `points`, in frames along `along`. */
  | { kind: "clouds"; points: number; along: number; at: number[] };

/** The answer to each kind of query. */
export interface Answers {
  layout: Layout;
  random: RandomComparison;
  alternative: Alternative & { total: number };
  spectrum: SpectrumView;
  maps: Maps;
  trace: Trace;
  clouds: Clouds;
}

export type Answer = Answers[Query["kind"]];

/** A position for each of `nodes`, and edges between places in that list. */
export interface Layout {
  nodes: number[];
  /** The names of the two or three coordinates; empty where they have no meaning. */
  axes: string[];
  positions: number[][];
  edges: [number, number][];
}

/** Null means "no value". */
export type Values = (number | null)[];

/** The nodes that an axis of a picture shows. */
export interface Axis {
  name: string;
  nodes: number[];
  labels: string[];
}

/** Row by row. A cell stands for a block of entries: their mean, and the error of largest magnitude. */
export interface Maps {
  rows: Axis;
  cols: Axis;
  truth: Values;
  estimate: Values;
  error: Values;
}

export interface Trace {
  axis: Axis;
  truth: Values;
  estimate: Values;
  deviation: Values | null;
  samples: { node: number; value: number }[];
}

/** Each frame lists x, y and z, point by point. */
export interface Clouds {
  axis: Axis;
  truth: Values[];
  estimate: Values[];
}

export interface SpectrumView {
  /** `energy` holds shares of the signal's energy. */
  factors: ({ values: number[]; energy: number[] | null; band: number[] } | null)[];
  /** A cell sums a block of frequencies, and has the eigenvalue of its first. */
  joint: {
    factors: [number, number];
    rows: Axis;
    cols: Axis;
    energy: Values;
    eigenvalues: Values | null;
    note: string | null;
  } | null;
}

/** What an offline report holds in place of a host. */
export interface Report {
  title: string;
  overview: Overview;
  answers: [Query, Answer][];
}
