import type { KeyPath, Notify } from "../core/errors";
import type { Axis } from "../core/graph/axis";
import { parseNumber } from "../core/numerals";
import type { Stream } from "../core/stream";
import type { Tensor } from "../core/tensor";
import type { AxisSpec, DataSpec } from "./data-schema";
import type { Signal } from "./dataset";
import type { Sheet } from "./sheet";
import type { Source } from "./source";

export type Spec = NonNullable<DataSpec["signal"]>;

export type AxisFacts = Partial<Pick<Axis, "role" | "displayNames" | "times" | "points" | "raster">> & {
  /** What a table says of the nodes beside their values, with a row for each. */
  table?: Sheet;
  /** Whether a number that is no label counts as an index. */
  indexed?: boolean;
};

/** A signal's values, with the labels along each factor. */
export interface Grid {
  values: Tensor;
  labels: (string[] | null)[];
  channels: string[] | null;
  /** What else the file says of each axis. Its positions serve a `knn` graph with `"from": "signal"`. */
  axes?: AxisFacts[];
  units?: Signal["units"];
  outside?: Signal["outside"];
  /** Given for an array too large to hold with ease. `values` is then read only when it is first asked for. */
  slabs?: Stream;
  /** Reads a mask that is stored as this array is, with the same selection and cells; null for one of another shape. */
  alike?(source: Source, variable: string | undefined, key: KeyPath): Grid | null;
}

/** One way in which a table holds a signal. */
export type Layout = (table: Sheet, spec: Spec, factors: AxisSpec[], notify: Notify) => Grid;

/** Reads cells as numbers, with the study's own words for "no value". */
export function parserOf({ missing = [] }: Spec): typeof parseNumber {
  const tokens = new Set(missing.map(String));
  return tokens.size ? (cell) => (tokens.has(cell) ? NaN : parseNumber(cell)) : parseNumber;
}
