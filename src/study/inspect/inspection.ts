import type { Notice } from "../../core/errors";
import type { Role } from "../../core/graph/axis";
import type { PreviewColumn } from "./column-roles";

/** The first rows and columns of a table, and the size of the whole. */
export interface Preview {
  file: string;
  columns: PreviewColumn[];
  rows: string[][];
  height: number;
  width: number;
}

/** The share of entries without a value, over two axes whose nodes are pooled into runs. */
export interface GapMap {
  /** The index of each axis: time goes across, where there is time. `down` is null where there is only one axis. */
  across: number;
  down: number | null;
  /** The first node of each run. */
  acrossStarts: number[];
  downStarts: number[];
  /** From 0 to 1, row by row: one row for each of `downStarts`. */
  shares: number[];
}

/** One node's values in one channel. The figures are null where it has none. */
export interface NodeRange {
  node: number;
  label: string;
  min: number | null;
  mean: number | null;
  max: number | null;
  gaps: number;
}

/** How a study's files were read. Plain data, which survives JSON. */
export interface Inspection {
  sentence: string;
  axes: {
    name: string;
    role: Role;
    size: number;
    labels: string[] | null;
    displayNames: string[] | null;
    /** The names of the coordinates, where the nodes have positions. */
    coordinates: string[] | null;
  }[];
  channels: { name: string; unit: string | null }[];
  /** The number of entries inside the domain that have no value. */
  gaps: number;
  notices: Notice[];
  /** Null where the data is no table. */
  preview: Preview | null;
  /** Null, as `ranges` is, where the study has no signal. */
  gapMap: GapMap | null;
  /** The nodes of the axis that is not time, for each channel. Of very many nodes, an even sample. */
  ranges: { axis: number; channels: NodeRange[][] } | null;
}
