import { InputError, type KeyPath, type Warn } from "../../core/errors";
import { isSymmetric, symmetrized } from "../../core/graph/build";
import type { Graph } from "../../core/graph/graph";
import { sparseFromTriplets } from "../../core/linalg/sparse";
import type { Table } from "../../formats/data";
import { checkLimit } from "../../formats/limits";
import { parseNumber } from "../../formats/table/cells";
import type { GraphSpec } from "../schema";
import { denseOf, matchLabels, numberAt, type Source, variableOf } from "./source";

type Spec = Extract<GraphSpec, { kind: "file" }>;

interface Edges {
  size: number;
  labels: string[] | null;
  row: number[];
  col: number[];
  value: number[];
}

/** What the signal says of the nodes. */
type Known = { size: number; labels: string[] | null } | null;

function fromMatrix(size: number, labels: string[] | null, at: (i: number, j: number) => number): Edges {
  const edges: Edges = { size, labels, row: [], col: [], value: [] };
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) add(edges, i, j, at(i, j));
  return edges;
}

function add({ row, col, value }: Edges, i: number, j: number, weight: number): void {
  if (!weight) return;
  row.push(i);
  col.push(j);
  value.push(weight);
}

function fromTable(table: Table, file: string, known: Known, { directed }: Spec): Edges {
  const { header, rows } = table;
  const extra = rows[0].length - rows.length;
  const square = extra === 1 ? String(header?.slice(1)) === String(rows.map((row) => row[0])) : !extra;
  if (square && (rows.length > 3 || rows.every((row, i) => parseNumber(row[i + extra]) === 0))) {
    return fromMatrix(rows.length, header && header.slice(extra), (i, j) => numberAt(table, i, j + extra, file));
  }
  if (rows[0].length < 2) throw new InputError("an edge list needs two columns of nodes. Add the second.", { file });
  const names = [...new Set(rows.flatMap((row) => [row[0], row[1]]))];
  const byLabel = known?.labels && matchLabels(names, known.labels).filter((at) => at >= 0).length >= names.length / 2;
  const numbered = !byLabel && names.every((name) => /^\d+$/.test(name));
  const highest = numbered ? names.reduce((most, name) => Math.max(most, +name), 0) : 0;
  checkLimit("nodes", highest, file);
  // Without a node 0 the numbers start at 1, unless the signal's size shows that node 0 is merely isolated.
  const base = Number(!names.some((name) => +name === 0) && known?.size !== highest + 1);
  const index = new Map(names.map((name, at) => [name, numbered ? +name - base : at]));
  const size = numbered ? highest + 1 - base : names.length;
  const edges: Edges = { size, labels: numbered ? null : names, row: [], col: [], value: [] };
  const named = header?.findIndex((name) => /^(weight|w|value)$/i.test(name)) ?? -1;
  const weights = named > 1 ? named : rows[0].length > 2 && parseNumber(rows[0][2]) !== null ? 2 : -1;
  const pairs = new Set(rows.map((row) => `${row[0]}\0${row[1]}`));
  const once = directed !== "eigen" && !rows.some((row) => row[0] !== row[1] && pairs.has(`${row[1]}\0${row[0]}`));
  rows.forEach((row, at) => {
    const [i, j] = [index.get(row[0]), index.get(row[1])] as number[];
    const weight = weights < 0 ? 1 : numberAt(table, at, weights, file);
    if (Number.isNaN(weight))
      throw new InputError("this edge has no weight. Fill it in.", { file, line: table.lines[at] });
    add(edges, i, j, weight);
    if (once) add(edges, j, i, weight);
  });
  return edges;
}

function fromArray(source: Source, spec: Spec, key: KeyPath): Edges {
  const { file, data } = source;
  const variable =
    data.kind === "network"
      ? ({ kind: "sparse", matrix: data.network.weights } as const)
      : variableOf(source, spec.variable, key);
  const shape =
    variable.kind === "sparse" ? [variable.matrix.rows, variable.matrix.cols] : denseOf(variable, file).shape;
  if (shape.length !== 2 || shape[0] !== shape[1]) {
    throw new InputError(
      `a graph's matrix must be square, and this one is ${shape.join(" × ")}. For coordinates, use "kind": "knn".`,
      { file },
    );
  }
  if (variable.kind !== "sparse") {
    const values = denseOf(variable, file).data;
    return fromMatrix(shape[0], null, (i, j) => values[i * shape[0] + j]);
  }
  const { offsets, columns, values } = variable.matrix;
  const edges: Edges = {
    size: shape[0],
    labels: data.kind === "network" ? data.network.labels : null,
    row: [],
    col: [],
    value: [],
  };
  for (let i = 0; i < shape[0]; i++)
    for (let e = offsets[i]; e < offsets[i + 1]; e++) add(edges, i, columns[e], values[e]);
  return edges;
}

export function loadGraph(
  source: Source,
  spec: Spec,
  known: Known,
  key: KeyPath,
  warn: Warn,
): { graph: Graph; labels: string[] | null } {
  const { file, data } = source;
  const given = data.kind === "table" ? fromTable(data.table, file, known, spec) : fromArray(source, spec, key);
  const edges: Edges = { ...given, row: [], col: [], value: [] };
  given.value.forEach((weight, e) => {
    const [i, j] = [given.row[e], given.col[e]];
    if (i === j) return;
    if (weight < 0 || weight === Infinity) {
      const reason = `the edge from node ${given.labels?.[i] ?? i} to ${given.labels?.[j] ?? j} has the weight ${weight}, but weights must be finite and not negative. If this is a Laplacian, give the adjacency instead.`;
      throw new InputError(reason, { file });
    }
    add(edges, i, j, weight);
  });
  const loops = given.value.length - edges.value.length;
  if (loops) warn(`${spec.file} has self-loops, which are ignored. Remove them to silence this.`);
  const weights = sparseFromTriplets(edges.size, edges.size, edges, Math.max);
  const graph: Graph = { kind: "general", weights, directed: !isSymmetric(weights) };
  if (graph.directed && !spec.directed) {
    const fixes = ["symmetrize", "eigen"].map((value) => ({
      title: `Set "directed" to "${value}"`,
      edits: [{ key: [...key, "directed"], value }],
    }));
    throw new InputError(`${spec.file} is not symmetric. Set "directed" to "symmetrize" or "eigen".`, { key }, fixes);
  }
  return { graph: graph.directed && spec.directed === "symmetrize" ? symmetrized(graph) : graph, labels: edges.labels };
}
