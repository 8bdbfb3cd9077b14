import type { SparseMatrix } from "../core/linalg/sparse";
import type { Tensor } from "../core/tensor";
import type { Ragged, Table } from "./table/table";

export type { Table };

export interface Workbook<Content = Table> {
  sheets: string[];
  read(sheet: string): Content;
}

export type Variable =
  { kind: "dense"; tensor: Tensor } | { kind: "sparse"; matrix: SparseMatrix } | { kind: "text"; values: string[] };

/** A part of an array: where it starts along each axis, and how far it goes. */
export interface Box {
  start: number[];
  count: number[];
}

/** What a container says of a variable without reading it. */
export interface VariableInfo {
  /** The path that a study's `variable` key gives, such as `G.W`, `graphs{2}.W` or `group/values`. */
  name: string;
  kind: Variable["kind"];
  shape: number[];
  /** How its numbers are stored, as a NumPy code such as `f4`; `other` where they are no real numbers. */
  type?: string;
  /** The name of each axis, or empty text. In NetCDF, a variable of that name holds the axis' coordinates. */
  dimensions?: string[];
  /** Such as `units`. Numbers are joined by commas. */
  attributes?: Map<string, string>;
  /** The shape of the pieces that are packed together, and so are best read together. */
  chunks?: number[];
  /** Reads a part of a dense array, and no more of the file than holds it. The result may lie in `room`. */
  slab?(box: Box, room?: Float64Array): Float64Array;
}

/** A file of arrays. A .npy or .mtx file, or a folder of frames, is a container of one variable. */
export interface Container {
  variables: VariableInfo[];
  /** Reads the only variable where `name` is absent. Throws an `InputError` that lists the choices. */
  read(name?: string): Variable;
  /** The file's other contents by name, each with why it is not read. */
  unread: Map<string, string>;
}

/** A graph file with named nodes. An undirected edge stands in `weights` both ways. */
export interface Network {
  labels: string[];
  /** The nodes' IDs, where `labels` are their names. */
  ids?: string[];
  weights: SparseMatrix;
}

export type DataFile =
  | { kind: "table"; table: Table }
  /** The frames of pandas' HDF5 are sheets, and `container` holds the arrays that they are made of. */
  | { kind: "workbook"; workbook: Workbook; container?: Container }
  | { kind: "container"; container: Container }
  | { kind: "network"; network: Network };

/** A file as far as its format says how to read it. Text states no code page, and rows of cells do not say which are the table. */
export type RawFile =
  | DataFile
  /** Given the bytes in Unicode, `parse` reads a syntax that has a specification. Delimited text has none. */
  | { kind: "text"; bytes: Uint8Array; parse?(bytes: Uint8Array, file: string): Promise<Table> }
  | { kind: "cells"; workbook: Workbook<Ragged> };
