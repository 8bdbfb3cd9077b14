import { InputError } from "../core/errors";
import type { Metric } from "../core/graph/graph";
import { createMatrix } from "../core/linalg/matrix";
import { entryCount, type Tensor } from "../core/tensor";
import { checkLimit } from "../formats/limits";
import { formatTime } from "../time/stamps";
import type { DataSpec } from "./data-schema";
import type { Dataset } from "./dataset";
import { checkDistinct } from "./labels";
import type { AxisFacts } from "./layouts/layout";
import { joinFactors } from "./load";
import type { Reader } from "./reader";

/** Lists of lists of numbers, to any depth. `null` and NaN mean "no value". */
export type Nested = ArrayLike<number | null> | readonly Nested[];

/** What is known of the nodes along one axis. */
export interface AxisArrays {
  labels?: readonly (string | number)[];
  /** Dates, or milliseconds since 1970. */
  times?: ArrayLike<number> | readonly Date[];
  displayNames?: readonly string[];
  /** A row for each node. Under `haversine`, the latitude and then the longitude. */
  coordinates?: readonly ArrayLike<number>[];
  metric?: Metric;
}

/** A signal in memory. */
export interface SignalArrays {
  /** An axis for each factor, and perhaps one more of channels: nested lists, or flat with the last axis varying fastest. */
  values: Nested | { shape: readonly number[]; data: ArrayLike<number> };
  axes?: readonly (AxisArrays | null | undefined)[];
  channels?: readonly string[];
  /** One for all channels, or one for each. */
  unit?: string | readonly string[];
}

function tensorOf(values: SignalArrays["values"]): Tensor {
  if ("shape" in values) {
    if (values.data.length === entryCount(values.shape))
      return { shape: [...values.shape], data: Float64Array.from(values.data) };
    throw new InputError(
      `there are ${values.data.length} values for a shape of ${values.shape.join(" × ")}. Make them agree.`,
    );
  }
  const shape: number[] = [];
  for (let list: unknown = values; typeof list === "object" && list; list = (list as Nested)[0])
    shape.push((list as Nested).length);
  checkLimit("entries", entryCount(shape), "values");
  const data = new Float64Array(entryCount(shape));
  let at = 0;
  const copy = (item: unknown, path: number[]): void => {
    const isLeaf = path.length === shape.length;
    if (isLeaf ? item !== null && typeof item !== "number" : (item as Nested | null)?.length !== shape[path.length])
      throw new InputError(
        `values[${path.join("][")}] must be ${isLeaf ? "a number or null" : `a list of ${shape[path.length]}, as the first is`}.`,
      );
    if (isLeaf) data[at++] = (item as number | null) ?? NaN;
    else for (let i = 0; i < shape[path.length]; i++) copy((item as Nested)[i], [...path, i]);
  };
  copy(values, []);
  return { shape, data };
}

function axisOf(arrays: AxisArrays, size: number, name: string): { labels: string[] | null; facts: AxisFacts } {
  for (const key of ["labels", "times", "displayNames", "coordinates"] as const) {
    const length = arrays[key]?.length ?? size;
    if (length !== size) throw new InputError(`there are ${length} ${key} for ${size} ${name}. Give one for each.`);
  }
  const { coordinates: rows, metric = "euclidean" } = arrays;
  const times = arrays.times && Float64Array.from(arrays.times as ArrayLike<number>, Number);
  if (times?.some((time) => Number.isNaN(+new Date(time))))
    throw new InputError(`a time of ${name} is not valid. Give dates, or milliseconds since 1970.`);
  const cols = metric === "haversine" ? 2 : (rows?.[0].length ?? 0);
  const faulty =
    rows?.findIndex(
      (row) =>
        row.length !== cols ||
        !Array.from(row).every(Number.isFinite) ||
        (metric === "haversine" && Math.abs(row[0]) > 90),
    ) ?? -1;
  if (faulty >= 0)
    throw new InputError(
      `coordinates[${faulty}] of ${name} must be ${metric === "haversine" ? "a latitude and a longitude" : `${cols} finite numbers`}.`,
    );
  const names =
    metric === "haversine"
      ? ["latitude", "longitude"]
      : Array.from({ length: cols }, (_, c) => (cols <= 3 ? "xyz"[c] : `feature ${c + 1}`));
  const labels = arrays.labels?.map(String) ?? (times ? Array.from(times, formatTime) : null);
  return {
    labels: labels && checkDistinct(labels, () => ({})),
    facts: {
      times,
      displayNames: arrays.displayNames?.slice(),
      points: rows && { coordinates: createMatrix(size, cols, (i, c) => rows[i][c]), metric, names },
    },
  };
}

/**
 * A dataset of arrays in memory, joined with a study's factors as a file's signal is. A `knn` graph with
 * `"from": "signal"` takes the coordinates. A factor can name a file only where a `reader` is given.
 */
export async function datasetOf(
  arrays: SignalArrays,
  study: Omit<DataSpec, "signal">,
  reader: Reader,
): Promise<Dataset> {
  const { shape, data } = tensorOf(arrays.values);
  const count = study.factors.length;
  if (shape.length !== count && shape.length !== count + 1)
    throw new InputError(
      `the values' shape is ${shape.join(" × ")}, but there are ${count} factors. Give one for each axis but the channels.`,
      { key: ["factors"] },
    );
  if (!data.length || data.includes(Infinity) || data.includes(-Infinity))
    throw new InputError("the values are empty or infinite. Replace infinite ones by NaN.");
  const width = shape[count] ?? 1;
  const names = arrays.channels ?? Array.from({ length: width }, (_, c) => `channel ${c + 1}`);
  const units =
    typeof arrays.unit === "object" ? [...arrays.unit] : names.map(() => (arrays.unit as string | undefined) ?? null);
  if (names.length !== width || units.length !== width)
    throw new InputError(`the values have ${width} channels. Give a name and a unit for each, or none.`);
  const values = { shape: [...shape.slice(0, count), width], data };
  const axes = study.factors.map(({ name }, f) => axisOf(arrays.axes?.[f] ?? {}, shape[f], name));
  const signal = {
    values,
    channels: shape.length > count ? [...names] : null,
    units,
    outside: null,
    observed: null,
    test: null,
  };
  const dataset = await joinFactors(
    study,
    { signal, labels: axes.map(({ labels }) => labels), axes: axes.map(({ facts }) => facts) },
    reader,
  );
  reader.unstated.suspicions({ ...study, signal: undefined }, dataset).forEach(reader.notify);
  return dataset;
}
