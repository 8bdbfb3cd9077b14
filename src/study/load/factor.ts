import { InputError, type KeyPath } from "../../core/errors";
import { cycleGraph, pathGraph, subgraph } from "../../core/graph/build";
import type { Graph, Points } from "../../core/graph/graph";
import { knnGraph } from "../../core/graph/knn";
import { createMatrix, type Matrix, pickRows } from "../../core/linalg/matrix";
import { range } from "../../core/tensor";
import { checkLimit } from "../../formats/limits";
import { parseTimes, YEAR_LAST } from "../../formats/table/cells";
import type { FactorData } from "../problem";
import type { FactorSpec } from "../schema";
import { loadGraph } from "./edges";
import { labelColumn, loadPoints } from "./points";
import { columnOf, denseOf, listed, matchLabels, numberAt, type Reader, variableOf } from "./source";

/** A factor's nodes as the signal gives them. */
export interface Axis {
  size: number;
  labels: string[] | null;
  /** The nodes without any value. */
  empty: Set<number>;
  /** The sizes of the signal's other axes. */
  others: number[];
  meanPoints(): Points;
}

interface Described {
  size: number;
  labels: string[] | null;
  graph?: Graph;
  points?: Points;
}

async function describe(
  reader: Reader,
  { graph: spec }: FactorSpec,
  axis: Axis | null,
  key: KeyPath,
): Promise<Described | null> {
  if (!spec) return null;
  if (spec.kind === "file") {
    const { graph, labels } = loadGraph(await reader.open(spec.file, key), spec, axis, key, reader.warn);
    return { size: graph.weights.rows, labels, graph };
  }
  if (spec.kind !== "knn") return spec.size ? { size: spec.size, labels: null } : null;
  if (!spec.file === !spec.from || (spec.from && !axis)) {
    throw new InputError('a "knn" graph needs either a "file" of coordinates, or a signal and "from": "signal-mean".', {
      key,
    });
  }
  const { points, labels } = spec.file
    ? loadPoints(await reader.open(spec.file, key), spec, axis?.labels ?? null, key)
    : { points: (axis as Axis).meanPoints(), labels: null };
  return { size: points.coordinates.rows, labels, points };
}

async function loadBasis(
  reader: Reader,
  { file, variable }: NonNullable<FactorSpec["basis"]>,
  key: KeyPath,
): Promise<Matrix> {
  const source = await reader.open(file, key);
  const { data } = source;
  if (data.kind === "table") {
    const { rows } = data.table;
    return createMatrix(rows.length, rows[0].length, (i, j) => numberAt(data.table, i, j, source.file));
  }
  const { shape, data: values } = denseOf(variableOf(source, variable, key), source.file);
  return { rows: shape[0], cols: values.length / shape[0], data: values };
}

/** One factor, and the nodes of the signal's axis that it keeps, in order. */
export async function loadFactor(
  reader: Reader,
  spec: FactorSpec,
  f: number,
  axis: Axis | null,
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
    const remedy = axis?.others.includes(size) ? "The signal seems transposed: swap the factors." : "Make them agree.";
    throw new InputError(`the ${key} of ${name} has ${size} nodes, but the data has ${whole}. ${remedy}`, {
      key: at(key),
    });
  };
  if (basis) checkSize(basis.rows, "basis");
  const allLabels = axis?.labels ?? described?.labels ?? null;
  const allTimes = allLabels && parseTimes(allLabels);
  const ordered = spec.graph?.kind === "path" || spec.graph?.kind === "cycle";
  if (ordered && !allTimes && allLabels?.every((label) => YEAR_LAST.test(label))) {
    reader.warn(
      `The dates of ${name}, such as ${allLabels[0]}, may put the day or the month first, so they are not ordered by time. Write them as 2014-01-31.`,
    );
  }
  let kept = range(0, whole);
  if (allTimes) kept.sort((a, b) => allTimes[a] - allTimes[b]);
  const leaveOut = (gone: (node: number) => boolean, why: string): void => {
    const names = range(0, whole)
      .filter(gone)
      .map((node) => allLabels?.[node] ?? String(node));
    if (names.length)
      reader.warn(`${names.length} ${name} have ${why} and are left out: ${listed(names)}. Add theirs to use them.`);
    if (axis?.labels && !allTimes && !ordered) kept = kept.filter((node) => !gone(node));
  };
  let rowOf = range(0, whole);
  if (axis?.labels && described?.labels) {
    rowOf = matchLabels(axis.labels, described.labels);
    const absent = axis.labels.filter((_, node) => rowOf[node] < 0);
    if (absent.length > (allTimes ? 0 : whole / 2)) {
      const reason = `the labels of ${name} do not match: the signal has ${listed(absent.slice(0, 3))}, and the graph's file ${listed(described.labels.slice(0, 3))}. Use the same labels, set "id", or swap the factors if the signal is transposed.`;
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
  const points = described?.points
    ? { ...described.points, coordinates: pickRows(described.points.coordinates, rows) }
    : null;
  let graph = described?.graph ? subgraph(described.graph, rows) : null;
  if (spec.graph?.kind === "cycle") graph = cycleGraph(size);
  if (spec.graph?.kind === "path") graph = pathGraph(size, unevenTimes(times, labels, name, reader));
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
    ...{ name, size, labels, times, graph, points },
    basis: basis && pickRows(basis, kept),
    costs: spec.costs ? await loadCosts(reader, spec.costs, labels, kept, whole, at("costs")) : null,
    include: ascending(nodesOf("include")),
    exclude: ascending([...nodesOf("exclude"), ...kept.flatMap((node, i) => (axis?.empty.has(node) ? i : []))]),
  };
  return { factor, kept };
}

/** The times, where their steps differ by more than months and years do. */
function unevenTimes(
  times: Float64Array | null,
  labels: string[] | null,
  name: string,
  { warn }: Reader,
): Float64Array | undefined {
  if (!times || times.length < 3) return undefined;
  const steps = times.slice(1).map((time, i) => time - times[i]);
  const usual = steps.toSorted()[(steps.length - 1) >> 1];
  const odd = range(0, steps.length).filter((i) => Math.abs(steps[i] - usual) > 0.11 * usual);
  if (!odd.length) return undefined;
  if (steps.includes(0))
    throw new InputError(`two ${name} have the time ${labels?.[steps.indexOf(0)]}. Keep one of them.`, {
      key: ["signal"],
    });
  warn(
    `The steps of ${name} are uneven, or some are absent, after ${listed(odd.slice(0, 5).map((i) => labels?.[i] as string))}. The path is weighted by the time between them.`,
  );
  return times;
}

async function loadCosts(
  reader: Reader,
  spec: NonNullable<FactorSpec["costs"]>,
  labels: string[] | null,
  kept: number[],
  whole: number,
  key: KeyPath,
): Promise<Float64Array> {
  const { file, data } = await reader.open(spec.file, key);
  if (data.kind !== "table") throw new InputError("costs must be a column of a table. Save them as CSV.", { file });
  const { table } = data;
  const column = columnOf(table, spec.column, [...key, "column"]);
  const id = labels ? labelColumn(table, labels, [column]) : -1;
  if (id < 0 && table.rows.length !== whole)
    throw new InputError(`it has ${table.rows.length} rows for ${whole} nodes. Give one for each.`, { file });
  const rows =
    labels && id >= 0
      ? matchLabels(
          labels,
          table.rows.map((row) => row[id]),
        )
      : kept;
  return Float64Array.from(rows, (row, node) => {
    const cost = row < 0 ? NaN : numberAt(table, row, column, file);
    if (cost >= 0) return cost;
    throw new InputError(`${labels?.[node] ?? `node ${node}`} needs a cost of 0 or more. Add it.`, {
      file,
      line: table.lines[row],
    });
  });
}
