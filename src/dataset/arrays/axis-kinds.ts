import type { VariableInfo } from "../../formats/data-file";
import { isTimeUnit } from "../../time/cf-time";
import { attributeOf, shortName } from "./stored-array";

/** What a coordinate measures. `y` and `x` are those of a map projection or of a model's own grid. */
export type AxisKind = "time" | "latitude" | "longitude" | "y" | "x" | "level" | "other";

/** The marks of CF's chapter 4, by attribute, the surest first. */
const MARKS: [attribute: string, RegExp, AxisKind][] = [
  ["standard_name", /^(grid_latitude|projection_y_.*)$/, "y"],
  ["standard_name", /^(grid_longitude|projection_x_.*)$/, "x"],
  ["units", /^deg(rees?)?[_ ]?n(orth)?$/i, "latitude"],
  ["units", /^deg(rees?)?[_ ]?e(ast)?$/i, "longitude"],
  ["standard_name", /^latitude$/, "latitude"],
  ["standard_name", /^longitude$/, "longitude"],
  ["standard_name", /^time$/, "time"],
  ["axis", /^t$/i, "time"],
  ["axis", /^z$/i, "level"],
  ["positive", /^(up|down)$/i, "level"],
];
const NAMES: [RegExp, AxisKind][] = [
  [/^(\w+_|[xt])?lat(itude)?s?(_?\d+d?|_rho|_[uvtm])?$/i, "latitude"],
  [/^(\w+_|[xt])?(lon|lng|long(itude)?)s?(_?\d+d?|_rho|_[uvtm])?$/i, "longitude"],
  [/^((\w+_)?times?(_counter|_?\d)?|t|(date(time)?|timestamp|year|month|week|day|hour|step|frame)s?)$/i, "time"],
  [/^(n?y|yc|rlat|northing|south_north|eta_rho|rows?|n?j)$/i, "y"],
  [/^(n?x|xc|rlon|easting|west_east|xi_rho|col(umn)?s?|n?i)$/i, "x"],
  [/^(z|\w*lev(el)?s?|depth\w?|height|altitude|pressure|isobaric\w*|layer|bottom_top|s_rho)$/i, "level"],
];

export function kindOfName(name: string): AxisKind {
  return NAMES.find(([pattern]) => pattern.test(shortName(name).replace(/^.*\./, "")))?.[1] ?? "other";
}

export function kindOf(info: VariableInfo): AxisKind {
  if (isTimeUnit(attributeOf(info, "units"))) return "time";
  const marked = MARKS.find(([attribute, pattern]) => pattern.test(attributeOf(info, attribute)))?.[2];
  // With another unit, a name such as rad_long is no longitude.
  const named =
    isAngle(kindOfName(info.name)) && !/^(|deg.*|°.*)$/i.test(attributeOf(info, "units"))
      ? "other"
      : kindOfName(info.name);
  const axis = attributeOf(info, "axis").toLowerCase();
  const kind = marked ?? (!isAngle(named) && (axis === "x" || axis === "y") ? axis : named);
  // Text may spell dates, and is otherwise a name.
  return info.kind === "text" && kind !== "time" ? "other" : kind;
}

export function isAngle(kind: AxisKind): boolean {
  return kind === "latitude" || kind === "longitude";
}

export function isHorizontal(kind: AxisKind): boolean {
  return isAngle(kind) || kind === "y" || kind === "x";
}

/** The names in an attribute that lists variables, such as `area: cell_area`. */
export function namesIn(info: VariableInfo, attribute: string): string[] {
  return attributeOf(info, attribute)
    .split(/[\s,]+/)
    .flatMap((word) => (word && !word.endsWith(":") ? shortName(word) : []));
}
