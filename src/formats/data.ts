import type { SparseMatrix } from "../core/linalg/sparse";
import type { Tensor } from "../core/tensor";
import type { Table } from "./table/table";

export type { Table };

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
