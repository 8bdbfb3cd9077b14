import type { Notice, StudyEdit } from "../core/errors";
import type { Threshold } from "../core/estimation/chance";
import type { NodeColumn } from "../dataset/node-columns";
import type { Coasts, GeoBox } from "../dataset/places/land";
import type { DesignCheck } from "../study/check/design-check";
import type { Alternative, RandomComparison } from "../study/comparisons";
import type { Result } from "../study/design/result";
import type { Inspection, Preview } from "../study/inspect/inspection";
import type { Findings } from "../study/output/findings";
import type { Study } from "../study/schema";

/** What the panel shows at once. All else it asks for when it is needed. */
export interface Overview {
  headline: string;
  howTested: string;
  findings: Findings;
  /** The study's events; null without a threshold. */
  threshold: (Threshold & { name: string }) | null;
  /** The factor whose nodes are kept or dropped. */
  kept: number;
  /** The edits that run the paper's method; null where it cannot be run, or runs already. */
  paper: StudyEdit[] | null;
  /** The file's quantities, and the one that is read, where there is just one. */
  quantities: { names: string[]; current: string | null };
  study: Study;
  result: Result;
  notices: Notice[];
  /** False for a saved design, which can be neither changed nor compared. */
  hasRun: boolean;
  /** Whether Compare leaves out the rows that take long. */
  abridged: boolean;
  /** Where the channels' units differ, the one whose errors stand for all. */
  lead: { channel: number; unit: string | null } | null;
  /** The unit of the errors; null where it is unknown, or the channels have several. */
  unit: string | null;
  factors: FactorView[];
  /** The study's own signal as reconstructed; null where there is none to draw. */
  field: FieldView | null;
  /** How many nodes of each factor are measured at once. */
  counts: (number | "all")[];
  methods: Choice[];
  /** Null where the design has no steps at which places are measured. */
  schedule: ScheduleView | null;
  /** Whether sensors can be added at new places. */
  canAdd: boolean;
  /** Whether the data has readings in time. */
  canCheck: boolean;
  /** The commands that apply. */
  commands: Command[];
}

/** What an axis of a picture needs in order to name its nodes. */
export interface Labelled {
  name: string;
  size: number;
  /** A node without a label goes by its index plus this: its index in the data, history included. */
  offset: number;
  labels: string[] | null;
  displayNames: string[] | null;
  times: Float64Array | null;
}

/** A factor's nodes, as far as they stay the same from design to design. */
export interface Nodes extends Labelled {
  /** Equal nodes have equal digests. */
  digest: string;
  drawing: "map" | "scatter" | "cloud" | "network" | "timeline" | "list";
  /** The names of the two or three coordinates. A map has longitude first, in a range that does not wrap. */
  coordinates: string[];
  /** Node by node; null where there are no coordinates. */
  positions: Float64Array | null;
  /** For a grid, half of each cell's width and height. */
  cells: Float32Array | null;
  hasGraph: boolean;
}

export interface Choice {
  value: string;
  label: string;
  /** The term that the study and the paper use, and what it means. */
  hint: string;
}

export interface RegionView {
  name: string;
  role: "allowed" | "forbidden" | "group" | "grid";
  /** Polygons of rings of positions, longitude first. */
  polygons: number[][][][];
}

export interface FactorView {
  nodes: Nodes;
  whole: boolean;
  /** The picked nodes, the most important first. */
  picked: number[];
  /** For each of `picked`, by how much the error over all values rises without it. */
  importance: number[] | null;
  pinned: number[];
  forbidden: number[];
  /** The places that have no data. */
  candidates: number[];
  /** The picked ones of them that are points of a grid, whose labels say nothing. */
  unnamed: number[];
  regions: RegionView[];
  /** Each node's RMSE; NaN where it has none. */
  errors: Float32Array | null;
  /** The models that this factor could have. */
  models: Choice[];
}

export interface ScheduleView {
  time: number;
  place: number;
  /** The places that take turns, at one measured step after another; null where they stay. */
  panels: number[][] | null;
  /** The edits that let fixed sensors move, or fix moving ones; null where they cannot move. */
  toggle: StudyEdit[] | null;
  /** Whether a plan can cover steps after the data's end. */
  canPlanAhead: boolean;
}

/** A sensor whose readings look wrong. */
export interface SuspectView {
  factor: number;
  node: number;
  channel: number;
  text: string;
  /** The first and the last step at fault. */
  steps: [number, number];
}

/** A whole signal as estimated: from the study's own samples, from field readings or, where sensors are added, from all the data. */
export interface FieldView {
  of: "test" | "readings" | "data";
  title: string;
  /** Tells one reconstruction of readings from the next. */
  serial: number;
  /** Null where an axis has the design's own nodes. */
  axes: (Nodes | null)[];
  /** `bounds` are the least and the greatest possible value. */
  channels: { name: string; unit: string | null; bounds?: Float64Array }[];
  /** Whether the channels are the x, y and z of moving points. */
  isCloud: boolean;
  suspects: SuspectView[];
  notices: Notice[];
  /** Of readings: whether the design still holds. */
  check?: DesignCheck;
}

/** How the data was read. Where it could not be, only its first rows, if it has any. */
export interface DataView {
  preview: Preview | null;
  read:
    | (Pick<Inspection, "sentence" | "channels" | "gaps" | "notices" | "gapMap" | "ranges"> & { axes: Labelled[] })
    | null;
}

// What passes between the panel and its host is JSON and typed arrays, already reduced to what a screen can show.

/** The files that can be made of a design. Each is a command of the same name. */
export type ExportCommand =
  | "exportPlan"
  | "exportNodes"
  | "exportPlaces"
  | "exportGraphs"
  | "exportProductGraph"
  | "exportReconstruction"
  | "exportUncertainty"
  | "exportChance"
  | "exportReport"
  | "saveDesign";

/** The extension's commands that act on a study or a saved design. */
export type Command = ExportCommand | "reconstruct" | "estimate";

/** A cut through a signal. `at` holds a node of each factor, which fixes those that the query leaves free. */
export interface Cut {
  of: FieldView["of"];
  at: number[];
  channel: number;
}

export type Query =
  | { kind: "data" }
  | { kind: "graph"; factor: number; digest: string }
  | { kind: "coasts"; box: GeoBox }
  | { kind: "standIns"; factor: number; node: number }
  | { kind: "steps"; factor: number }
  /** All of the data as it was read, the history included. */
  | { kind: "history" }
  /** The columns that could be a factor's costs or weights. */
  | { kind: "columns"; factor: number }
  | { kind: "health" }
  /** One sensor's channel, by its place among all series. */
  | { kind: "sensor"; series: number }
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
  | { kind: "expectedError" }
  | { kind: "spot"; position: number[] }
  | { kind: "addSensors"; count: number }
  | { kind: "quantity"; name: string };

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
  history: FieldView;
  columns: NodeColumn[];
  health: HealthView;
  sensor: Film;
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
  expectedError: SurfaceView | null;
  spot: Spot;
  addSensors: StudyEdit[];
  quantity: StudyEdit[];
}

export type Answer = Answers[Query["kind"]];

/** What the views add to a variation of the study. */
export interface Annotated {
  hint?: string;
  /** Among schedules. `equal` is the fewest moving sensors found to be as good as the fixed ones. */
  role?: "fixed" | "moving" | "seldom" | "equal";
}

/** A fault of a sensor, or a period that the study discards for reasons of its own, which has no `kind`. */
export interface EpisodeView {
  kind: string | null;
  channel: number;
  steps: [number, number];
  text: string;
  isDiscarded: boolean;
  /** What discards it, or restores it. */
  edits: StudyEdit[];
}

export interface SensorView {
  name: string;
  label: string;
  /** That of its first channel. */
  series: number;
  known: number;
  needsRepair: boolean;
  episodes: EpisodeView[];
}

export interface HealthView extends Pick<FieldView, "channels" | "notices"> {
  sentence: string;
  along: Nodes;
  /** The worst of `total`. */
  sensors: SensorView[];
  total: number;
  discardAll: StudyEdit[];
}

export interface GraphView {
  /** The two ends of each edge. */
  edges: Int32Array;
  /** A force layout, for nodes without coordinates. */
  positions: Float64Array | null;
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
  /** The error over all values. The others cover those that were not measured, as the headline does. */
  overall: number | null;
  random: number | null;
  baseline: number | null;
  /** The share of the events that are caught. */
  caught?: number;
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
