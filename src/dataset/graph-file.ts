import { basename } from "node:path/posix";
import { InputError, type KeyPath, type Notify, valueFixes } from "../core/errors";
import { type Graph, symmetrized } from "../core/graph/graph";
import { isSymmetric, sparseDiagonal, sparseFromTriplets, type SparseMatrix, tripletsOf } from "../core/linalg/sparse";
import { wholeLabel } from "../core/numerals";
import { range } from "../core/tensor";
import { checkLimit } from "../formats/limits";
import type { Coded, Table } from "../formats/table/table";
import type { GraphSpec } from "./data-schema";
import { Doubt } from "./doubt";
import { labelOrder, matchLabels, noteSpellings } from "./labels";
import type { KnownNodes, Reader, Unstated } from "./reader";
import { columnOf, numberReader, placeOf, renamed, type Sheet, ungrouped } from "./sheet";
import { denseOf, type Source, variableOf } from "./source";

export type FileGraph = Extract<GraphSpec, { kind: "file" }>;

export interface EdgeWeights {
  weights: SparseMatrix;
  labels: string[] | null;
  /** What the file calls the numbers. */
  heading?: string;
}

export type Edges = Record<"row" | "col" | "value", number[]>;

function add({ row, col, value }: Edges, i: number, j: number, weight: number): void {
  if (!weight) return;
  row.push(i);
  col.push(j);
  value.push(weight);
}

/** The columns of the edges' ends. Where all are whole numbers, each has one spelling, so that 3.0 and 3e+00 are node 3. */
export function endsIn(table: Table, columns: number[], roleOf: Sheet["roleOf"]): Coded[] {
  const given = columns.map(table.coded);
  const ends = given.map((own) =>
    renamed(
      own,
      own.cells.map((cell) => wholeLabel(ungrouped(cell, roleOf))),
    ),
  );
  return ends.every(({ cells }) => cells.every((cell) => /^\d+$/.test(cell))) ? ends : given;
}

/** Each name's node, and the labels where the names are not indices. */
function nodesOf(
  names: string[],
  known: KnownNodes,
  { nodes }: FileGraph,
  file: string,
  unstated: Unstated,
): { index: Map<string, number>; size: number; labels: string[] | null } {
  const whole = names.every((name) => /^\d+$/.test(name));
  if (nodes === "indices" && !whole)
    throw new InputError('its nodes are not all whole numbers. Set "nodes" to "labels".', { file });
  if (nodes ? nodes === "labels" : !whole || unstated.areLabels(names, known)) {
    const labels = whole ? labelOrder(names).map((at) => names[at]) : names;
    return { index: new Map(labels.map((name, at) => [name, at])), size: labels.length, labels };
  }
  const highest = names.reduce((most, name) => Math.max(most, +name), 0);
  checkLimit("nodes", highest, file);
  // Without a node 0 the numbers start at 1, unless the signal's size shows that node 0 is merely isolated.
  const base = Number(!names.some((name) => +name === 0) && known?.size !== highest + 1);
  return { index: new Map(names.map((name) => [name, +name - base])), size: highest + 1 - base, labels: null };
}

function fromEdgeList(
  table: Sheet,
  [from, to, numbers]: number[],
  known: KnownNodes,
  spec: FileGraph,
  unstated: Unstated,
): EdgeWeights {
  const { file, height } = table;
  if (table.width < 2) throw new InputError("an edge list needs two columns of nodes. Add the second.", { file });
  const ends = endsIn(table, [from, to], table.roleOf);
  const endsOf = (row: number): string[] => ends.map(({ cells, codes }) => cells[codes[row]]);
  const rows = range(0, height);
  const lacking = rows.find((row) => endsOf(row).includes(""));
  if (lacking !== undefined) throw new InputError("this edge lacks an end. Fill it in.", placeOf(table, lacking));
  const { index, size, labels } = nodesOf([...new Set(rows.flatMap(endsOf))], known, spec, file, unstated);
  const read = numberReader(table);
  const given = new Map<number, { weight: number; row: number }>();
  for (const row of rows) {
    const [i, j] = endsOf(row).map((name) => index.get(name) as number);
    const weight = numbers === undefined ? 1 : read(row, numbers);
    if (Number.isNaN(weight)) throw new InputError("this edge has no weight. Fill it in.", placeOf(table, row));
    const first = given.get(i * size + j) ?? { weight, row };
    if (first.weight !== weight) {
      const reason = `the edge from ${endsOf(row).join(" to ")} has another weight on line ${table.line(first.row)}. Keep one of the two rows.`;
      throw new InputError(reason, placeOf(table, row));
    }
    given.set(i * size + j, first);
  }
  const pairs = Array.from(given, ([pair, { weight }]) => [Math.floor(pair / size), pair % size, weight]);
  const once = spec.directed !== "eigen" && !pairs.some(([i, j]) => i !== j && given.has(j * size + i));
  const edges: Edges = { row: [], col: [], value: [] };
  const isFar = spec.values === "distances";
  for (const [i, j, number] of pairs) {
    // A distance of 0 joins two nodes at one place, and is no loop on one.
    const weight = isFar ? (i === j ? 0 : number || Number.MIN_VALUE) : number;
    add(edges, i, j, weight);
    if (once) add(edges, j, i, weight);
  }
  return { weights: sparseFromTriplets(size, size, edges, "largest"), labels, heading: table.header?.[numbers] };
}

/** The scale of distances is the mean of those from each node to this many nearest. */
const NEAREST = 2;

/**
 * Weights 1 / (1 + (d/σ)²) from distances d. Unlike a Gaussian, this does not let a long edge vanish and part the graph.
 * A negative distance stays, to be refused.
 */
function similarities(distances: SparseMatrix): SparseMatrix {
  const { rows, offsets, values } = distances;
  let [sum, count] = [0, 0];
  for (let i = 0; i < rows; i++) {
    const near = values
      .slice(offsets[i], offsets[i + 1])
      .filter((d) => d > 0 && d < Infinity)
      .sort()
      .subarray(0, NEAREST);
    for (const d of near) sum += d;
    count += near.length;
  }
  return { ...distances, values: values.map((d) => (d < 0 ? d : 1 / (1 + ((d * count) / sum) ** 2))) };
}

function fromMatrix(size: number, labels: string[] | null, at: (i: number, j: number) => number): EdgeWeights {
  const edges: Edges = { row: [], col: [], value: [] };
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) add(edges, i, j, at(i, j));
  return { weights: sparseFromTriplets(size, size, edges), labels };
}

function fromTable(table: Sheet, known: KnownNodes, spec: FileGraph, key: KeyPath, unstated: Unstated): EdgeWeights {
  const stated = spec.columns?.map((name, at) => columnOf(table, name, [...key, "columns", at]));
  const { isMatrix, columns } = stated ? { isMatrix: false, columns: stated } : unstated.graphColumns(table);
  if (!isMatrix) return fromEdgeList(table, columns, known, spec, unstated);
  const { header, height } = table;
  const read = numberReader(table);
  return fromMatrix(height, header && columns.map((c) => header[c]), (i, j) => read(i, columns[j]));
}

function fromArray(source: Source, spec: FileGraph, key: KeyPath): EdgeWeights {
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
  return { weights: variable.matrix, labels: data.kind === "network" ? data.network.labels : null };
}

/** The weights without self-loops and stored zeros. */
function checked({ weights, labels }: EdgeWeights, file: string, notify: Notify): SparseMatrix {
  const hasLoops = sparseDiagonal(weights).some(Boolean);
  if (!hasLoops && weights.values.every((weight) => weight > 0 && weight < Infinity)) return weights;
  const { row, col, value } = tripletsOf(weights);
  const edges: Edges = { row: [], col: [], value: [] };
  value.forEach((weight, e) => {
    const [i, j] = [row[e], col[e]];
    if (i === j) return;
    if (weight < 0 || weight === Infinity) {
      const reason = `the edge from node ${labels?.[i] ?? i} to ${labels?.[j] ?? j} has the weight ${weight}, but weights must be finite and not negative. If this is a Laplacian, give the adjacency instead.`;
      throw new InputError(reason, { file });
    }
    add(edges, i, j, weight);
  });
  if (hasLoops)
    notify({
      code: "self-loops",
      text: `${basename(file)} has self-loops, which are ignored. Remove them to silence this.`,
    });
  return sparseFromTriplets(weights.rows, weights.cols, edges);
}

export function loadGraph(
  source: Source,
  spec: FileGraph,
  known: KnownNodes,
  key: KeyPath,
  { notify, unstated }: Reader,
): { graph: Graph; labels: string[] | null; displayNames?: string[] } {
  const { file, data } = source;
  const given =
    data.kind === "table" ? fromTable(data.table, known, spec, key, unstated) : fromArray(source, spec, key);
  if (given.labels) noteSpellings(given.labels, notify);
  const isFar = spec.values === "distances";
  const weights = checked(isFar ? { ...given, weights: similarities(given.weights) } : given, file, notify);
  if (!spec.values && unstated.areDistances(weights, given.heading ?? basename(file)))
    notify({
      code: "distances",
      text: `${spec.file} seems to hold distances, but is read as weights, so that far nodes count as alike. Set "values" to "distances" or "weights".`,
      place: { key },
      remedies: valueFixes(
        [...key, "values"],
        [
          ["Read them as distances", "distances"],
          ["Keep them as weights", "weights"],
        ],
      ),
    });
  const read: Graph = { kind: "general", weights, directed: !isSymmetric(weights) };
  if (read.directed && !spec.directed) {
    const ways: [string, string][] = [
      ["Average the two directions", "symmetrize"],
      ["Keep the directions", "eigen"],
    ];
    throw new Doubt(
      `${spec.file} is not symmetric`,
      'Set "directed" to "symmetrize" or "eigen".',
      { key },
      valueFixes([...key, "directed"], ways),
    );
  }
  const graph = read.directed && spec.directed === "symmetrize" ? symmetrized(read) : read;
  // A graph file may give its nodes both IDs and names, and the signal use either.
  const ids = data.kind === "network" ? data.network.ids : undefined;
  const hits = (labels: string[]): number => matchLabels(known?.labels ?? [], labels).filter((at) => at >= 0).length;
  return ids && given.labels && hits(ids) > hits(given.labels)
    ? { graph, labels: ids, displayNames: given.labels }
    : { graph, labels: given.labels };
}
