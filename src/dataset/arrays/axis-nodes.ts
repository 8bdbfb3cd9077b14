import type { Notify } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { createMatrix } from "../../core/linalg/matrix";
import { range } from "../../core/tensor";
import type { VariableInfo } from "../../formats/data-file";
import { isTimeUnit } from "../../time/cf-time";
import { listed } from "../labels";
import type { AxisFacts } from "../layouts/layout";
import type { ArraySelection } from "./array-selection";
import { along, type Coordinate, kindOfAxis, mainCoordinate, positionsOf } from "./coordinates";
import { attributeOf, axisRefOf, shortName } from "./stored-array";

/** Six decimals of a degree are a decimetre. */
const DECIMALS = 6;

/** Positions from each node's north and east. On a plane, x comes first. */
function cellPoints(
  names: string[],
  inDegrees: boolean,
  size: number,
  at: (node: number, c: number) => number,
): Points {
  const order = inDegrees ? [0, 1] : [1, 0];
  const coordinates = createMatrix(size, 2, (node, c) => at(node, order[c]));
  return { coordinates, metric: inDegrees ? "haversine" : "euclidean", names: order.map((c) => names[c]) };
}

/** The cells of two axes that hold data and have a position, as the nodes of one factor. */
export function cellNodes(
  array: VariableInfo,
  { picks, coordinates }: ArraySelection,
  axes: number[],
  filled: Uint8Array,
  variables: VariableInfo[],
): { cells: Int32Array; labels: string[]; facts: AxisFacts } {
  const [rows, cols] = axes.map((axis, at) => {
    const main = mainCoordinate(coordinates, axis);
    const own = axisRefOf(array, axis);
    const name = main ? shortName(main.info.name) : typeof own === "string" ? own : "yx"[at];
    const described = [...(main?.info.attributes ?? [])].filter(([key]) =>
      /^(standard_name|long_name|units|axis)$/.test(key),
    );
    return {
      name,
      coordinates: Float64Array.from(picks[axis], (index) => main?.numbers[index] ?? index),
      attributes: Object.fromEntries(described),
    };
  });
  const width = cols.coordinates.length;
  const placeOf = (cell: number, c: number): number => (c ? cell % width : Math.floor(cell / width));
  const valueOf = (coordinate: Coordinate, cell: number): number =>
    coordinate.numbers[
      coordinate.axes.reduce(
        (entry, axis) => entry * array.shape[axis] + picks[axis][placeOf(cell, axes.indexOf(axis))],
        0,
      )
    ];
  const own = coordinates.filter((coordinate) => coordinate.axes.every((axis) => axes.includes(axis)));
  const found = positionsOf(own);
  const given = found?.axes.length === 2 ? [found.north, found.east] : null;
  const names = given?.map(({ info }) => shortName(info.name)) ?? [rows.name, cols.name];
  const position = (cell: number, c: number): number =>
    given ? valueOf(given[c], cell) : (c ? cols : rows).coordinates[placeOf(cell, c)];
  const curved = own.filter((coordinate) => coordinate.axes.length === 2);
  const isPlaced = (cell: number): boolean =>
    !Number.isNaN(position(cell, 0) + position(cell, 1)) &&
    curved.every((other) => !Number.isNaN(valueOf(other, cell)));
  const cells = Int32Array.from(range(0, filled.length).filter((cell) => filled[cell] && isPlaced(cell)));
  const inDegrees = given?.[0].kind === "latitude";
  const shown = (value: number): number => (inDegrees ? +value.toFixed(DECIMALS) : value);
  const words = inDegrees ? ["lat", "lon"] : names;
  const spelled = Array.from(cells, (cell) => words.map((name, c) => `${name} ${shown(position(cell, c))}`).join(" "));
  // Ocean grids overlap at their seams.
  const seen = new Map<string, number>();
  const labels = spelled.map((label) => {
    const count = seen.set(label, (seen.get(label) ?? 0) + 1).get(label);
    return count === 1 ? label : `${label} (${count})`;
  });
  const points = cellPoints(names, inDegrees, cells.length, (node, c) => position(cells[node], c));
  const mapped = variables.find(({ name }) => shortName(name) === attributeOf(array, "grid_mapping"))?.attributes;
  const mapping = mapped && Object.fromEntries([...mapped].filter(([key]) => !/^_|^GeoTransform$/.test(key)));
  const crs = inDegrees ? undefined : (mapping?.crs_wkt ?? mapping?.spatial_ref);
  return {
    cells,
    labels,
    facts: { role: "place", points: { ...points, ...(crs && { crs }) }, raster: { rows, cols, cells, mapping } },
  };
}

const textsAt = ({ texts, numbers }: Coordinate, picks: number[]): string[] =>
  picks.map((index) => texts?.[index] ?? String(numbers[index]));
const areLabels = (texts: string[]): boolean =>
  new Set(texts).size === texts.length && texts.every((text) => text && text !== "NaN");

/** An axis' picks in the order of time, and without the stations that have no position. */
export function usablePicks(
  array: VariableInfo,
  { picks, coordinates }: ArraySelection,
  axis: number,
  notify: Notify,
): number[] {
  const times = mainCoordinate(coordinates, axis)?.times;
  if (times) return picks[axis].toSorted((a, b) => times[a] - times[b]);
  const found = positionsOf(along(coordinates, axis));
  const isLost = (index: number): boolean =>
    Number.isNaN(found && found.north.numbers[index] + found.east.numbers[index]);
  const lost = picks[axis].filter(isLost);
  if (!lost.length || lost.length === picks[axis].length) return picks[axis];
  const { labels } = axisNodes(array, { picks: picks.with(axis, lost), coordinates }, axis, true, () => {});
  notify({
    code: "left-out",
    text: `${lost.length} nodes of ${axisRefOf(array, axis)} have no coordinates and are left out: ${listed(labels ?? lost.map(String))}. Add theirs to use them.`,
  });
  return picks[axis].filter((index) => !isLost(index));
}

function checkTimes({ info, times }: Coordinate, labels: string[], notify: Notify): void {
  const [units, calendar] = ["units", "calendar"].map((name) => attributeOf(info, name));
  if (!times && isTimeUnit(units))
    notify({
      code: "times-not-understood",
      text: `The times of ${info.name} ("${units}"${calendar && `, calendar "${calendar}"`}) are not understood, or some are missing, so its steps count as even. Save them as CF describes, such as "hours since 2020-01-01".`,
    });
  if (times && !areLabels(labels))
    notify({
      code: "repeated-times",
      text: `The time ${labels.find((label, at) => labels.indexOf(label) < at)} occurs twice in ${info.name}, so its steps have no dates and count as even. Remove the repeats.`,
    });
}

function checkDigits({ info, texts, numbers }: Coordinate, notify: Notify): void {
  if (!texts && /^[iu]8$/.test(info.type ?? "") && numbers.some((id) => Math.abs(id) > Number.MAX_SAFE_INTEGER))
    notify({
      code: "rounded-ids",
      text: `The IDs in ${info.name} are rounded, as they have over 15 digits. Save them as text to keep them.`,
    });
}

/**
 * What the file says of the nodes along one axis. Where a study does not state its `axes`, only names, whole numbers and
 * dates along the axis itself are labels, and the rest is for display, so that its nodes keep their numbers.
 */
export function axisNodes(
  array: VariableInfo,
  { picks: all, coordinates }: ArraySelection,
  axis: number,
  stated: boolean,
  notify: Notify,
): { labels: string[] | null; facts: AxisFacts } {
  const [picks, main, kind] = [all[axis], mainCoordinate(coordinates, axis), kindOfAxis(array, coordinates, axis)];
  const isId = ({ info }: Coordinate): number => Number(attributeOf(info, "cf_role") !== "");
  const isName = ({ info }: Coordinate): number => Number(/name/i.test(info.name));
  const names = along(coordinates, axis)
    .filter((other) => other !== main && other.kind === "other")
    .sort((a, b) => isId(b) - isId(a) || isName(a) - isName(b));
  const counts = main && !main.texts && main.numbers.every((value, at) => value === at + Number(main.numbers[0] === 1));
  const isPlain = main?.own && (main.texts || /^[iu]/.test(main.info.type ?? ""));
  const choices = stated ? (counts && kind === "other" ? [...names, main] : [main, ...names]) : isPlain ? [main] : [];
  const naming = choices.find((choice) => choice && areLabels(textsAt(choice, picks)));
  const shown = names.findLast((other) => other !== naming && other.texts) ?? (naming ? undefined : main);
  if (main) checkTimes(main, textsAt(main, picks), notify);
  if (naming) checkDigits(naming, notify);
  const found = positionsOf(along(coordinates, axis));
  const position = found && [found.north, found.east];
  const points =
    position &&
    cellPoints(
      position.map(({ info }) => shortName(info.name)),
      position[0].kind === "latitude",
      picks.length,
      (node, c) => position[c].numbers[picks[node]],
    );
  const times = naming?.times;
  const isPlaced = points && !points.coordinates.data.includes(NaN);
  return {
    labels: naming ? textsAt(naming, picks) : null,
    facts: {
      role: kind === "time" ? "time" : isPlaced || kind !== "other" ? "place" : undefined,
      displayNames: shown && textsAt(shown, picks),
      times: times && Float64Array.from(picks, (index) => times[index]),
      calendar: times ? attributeOf(naming.info, "calendar") : undefined,
      points: isPlaced ? points : null,
      indexed: !stated && Boolean(naming?.texts),
    },
  };
}
