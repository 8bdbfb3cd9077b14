import { entryCount } from "../../core/tensor";
import { isAngle, kindOf, kindOfName, namesIn } from "../../dataset/arrays/kinds";
import { attributeOf, shortName } from "../../dataset/arrays/stored";
import type { VariableInfo } from "../../formats/data";

/** CF's attributes that name a variable's helpers, and those that only a helper has. */
const NAMING = [
  "bounds",
  "climatology",
  "coordinates",
  "grid_mapping",
  "ancillary_variables",
  "cell_measures",
  "formula_terms",
];
const MARKING = [
  "flag_meanings",
  "flag_values",
  "flag_masks",
  "cf_role",
  "sample_dimension",
  "instance_dimension",
  "compress",
];
const HELPER_NAME = /(^|_)(bnds|bounds|vertices|qc|flags?)(_|$)/i;

/** Those that pass a test, unless none does. */
export function preferring<T>(items: T[], test: (item: T) => boolean): T[] {
  return items.some(test) ? items.filter(test) : items;
}

/** The variables that are no coordinates, bounds, flags or counts of others. */
export function withoutHelpers(arrays: VariableInfo[], variables: VariableInfo[]): VariableInfo[] {
  const named = new Set(variables.flatMap((info) => NAMING.flatMap((attribute) => namesIn(info, attribute))));
  const isHelper = (info: VariableInfo): boolean =>
    named.has(shortName(info.name)) ||
    MARKING.some((attribute) => attributeOf(info, attribute)) ||
    isAngle(kindOf(info)) ||
    (info.dimensions !== undefined && (info.dimensions.includes(info.name) || HELPER_NAME.test(info.name))) ||
    (kindOf(info) === "time" &&
      (/ since /.test(attributeOf(info, "units")) || info.shape.filter((n) => n > 1).length < 2));
  return preferring(arrays, (info) => !isHelper(info));
}

/** The likeliest signals, the best first: what changes in time, and what the file gives a unit or a standard name. */
export function likeliestSignals(arrays: VariableInfo[], variables: VariableInfo[]): VariableInfo[] {
  const clocks = new Set(
    variables.flatMap((info) => (kindOf(info) === "time" && info.dimensions?.length === 1 ? info.dimensions : [])),
  );
  const changes = ({ dimensions, shape }: VariableInfo): boolean =>
    dimensions?.some((name, axis) => shape[axis] > 1 && (clocks.has(name) || kindOfName(name) === "time")) ?? false;
  const isDescribed = (info: VariableInfo): boolean =>
    Boolean(attributeOf(info, "units") || attributeOf(info, "standard_name"));
  const changing = preferring(arrays, changes);
  const described = preferring(changing, isDescribed).sort((a, b) => entryCount(b.shape) - entryCount(a.shape));
  // Fractions on the same axes are as likely a quantity whose unit was left out.
  const isAlike = ({ dimensions, type }: VariableInfo): boolean =>
    type?.[0] === "f" && described.some((other) => String(other.dimensions) === String(dimensions));
  return [...described, ...changing.filter((info) => !described.includes(info) && isAlike(info))];
}
