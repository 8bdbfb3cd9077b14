// What the loader needs from outside: the files of a study, and answers to what the study leaves unsaid.
import type { KeyPath, Notice, Notify } from "../core/errors";
import type { Points } from "../core/graph/graph";
import type { SparseMatrix } from "../core/linalg/sparse";
import type { Container, VariableInfo } from "../formats/data-file";
import type { FileSystem } from "../formats/file-system";
import type { Table } from "../formats/table/table";
import type { Coordinate } from "./arrays/coordinates";
import type { DataSpec, LabelColumns, SignalSpec } from "./data-schema";
import type { Dataset } from "./dataset";
import type { Sheet } from "./sheet";
import type { Source } from "./source";

/** The keys with which a study names a file. */
export interface Named {
  belowLimit?: Sheet["belowLimit"];
  file: string;
  variable?: string;
  decimal?: string;
  encoding?: string;
  layout?: string;
  subfolders?: boolean;
}

/** What the signal says of the nodes. */
export type KnownNodes = { size: number; labels: string[] | null } | null;

/** What a study may leave unsaid about its files. The loader guesses none of it: it asks here, and `infer` answers. */
export interface Unstated {
  /** What labels the rows of a wide table, where `rowLabels` names no column. */
  rowLabels(table: Sheet, spec: SignalSpec): LabelColumns | null;
  /** The column, not among those `used`, that names a table's rows, which may be the `known` nodes; or -1. */
  idColumn(table: Table, known: string[] | null, used: number[]): number;
  /** Of a graph's table, each row's own column if it is a matrix, or else the columns of the edges' ends and weights. */
  graphColumns(table: Table): { isMatrix: boolean; columns: number[] };
  /** Whether the whole numbers in a list of edges are labels, and no indices. */
  areLabels(names: string[], known: KnownNodes): boolean;
  /** Whether the numbers on a graph's edges, under this name, seem to be distances. */
  areDistances(weights: SparseMatrix, name: string): boolean;
  /** Which of two readings of some dates is the likelier. */
  isMonthFirst(dayFirst: Float64Array, monthFirst: Float64Array): boolean;
  /** The coordinates of an array. */
  coordinates(container: Container, array: VariableInfo, file: string): Coordinate[];
  /** How a table of further places gives their positions, and in which columns. */
  placeColumns(table: Sheet, network: Points): Pick<Points, "metric"> & { columns?: string[] };
  /** The column that names those places, where none labels them. */
  nameColumn(table: Sheet, used: string[]): string | undefined;
  /** What looks misread in a dataset. Without a `signal` in the study, its values were given in memory. */
  suspicions(study: DataSpec, dataset: Dataset): Notice[];
}

export interface Reader {
  /** Opens the file that the study names at `key`, once however often it is named. */
  open(spec: Named, key: KeyPath): Promise<Source>;
  unstated: Unstated;
  notify: Notify;
  studyPath: string;
  files: FileSystem;
}
