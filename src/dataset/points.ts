import { InputError, type KeyPath } from "../core/errors";
import type { Points } from "../core/graph/graph";
import { createMatrix } from "../core/linalg/matrix";
import { forEachEntry, range, type Tensor } from "../core/tensor";
import type { Table } from "../formats/data";
import { parseDegrees, parseNumber } from "../formats/table/numbers";
import type { GraphSpec } from "./schema";
import { checkDistinct, matchLabels } from "./labels";
import { columnOf, numberAt } from "./sheet";
import { denseOf, type Source, variableOf } from "./source";

type Knn = Extract<GraphSpec, { kind: "knn" }>;

/** The column of labels: the one that names most of the known nodes, or else a first column that is no coordinate. */
export function labelColumn(table: Table, known: string[] | null, used: number[]): number {
  const free = range(0, table.rows[0].length).filter((column) => !used.includes(column));
  const cells = (column: number): string[] => table.rows.map((row) => row[column]);
  const hits = free.map((column) => (known ? matchLabels(known, cells(column)).filter((at) => at >= 0).length : 0));
  const best = Math.max(0, ...hits);
  if (best) return free[hits.indexOf(best)];
  const named = /^$|id$|name|label|station|sensor|node/i.test(table.header?.[0] ?? "-");
  const distinct = new Set(cells(0)).size === table.rows.length;
  return free[0] === 0 && distinct && (named || parseNumber(table.rows[0][0]) === null) ? 0 : -1;
}

export function loadPoints(
  source: Source,
  spec: Knn,
  known: string[] | null,
  key: KeyPath,
): { points: Points; labels: string[] | null } {
  const { file, data } = source;
  const metric = spec.metric ?? "euclidean";
  const checked = (points: Points, lines?: ArrayLike<number>): Points => {
    const { cols, data: values } = points.coordinates;
    if (metric === "haversine" && cols !== 2) {
      throw new InputError('haversine needs two columns. Set "columns" to the latitude and the longitude.', { key });
    }
    values.forEach((value, e) => {
      const place = { file, line: lines?.[Math.floor(e / cols)] };
      if (!Number.isFinite(value))
        throw new InputError(`a value of ${points.names[e % cols]} is missing. Fill it in, or remove its row.`, place);
      if (metric === "haversine" && e % 2 === 0 && Math.abs(value) > 90) {
        throw new InputError(`latitude ${value} is outside -90 to 90. Are latitude and longitude swapped?`, place);
      }
    });
    return points;
  };
  if (data.kind !== "table") {
    const { shape, data: values } = denseOf(variableOf(source, spec.variable, key), file);
    const coordinates = { rows: shape[0], cols: values.length / shape[0], data: values };
    return { points: checked({ coordinates, metric, names: axisNames(coordinates.cols) }), labels: null };
  }
  const { table } = data;
  const stated = spec.columns?.map((name, at) => columnOf(table, name, [...key, "columns", at]));
  const id = spec.id
    ? columnOf(table, spec.id, [...key, "id"])
    : labelColumn(table, table.header && known, stated ?? []);
  const parse = metric === "haversine" ? parseDegrees : parseNumber;
  // No angle runs into thousands.
  const numeric = metric === "haversine" ? { ...table, roleOf: () => "decimal" as const } : table;
  const features = (stated ?? range(0, table.rows[0].length).filter((column) => column !== id)).flatMap((column) => {
    const name = table.header?.[column] ?? `column ${column + 1}`;
    const cells = table.rows.map((row) => row[column]);
    if (metric === "haversine" || cells.filter((cell) => parse(cell) === null).length < cells.length / 2) {
      return [{ name, at: (row: number): number => numberAt(numeric, row, column, parse) }];
    }
    return [...new Set(cells)].map((kind) => ({
      name: `${name} = ${kind}`,
      at: (row: number): number => Number(cells[row] === kind),
    }));
  });
  const coordinates = createMatrix(table.rows.length, features.length, (row, c) => features[c].at(row));
  return {
    points: checked({ coordinates, metric, names: features.map(({ name }) => name) }, table.lines),
    labels:
      id < 0
        ? null
        : checkDistinct(
            table.rows.map((row) => row[id]),
            file,
            (at) => table.lines[at],
          ),
  };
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
