import { InputError, type KeyPath, type Place } from "../core/errors";
import type { Points } from "../core/graph/graph";
import { createMatrix } from "../core/linalg/matrix";
import { parseNumber, wholeLabel } from "../core/numerals";
import { forEachEntry, range, type Tensor } from "../core/tensor";
import { checkLimit } from "../formats/limits";
import { parseDegrees, parsePosition } from "../formats/table/numbers";
import { cellsOf } from "../formats/table/table";
import { splitUnit } from "../formats/table/units";
import type { GraphSpec } from "./data-schema";
import { checkDistinct } from "./labels";
import { isInDegrees } from "./places/systems";
import type { Unstated } from "./reader";
import { columnOf, groupsOf, headingOf, numberReader, placeOf, type Sheet } from "./sheet";
import { denseOf, type Source, variableOf } from "./source";

export type Knn = Extract<GraphSpec, { kind: "knn" }>;

/** Positions, and the rows among them that give none. Those rows hold NaN. */
export interface Located {
  points: Points;
  labels: string[] | null;
  unplaced: Set<number>;
}

/** The rows without a position, which are an error unless the nodes have labels by which to leave them out. */
function unplacedRows(
  { coordinates, metric, names }: Points,
  { missing = [] }: Knn,
  isLabelled: boolean,
  place: (row: number) => Place,
  key: KeyPath,
): Set<number> {
  const { rows, cols, data } = coordinates;
  if (metric === "haversine" && cols !== 2)
    throw new InputError('haversine needs two columns. Set "columns" to the latitude and the longitude.', { key });
  const unplaced = new Set<number>();
  for (let row = 0; row < rows; row++) {
    const start = row * cols;
    if (missing.length && data.subarray(start, start + cols).every((value) => missing.includes(value)))
      data.fill(NaN, start, start + cols);
    for (let c = 0; c < cols; c++) {
      if (Number.isFinite(data[start + c])) continue;
      if (!isLabelled)
        throw new InputError(`a value of ${names[c]} is missing. Fill it in, or remove its row.`, place(row));
      unplaced.add(row);
    }
    if (metric === "haversine" && Math.abs(data[start]) > 90)
      throw new InputError(
        `latitude ${data[start]} is outside -90 to 90. Are latitude and longitude swapped?`,
        place(row),
      );
  }
  return unplaced;
}

/** Under these headings, text with digits is a faulty number. Under others, text names categories. */
const AXIS = /^([xyz]|easting|northing|(rechts|hoch|ost|nord)wert|utm[xy]|[xy]coord)$/i;

/** The positions or features in a table's columns. */
export function pointsIn(
  table: Sheet,
  spec: Knn,
  columns: number[],
  isLabelled: boolean,
  key: KeyPath,
): Omit<Located, "labels"> {
  const metric = spec.metric ?? "euclidean";
  // No angle runs into thousands.
  const read =
    metric === "haversine" ? numberReader({ ...table, roleOf: () => "decimal" }, parseDegrees) : numberReader(table);
  const features = columns.flatMap((column) => {
    const name = headingOf(table, column);
    if (metric === "haversine" && columns.length === 1 && table.coded(column).cells.some(parsePosition))
      return ["latitude", "longitude"].map((name, c) => ({
        name,
        at: (row: number): number => parsePosition(table.cell(row, column))?.[c] ?? NaN,
      }));
    const words = range(0, table.height).filter(
      (row) => Number.isNaN(table.plain(row, column)) && parseNumber(table.cell(row, column)) === null,
    );
    const isCoordinate =
      metric === "haversine" ||
      (AXIS.test(splitUnit(name).name) && words.some((row) => /\d/.test(table.cell(row, column))));
    if (isCoordinate || words.length < table.height / 2)
      return [{ name, at: (row: number): number => read(row, column) }];
    const { cells, codes } = table.coded(column);
    return cells.map((kind, code) => ({
      name: `${name} = ${kind}`,
      at: (row: number): number => Number(codes[row] === code),
    }));
  });
  checkLimit("entries", table.height * features.length, table.file);
  const coordinates = createMatrix(table.height, features.length, (row, c) => features[c].at(row));
  const points = {
    coordinates,
    metric,
    names: features.map(({ name }) => name),
    ...(metric === "euclidean" && table.crs && !isInDegrees(table.crs) && { crs: table.crs }),
  };
  return { points, unplaced: unplacedRows(points, spec, isLabelled, (row) => placeOf(table, row), key) };
}

export function loadPoints(
  source: Source,
  spec: Knn,
  known: string[] | null,
  key: KeyPath,
  unstated: Unstated,
): Located {
  const { file, data } = source;
  if (data.kind !== "table") {
    const { shape, data: values } = denseOf(variableOf(source, spec.variable, key), file);
    const coordinates = {
      rows: shape[0],
      cols: values.length / shape[0],
      data: spec.missing ? values.slice() : values,
    };
    const points = { coordinates, metric: spec.metric ?? "euclidean", names: axisNames(coordinates.cols) };
    return { points, labels: null, unplaced: unplacedRows(points, spec, false, () => ({ file }), key) };
  }
  const { table } = data;
  const stated = spec.columns?.map((name, at) => columnOf(table, name, [...key, "columns", at]));
  const id = spec.id
    ? columnOf(table, spec.id, [...key, "id"])
    : unstated.idColumn(table, table.header && known, stated ?? []);
  const columns = stated ?? range(0, table.width).filter((column) => column !== id);
  if (id < 0) return { ...pointsIn(table, spec, columns, false, key), labels: null };
  const labels = cellsOf(table, id).map((label) => (/e/i.test(label) ? wholeLabel(label) : label));
  if (table.coded(id).cells.length < table.height) {
    // A list of instruments or periods may name a station several times, at one position.
    const { firsts } = groupsOf([id, ...columns].map((column) => table.coded(column).codes));
    checkDistinct(
      firsts.map((row) => labels[row]),
      (at) => placeOf(table, firsts[at]),
    );
  }
  return { ...pointsIn(table, spec, columns, true, key), labels };
}

function axisNames(count: number): string[] {
  return range(0, count).map((c) => (count <= 3 ? "xyz"[c] : `feature ${c + 1}`));
}

/** Each node's channels, averaged over the other factors and over the entries that `counts`. */
export function meanPoints(
  values: Tensor,
  axis: number,
  spec: Knn,
  counts: (entry: number, index: Int32Array) => boolean,
): Points {
  const { shape, data } = values;
  const last = shape.length - 1;
  const coordinates = createMatrix(shape[axis], shape[last]);
  const seen = new Float64Array(coordinates.data.length);
  forEachEntry(shape, (entry, index) => {
    if (Number.isNaN(data[entry]) || !counts(entry, index)) return;
    coordinates.data[index[axis] * shape[last] + index[last]] += data[entry];
    seen[index[axis] * shape[last] + index[last]]++;
  });
  coordinates.data = coordinates.data.map((sum, e) => sum / (seen[e] || 1));
  return { coordinates, metric: spec.metric ?? "euclidean", names: axisNames(shape[last]) };
}
