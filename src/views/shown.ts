import type { Notice, StudyEdit } from "../core/errors";
import type { Result } from "../study/design/result";
import type { Inspection, Preview } from "../study/inspect/inspection";
import type { Study } from "../study/schema";
import type { Command } from "./protocol";

/** What the panel shows at once. All else it asks for when it is needed. */
export interface Overview {
  headline: string;
  howTested: string;
  study: Study;
  result: Result;
  notices: Notice[];
  /** False for a saved design, which can be neither changed nor compared. */
  hasRun: boolean;
  /** Whether Compare leaves out the rows that take long. */
  abridged: boolean;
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
  channels: { name: string; unit: string | null }[];
  /** Whether the channels are the x, y and z of moving points. */
  isCloud: boolean;
  suspects: SuspectView[];
  notices: Notice[];
}

/** How the data was read. Where it could not be, only its first rows, if it has any. */
export interface DataView {
  preview: Preview | null;
  read:
    | (Pick<Inspection, "sentence" | "channels" | "gaps" | "notices" | "gapMap" | "ranges"> & { axes: Labelled[] })
    | null;
}
