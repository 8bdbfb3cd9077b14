import type { Tensor } from "../../core/tensor";
import { parseNumber } from "../../formats/table/numbers";
import type { Study } from "../schema";

export type Spec = NonNullable<Study["signal"]>;

/** A signal's values, with the labels along each factor. */
export interface Grid {
  values: Tensor;
  labels: (string[] | null)[];
  channels: string[] | null;
}

/** Reads cells as numbers, with the study's own words for "no value". */
export function parserOf({ missing = [] }: Spec): typeof parseNumber {
  const tokens = new Set(missing.map(String));
  return tokens.size ? (cell) => (tokens.has(cell) ? NaN : parseNumber(cell)) : parseNumber;
}
