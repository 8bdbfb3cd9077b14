import { InputError, type KeyPath } from "../../core/errors";
import { entryCount, range, unfold } from "../../core/tensor";
import type { Container, VariableInfo } from "../../formats/data-file";
import { decodeTimes, isTimeUnit } from "../../time/cf-time";
import { timeReadings } from "../../time/stamps";
import { attributeOf, shortName, storedOf } from "./stored-array";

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
  // With another unit, a name such as rad_long is no longitude, and T no time.
  const [said, units] = [kindOfName(info.name), attributeOf(info, "units")];
  const isBelied = isAngle(said)
    ? !/^(|deg.*|°.*)$/i.test(units)
    : said === "time" && /^(°|deg|celsius|kelvin|[CFK]$)/i.test(units);
  const named = isBelied ? "other" : said;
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

/** A variable that names, dates or places the nodes along one axis of an array, or the cells of two. */
export interface Coordinate {
  info: VariableInfo;
  kind: AxisKind;
  /** The array's axes, ascending. */
  axes: number[];
  /** Whether it is named after its axis, as NetCDF's coordinate variables are. */
  own: boolean;
  /** Empty for text. */
  numbers: Float64Array;
  /** Its text, or its dates. */
  texts: string[] | null;
  times: Float64Array | null;
}

/** The shortest decimal that single precision stores as this number: 40.1 for 40.099998474. */
function shortest(value: number): number {
  if (Number.isInteger(value) || !Number.isFinite(value)) return value;
  if (Math.fround(value) !== value) return +value.toPrecision(14);
  let digits = 6;
  while (Math.fround(+value.toPrecision(digits)) !== value) digits++;
  return +value.toPrecision(digits);
}

/**
 * The array's axis for each of the variable's, or -1 for one of length 1 that it lacks; null if they do not fit. Without
 * names only lengths can tell. Where axes have the same, those of one variable, or else the `listed` ones, go in order.
 */
function fit(info: VariableInfo, array: VariableInfo, listed: VariableInfo[]): number[] | null {
  if (info.dimensions?.every(Boolean) && array.dimensions) {
    const axes = info.dimensions.map((name) => array.dimensions?.indexOf(name) ?? -1);
    return axes.every((axis, at) => (array.shape[axis] ?? 1) === info.shape[at]) ? axes : null;
  }
  const axes = info.shape.map((length, at) => {
    const alike = range(0, array.shape.length).filter((axis) => array.shape[axis] === length);
    const own = range(0, info.shape.length).filter((axis) => info.shape[axis] === length);
    const rivals = listed.filter(({ shape }) => entryCount(shape) === length);
    if (length === 1) return -1;
    if (own.length === alike.length) return alike[own.indexOf(at)];
    return rivals.length === alike.length ? alike[rivals.indexOf(info)] : undefined;
  });
  return axes.every((axis) => axis !== undefined) ? axes : null;
}

function readCoordinate(
  container: Container,
  info: VariableInfo,
  places: number[],
  file: string,
): Omit<Coordinate, "own"> {
  const [kind, axes] = [kindOf(info), places.filter((axis) => axis >= 0)];
  const bare = { info, kind, axes: axes.toSorted((a, b) => a - b), texts: null, times: null };
  if (info.kind === "text") {
    const variable = container.read(info.name);
    const texts = variable.kind === "text" ? variable.values : [];
    const readings = kind === "time" ? timeReadings(texts) : [];
    return { ...bare, numbers: new Float64Array(), texts, times: readings.length === 1 ? readings[0] : null };
  }
  const count = info.shape.map((length, at) => (places[at] < 0 ? 1 : length));
  const data = storedOf(container, info, file).slab({ start: count.map(() => 0), count });
  const shape = count.filter((_, at) => places[at] >= 0);
  const dates =
    kind === "time" && decodeTimes(data, attributeOf(info, "units"), attributeOf(info, "calendar"), info.type);
  const numbers = (axes[0] > axes[1] ? unfold({ shape, data }, 1).data : data).map(shortest);
  if (isAngle(kind)) {
    const most = kind === "latitude" ? 90 : 720;
    return { ...bare, numbers: numbers.map((angle) => (Math.abs(angle) <= most ? angle : NaN)) };
  }
  return dates ? { ...bare, numbers, texts: dates.labels, times: dates.times } : { ...bare, numbers };
}

/** The array's axes of time. */
export function timeAxesOf({ variables }: Container, { shape, dimensions }: VariableInfo): number[] {
  return range(0, shape.length).filter((axis) => {
    const name = dimensions?.[axis] ?? "";
    const own = variables.find((other) => other.name === name);
    return (own ? kindOf(own) : kindOfName(name)) === "time";
  });
}

/**
 * The array's coordinates: those named after its axes, and then those of the `others` that lie along them. With
 * `inOrder`, the order of those settles which of two axes of one length each lies along.
 */
export function coordinatesAmong(
  container: Container,
  array: VariableInfo,
  others: VariableInfo[],
  file: string,
  inOrder: boolean,
): Coordinate[] {
  const timeAxes = timeAxesOf(container, array);
  const own = container.variables.filter(({ name }) => array.dimensions?.includes(name));
  const usable = [...new Set([...own, ...others])].filter(
    (info) => info.name !== array.name && info.kind !== "sparse" && info.type !== "other",
  );
  return usable.flatMap((info): Coordinate[] => {
    // Some models repeat their positions at every step.
    const places = fit(info, array, inOrder ? usable : [])?.map((axis) =>
      isHorizontal(kindOf(info)) && timeAxes.includes(axis) ? -1 : axis,
    );
    const count = places?.filter((axis) => axis >= 0).length ?? 0;
    const fits = places && (count === 1 || (count === 2 && isHorizontal(kindOf(info))));
    return fits ? [{ ...readCoordinate(container, info, places, file), own: own.includes(info) }] : [];
  });
}

/** The coordinates named after the array's axes, and then those that a study names at `key`. */
export function statedCoordinates(
  container: Container,
  array: VariableInfo,
  file: string,
  names: string[],
  key: KeyPath,
): Coordinate[] {
  const stated = names.flatMap((name) => container.variables.filter((info) => info.name === name));
  const found = coordinatesAmong(container, array, stated, file, true);
  const lost = names.findIndex((name) => !found.some(({ info }) => info.name === name));
  if (lost < 0) return found;
  const place = { key: [...key, lost] };
  const reason = `there is no variable "${names[lost]}" that lies along the axes of "${array.name}". Name another, or remove it.`;
  throw new InputError(reason, place, [{ title: `Remove "${names[lost]}"`, edits: [place] }]);
}

export function along(coordinates: Coordinate[], axis: number): Coordinate[] {
  return coordinates.filter(({ axes }) => axes.length === 1 && axes[0] === axis);
}

/** The coordinate that says most of an axis' nodes: its dates, or else the one named after it. */
export function mainCoordinate(coordinates: Coordinate[], axis: number): Coordinate | undefined {
  const all = along(coordinates, axis);
  const placing = all.filter(({ kind }) => isHorizontal(kind));
  // Stations have two positions, and perhaps the dates on which they opened.
  if (placing.length > 1 && placing.some(({ kind }) => kind !== placing[0].kind)) return all.find(({ own }) => own);
  const own = all.find((coordinate) => coordinate.own);
  if (own && own.kind !== "time") return own;
  return all.find(({ times }) => times) ?? own ?? all.find(({ kind }) => kind !== "other");
}

export function kindOfAxis(array: VariableInfo, coordinates: Coordinate[], axis: number): AxisKind {
  return mainCoordinate(coordinates, axis)?.kind ?? kindOfName(array.dimensions?.[axis] ?? "");
}

/** The north and east coordinates, in degrees where the file has them, with the one or two axes that they span. */
export function positionsOf(coordinates: Coordinate[]): { north: Coordinate; east: Coordinate; axes: number[] } | null {
  for (const kinds of [
    ["latitude", "longitude"],
    ["y", "x"],
  ]) {
    const [north, east] = kinds.map((wanted) => coordinates.find(({ kind }) => kind === wanted));
    const axes = north && east && [...new Set([...north.axes, ...east.axes])];
    if (axes && axes.length <= 2) return { north, east, axes };
  }
  return null;
}
