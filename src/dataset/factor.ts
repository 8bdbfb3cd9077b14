import { InputError, type KeyPath } from "../core/errors";
import { cycleGraph, pathGraph, subgraph } from "../core/graph/build";
import type { Graph, Points } from "../core/graph/graph";
import { knnGraph } from "../core/graph/knn";
import { createMatrix, type Matrix, pickRows } from "../core/linalg/matrix";
import { range } from "../core/tensor";
import { checkLimit } from "../formats/limits";
import { type FactorData, rasterOn } from "./dataset";
import type { AxisFacts } from "./layout";
import type { AxisSpec } from "./schema";
import { loadCosts } from "./costs";
import { loadGraph } from "./edges";
import { listed, matchLabels } from "./labels";
import { loadPoints } from "./points";
import { numberAt } from "./sheet";
import { denseOf, type Reader, variableOf } from "./source";
import { isSequence, timesOf, unevenTimes } from "./timeline";

/** A factor's nodes as the signal gives them. */
export interface SignalAxis extends AxisFacts {
  size: number;
  labels: string[] | null;
  /** The nodes without any value. */
  empty: Set<number>;
  /** The signal's other axes. */
  others: { size: number; labels: string[] | null }[];
  meanPoints(): Points;
}

const TRANSPOSED = "The signal seems transposed: swap the factors.";

interface Described {
  size: number;
  labels: string[] | null;
  graph?: Graph;
  points?: Points;
}

async function describe(
  reader: Reader,
  { graph: spec }: AxisSpec,
  axis: SignalAxis | null,
  key: KeyPath,
): Promise<Described | null> {
  if (!spec) return null;
  if (spec.kind === "file") {
    const { graph, labels } = loadGraph(await reader.open(spec, key), spec, axis, key, reader.notify);
    return { size: graph.weights.rows, labels, graph };
  }
  if (spec.kind !== "knn") return spec.size ? { size: spec.size, labels: null } : null;
  if (!spec.file === !spec.from || (spec.from && !axis)) {
    throw new InputError('a "knn" graph needs either a "file" of coordinates, or a signal and "from": "signal-mean".', {
      key,
    });
  }
  if (spec.from === "signal") {
    if (!axis?.points)
      throw new InputError('the signal\'s file gives no positions of these nodes. Name a "file" of them.', { key });
    return { size: axis.size, labels: null, points: axis.points };
  }
  const { points, labels } = spec.file
    ? loadPoints(await reader.open({ ...spec, file: spec.file }, key), spec, axis?.labels ?? null, key)
    : { points: (axis as SignalAxis).meanPoints(), labels: null };
  return { size: points.coordinates.rows, labels, points };
}

async function loadBasis(reader: Reader, spec: NonNullable<AxisSpec["basis"]>, key: KeyPath): Promise<Matrix> {
  const source = await reader.open(spec, key);
  const { data } = source;
  if (data.kind === "table") {
    const { rows } = data.table;
    return createMatrix(rows.length, rows[0].length, (i, j) => numberAt(data.table, i, j));
  }
  const { shape, data: values } = denseOf(variableOf(source, spec.variable, key), source.file);
  return { rows: shape[0], cols: values.length / shape[0], data: values };
}

/** One factor, and the nodes of the signal's axis that it keeps, in order. */
export async function loadFactor(
  reader: Reader,
  spec: AxisSpec,
  f: number,
  axis: SignalAxis | null,
): Promise<{ factor: FactorData; kept: number[] }> {
  const { name } = spec;
  const at = (key: string): KeyPath => ["factors", f, key];
  const described = await describe(reader, spec, axis, at("graph"));
  const basis = spec.basis ? await loadBasis(reader, spec.basis, at("basis")) : null;
  const whole = axis?.size ?? described?.size ?? basis?.rows;
  if (!whole)
    throw new InputError(`the size of ${name} is not known. Add a "signal", or a "graph" with a "size".`, {
      key: ["factors", f],
    });
  checkLimit("nodes", whole, name);
  const checkSize = (size: number, key: string): void => {
    if (size === whole) return;
    const remedy = axis?.others.some((other) => other.size === size) ? TRANSPOSED : "Make them agree.";
    throw new InputError(`the ${key} of ${name} has ${size} nodes, but the data has ${whole}. ${remedy}`, {
      key: at(key),
    });
  };
  if (basis && !basis.data.every(Number.isFinite))
    throw new InputError(`the basis of ${name} has missing or infinite values. Fill them in.`, { key: at("basis") });
  if (basis) checkSize(basis.rows, "basis");
  const allLabels = axis?.labels ?? described?.labels ?? null;
  const allTimes = axis?.times ?? (allLabels && timesOf(allLabels, spec, f));
  let kept = range(0, whole);
  if (allTimes) kept.sort((a, b) => allTimes[a] - allTimes[b]);
  const leaveOut = (gone: (node: number) => boolean, why: string): void => {
    const names = range(0, whole)
      .filter(gone)
      .map((node) => allLabels?.[node] ?? String(node));
    if (names.length)
      reader.notify({
        code: "left-out",
        text: `${names.length} ${name} have ${why} and are left out: ${listed(names)}. Add theirs to use them.`,
      });
    if (axis?.labels && !allTimes && !isSequence(spec)) kept = kept.filter((node) => !gone(node));
  };
  let rowOf = range(0, whole);
  if (axis?.labels && described?.labels) {
    rowOf = matchLabels(axis.labels, described.labels);
    const absent = axis.labels.filter((_, node) => rowOf[node] < 0);
    if (absent.length > (allTimes ? 0 : whole / 2)) {
      const transposed = axis.others.some(
        ({ labels }) =>
          labels && matchLabels(labels, described.labels ?? []).filter((at) => at >= 0).length > labels.length / 2,
      );
      const reason = `the labels of ${name} do not match: the signal has ${listed(absent.slice(0, 3))}, and the graph's file ${listed(described.labels.slice(0, 3))}. ${transposed ? TRANSPOSED : 'Use the same labels, or set "id".'}`;
      throw new InputError(reason, { key: at("graph") });
    }
    leaveOut((node) => rowOf[node] < 0, described.points ? "no coordinates" : "no node in the graph");
  } else if (described) {
    checkSize(described.size, "graph");
  }
  if (axis && axis.empty.size < whole) leaveOut((node) => axis.empty.has(node), "no data");

  const size = kept.length;
  const labels = allLabels && kept.map((node) => allLabels[node]);
  const times = allTimes && Float64Array.from(kept, (node) => allTimes[node]);
  const rows = kept.map((node) => rowOf[node]);
  const [given, order] = described?.points ? [described.points, rows] : [axis?.points, kept];
  const points = given ? { ...given, coordinates: pickRows(given.coordinates, order) } : null;
  const { displayNames = null, raster = null } = axis ?? {};
  let graph = described?.graph ? subgraph(described.graph, rows) : null;
  if (spec.graph?.kind === "cycle") graph = cycleGraph(size);
  if (spec.graph?.kind === "path")
    graph = pathGraph(size, times && labels ? unevenTimes(times, labels, name, reader.notify) : undefined);
  if (spec.graph?.kind === "knn" && points) {
    if (spec.graph.k >= size)
      throw new InputError(
        `k is ${spec.graph.k}, but there are only ${size} ${name}. Lower it to ${size - 1} or less.`,
        { key: [...at("graph"), "k"] },
      );
    graph = knnGraph(points, spec.graph.k, spec.graph.weights ?? "gaussian");
  }
  const nodesOf = (key: "include" | "exclude"): number[] =>
    (spec[key] ?? []).flatMap((node, i) => {
      const label = String(node);
      const found = labels ? matchLabels([label], labels)[0] : /^\d+$/.test(label) && +label < size ? +label : -1;
      if (found >= 0) return [found];
      if (key === "exclude" && allLabels?.includes(label)) return [];
      const known = labels ? `a label such as ${listed(labels.slice(0, 3))}` : `an index from 0 to ${size - 1}`;
      const fixes = [{ title: `Remove "${label}"`, edits: [{ key: [...at(key), i] }] }];
      throw new InputError(`${name} has no usable node "${label}". Use ${known}.`, { key: [...at(key), i] }, fixes);
    });
  const ascending = (nodes: number[]): number[] => [...new Set(nodes)].sort((a, b) => a - b);
  const factor: FactorData = {
    ...{ name, size, labels, times, graph, points, raster: rasterOn(raster, kept) },
    displayNames: displayNames && kept.map((node) => displayNames[node]),
    role:
      axis?.role ??
      (times || isSequence(spec)
        ? "time"
        : points && !(spec.graph?.kind === "knn" && spec.graph.from === "signal-mean")
          ? "place"
          : "item"),
    basis: basis && pickRows(basis, kept),
    costs: spec.costs ? await loadCosts(reader, spec.costs, labels, kept, whole, at("costs")) : null,
    include: ascending(nodesOf("include")),
    exclude: ascending([...nodesOf("exclude"), ...kept.flatMap((node, i) => (axis?.empty.has(node) ? i : []))]),
  };
  return { factor, kept };
}
