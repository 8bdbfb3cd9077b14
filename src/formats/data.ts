import type { SparseMatrix } from "../core/linalg/sparse";
import type { Tensor } from "../core/tensor";

/** Cells as text, for the reader of a column to interpret. */
export interface Table {
  /** Null where the file has no header row. */
  header: string[] | null;
  headerLine?: number;
  /** Whether the first of `rows` may be a header of numeric IDs after all. */
  doubtful?: boolean;
  /** Trimmed cells. Every row has the same length. */
  rows: string[][];
  /** The line of the file, from 1, on which each row starts. */
  lines: number[];
  /** A hint at the decimal mark. A typed file stores numbers as such, and semicolons go with decimal commas. */
  origin: "text" | "semicolons" | "typed";
}

export interface Workbook {
  sheets: string[];
  read(sheet: string): Table;
}

export type Variable =
  /** `labels` come from NetCDF's coordinate variables. */
  | { kind: "dense"; tensor: Tensor; labels?: (string[] | null)[] }
  | { kind: "sparse"; matrix: SparseMatrix }
  | { kind: "text"; values: string[] };

/** What a container says of a variable without reading it. */
export interface VariableInfo {
  /** The path that a study's `variable` key gives, such as `G.W`, `graphs{2}.W` or `group/values`. */
  name: string;
  kind: Variable["kind"];
  shape: number[];
  /** For each axis, the variable that holds its coordinates (in NetCDF), if any. */
  axes?: (string | null)[];
}

/** A file of arrays. A .npy or .mtx file, or a folder of frames, is a container of one variable. */
export interface Container {
  variables: VariableInfo[];
  /** Reads the only variable where `name` is absent. Throws an `InputError` that lists the choices. */
  read(name?: string): Variable;
}

/** A graph file with named nodes. An undirected edge stands in `weights` both ways. */
export interface Network {
  labels: string[];
  weights: SparseMatrix;
}

export type DataFile =
  | { kind: "table"; table: Table }
  | { kind: "workbook"; workbook: Workbook }
  | { kind: "container"; container: Container }
  | { kind: "network"; network: Network };
