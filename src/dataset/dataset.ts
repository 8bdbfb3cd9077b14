import { derive } from "../core/cache";
import { type Axis, axisOn } from "../core/graph/axis";
import { knnGraph } from "../core/graph/knn";
import { type Matrix, pickRows } from "../core/linalg/matrix";
import type { Quota } from "../core/selection/quotas";
import type { Outside } from "../core/selection/schedule";
import { held, isStream, type Stream, streamOn } from "../core/stream";
import { entryCount, placesIn, range, take, type Tensor } from "../core/tensor";
import type { Polygon } from "../formats/geojson";
import { limits } from "../formats/limits";
import type { GraphSpec } from "./data-schema";

/** What a study's files hold, checked and joined so that node i means the same node in every field. */
export interface Dataset<Values = Tensor | Stream> {
  factors: FactorData[];
  /** Null where the study has no data. */
  signal: Signal<Values> | null;
}

export interface FactorData extends Axis {
  /** The user's own basis, as given. */
  basis: Matrix | null;
  costs: Float64Array | null;
  /** Ascending indices. `exclude` also holds the nodes that have no data, and those that an area bars. */
  include: number[];
  exclude: number[];
  places?: Places;
}

/** An area of the study, as it is drawn. */
export interface Region {
  name: string;
  polygons: Polygon[];
  role: "allowed" | "forbidden" | "group" | "grid";
  least?: number;
  most?: number;
}

/** What a study says of a factor's places. */
export interface Places {
  regions: Region[];
  quotas: Quota[];
  /** The nodes outside the allowed area, or inside the forbidden one. */
  barred: number[];
  /** The nodes without any value, ascending. Without a signal, all are. */
  candidates: number[];
  /** Those of them that form the grid. */
  grid: number[];
}

/** Its values are a stream, which stays in the file, where they are too many to hold. */
export interface Signal<Values = Tensor | Stream> {
  /** One axis per factor and then always one of channels. NaN where the file has no value. */
  values: Values;
  /** The values with the readings that the study discards, where it does. */
  recorded?: Tensor;
  /** The names of the channels, or null where the data has no channel axis (that axis then has length 1). */
  channels: string[] | null;
  /** The unit of each channel; null where it is not known. */
  units: (string | null)[];
  /** Where the values are angles, the length of a full turn. */
  turn?: number;
  /** The cells of a lattice that lie outside the domain: a flag for each combination of the nodes of `axes`. */
  outside: Outside | null;
  /** One 0 or 1 for each entry of `values`. A stream has no masks. */
  observed: Uint8Array | null;
  test: Uint8Array | null;
}

/** An excerpt has about this many entries; or, of very long rows, this many rows while that is not too much. */
const EXCERPT = { entries: 1e7, rows: 96, most: 4e7 };
/** Of a signal too large to hold, a model learns from steps that make this many entries, and from no fewer than this. */
const WINDOW = { entries: 2 ** 25, steps: 48 };

/** Whether the values, if there are any, are in memory. */
export function isHeld(dataset: Dataset): dataset is Dataset<Tensor> {
  return !dataset.signal || !isStream(dataset.signal.values);
}

function flagsOn(flags: Uint8Array, shape: number[], axis: number, nodes: number[]): Uint8Array {
  const [outer, inner] = [entryCount(shape.slice(0, axis)), entryCount(shape.slice(axis + 1))];
  const kept = new Uint8Array(outer * nodes.length * inner);
  for (let o = 0, at = 0; o < outer; o++) {
    for (const node of nodes)
      for (let i = 0; i < inner; i++) kept[at++] = node < 0 ? 0 : flags[(o * shape[axis] + node) * inner + i];
  }
  return kept;
}

/** The signal, with its masks, on the given nodes of one factor. A node of -1 has no values. */
export function signalOn<Values extends Tensor | Stream>(
  signal: Signal<Values>,
  axis: number,
  nodes: number[],
): Signal<Values> {
  const { values, recorded, observed, test, outside } = signal;
  const mask = (flags: Uint8Array | null): Uint8Array | null => flags && flagsOn(flags, values.shape, axis, nodes);
  const sizes = outside?.axes.map((f) => values.shape[f]) ?? [];
  return {
    ...signal,
    values: (isStream(values) ? streamOn(values, axis, nodes) : take(values, axis, nodes)) as Values,
    ...(recorded && { recorded: take(recorded, axis, nodes) }),
    observed: mask(observed),
    test: mask(test),
    outside: outside?.axes.includes(axis)
      ? { ...outside, flags: flagsOn(outside.flags, sizes, outside.axes.indexOf(axis), nodes) }
      : outside,
  };
}

/** The data set on some nodes of one factor. Nearest neighbours are found anew among them, where `graph` asks for those. */
export function datasetOn<Values extends Tensor | Stream>(
  { factors, signal }: Dataset<Values>,
  f: number,
  nodes: number[],
  graph?: GraphSpec,
): Dataset<Values> {
  const { basis, costs, include, exclude, size } = factors[f];
  const position = placesIn(nodes, size);
  const within = (list: number[]): number[] => list.map((node) => position[node]).filter((at) => at >= 0);
  const factor: FactorData = {
    ...axisOn(factors[f], nodes),
    basis: basis && pickRows(basis, nodes),
    costs: costs && Float64Array.from(nodes, (node) => costs[node]),
    include: within(include),
    exclude: within(exclude),
  };
  if (graph?.kind === "knn" && factor.points)
    factor.graph = knnGraph(factor.points, Math.min(graph.k, nodes.length - 1), graph.weights ?? "gaussian");
  return { factors: factors.with(f, factor), signal: signal && signalOn(signal, f, nodes) };
}

/** The data set with all of its values in memory. */
export function inMemory(dataset: Dataset): Dataset<Tensor> {
  if (isHeld(dataset)) return dataset;
  const signal = dataset.signal as Signal;
  return { ...dataset, signal: { ...signal, values: held(signal.values) } };
}

/** A data set in memory: itself, or the first rows of one that is too large. */
export function excerptOf(dataset: Dataset): Dataset<Tensor> {
  if (isHeld(dataset)) return dataset;
  const { values } = dataset.signal as Signal;
  return derive(values, "excerpt", () => {
    const width = entryCount(values.shape.slice(1));
    const entries = Math.max(EXCERPT.entries, Math.min(EXCERPT.most, EXCERPT.rows * width));
    return inMemory(datasetOn(dataset, 0, range(0, Math.min(values.shape[0], Math.ceil(entries / width)))));
  });
}

/** How many steps of a signal are held at once. */
export function windowLength({ values }: Signal, axis: number): number {
  if (!isStream(values)) return values.shape[axis];
  const entries = Math.min(WINDOW.entries, limits.entries);
  return Math.max(WINDOW.steps, Math.floor(entries / entryCount(values.shape.with(axis, 1))));
}

/** The steps before `end`, in memory: all of them, or the latest of a signal too large to hold. */
export function stepsUpTo(whole: Dataset, axis: number, end: number): Dataset<Tensor> {
  if (isHeld(whole) && end === whole.factors[axis].size) return whole;
  const start = Math.max(0, end - windowLength(whole.signal as Signal, axis));
  return derive(whole, `steps ${axis} ${end}`, () => inMemory(datasetOn(whole, axis, range(start, end))));
}

/** The factor whose nodes are places: the one that the study gives candidates or areas, or else the first with positions; or -1. */
export function placeFactor({ factors }: Dataset): number {
  const stated = factors.findIndex(({ places }) => places);
  return stated >= 0 ? stated : factors.findIndex(({ points, role }) => points && role === "place");
}

/** Whether errors and values of the channels can be pooled. */
export function haveOneUnit(units: readonly (string | null)[] = []): boolean {
  return new Set(units).size <= 1;
}
