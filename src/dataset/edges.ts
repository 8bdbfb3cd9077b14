import { basename } from "node:path/posix";
import { InputError, type KeyPath, valueFixes, type Notify } from "../core/errors";
import { symmetrized } from "../core/graph/build";
import type { Graph } from "../core/graph/graph";
import { diagonalOf, isSymmetric, type SparseMatrix, sparseFromTriplets, tripletsOf } from "../core/linalg/sparse";
import { checkLimit } from "../formats/limits";
import { parseNumber } from "../formats/table/numbers";
import type { GraphSpec } from "./schema";
import { matchLabels } from "./labels";
import { numberAt, type Sheet } from "./sheet";
import { denseOf, type Source, variableOf } from "./source";

type Spec = Extract<GraphSpec, { kind: "file" }>;

interface Weights {
  weights: SparseMatrix;
  labels: string[] | null;
}

type Edges = Record<"row" | "col" | "value", number[]>;

/** What the signal says of the nodes. */
type Known = { size: number; labels: string[] | null } | null;

function fromMatrix(size: number, labels: string[] | null, at: (i: number, j: number) => number): Weights {
  const edges: Edges = { row: [], col: [], value: [] };
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) add(edges, i, j, at(i, j));
  return { weights: sparseFromTriplets(size, size, edges), labels };
}

function add({ row, col, value }: Edges, i: number, j: number, weight: number): void {
  if (!weight) return;
  row.push(i);
  col.push(j);
  value.push(weight);
}

function fromTable(table: Sheet, known: Known, { directed }: Spec): Weights {
  const { file, header, rows, lines } = table;
  const extra = rows[0].length - rows.length;
  const square = extra === 1 ? String(header?.slice(1)) === String(rows.map((row) => row[0])) : !extra;
  if (square && (rows.length > 3 || rows.every((row, i) => parseNumber(row[i + extra]) === 0))) {
    return fromMatrix(rows.length, header && header.slice(extra), (i, j) => numberAt(table, i, j + extra));
  }
  if (rows[0].length < 2) throw new InputError("an edge list needs two columns of nodes. Add the second.", { file });
  const ends = [/^(source|from|src)$/i, /^(target|to|dst)$/i].map(
    (name) => header?.findIndex((cell) => name.test(cell)) ?? -1,
  );
  const [from, to] = ends.includes(-1) ? [0, 1] : ends;
  const names = [...new Set(rows.flatMap((row) => [row[from], row[to]]))];
  const byLabel = known?.labels && matchLabels(names, known.labels).filter((at) => at >= 0).length >= names.length / 2;
  const numbered = !byLabel && names.every((name) => /^\d+$/.test(name));
  const highest = numbered ? names.reduce((most, name) => Math.max(most, +name), 0) : 0;
  checkLimit("nodes", highest, file);
  // Without a node 0 the numbers start at 1, unless the signal's size shows that node 0 is merely isolated.
  const base = Number(!names.some((name) => +name === 0) && known?.size !== highest + 1);
  const index = new Map(names.map((name, at) => [name, numbered ? +name - base : at]));
  const size = numbered ? highest + 1 - base : names.length;
  const edges: Edges = { row: [], col: [], value: [] };
  const named = header?.findIndex((name) => /^(weight|w|value)$/i.test(name)) ?? -1;
  const weights =
    named >= 0 ? named : to < 2 && from < 2 && rows.some((row) => Number.isFinite(parseNumber(row[2] ?? ""))) ? 2 : -1;
  const pairs = new Set(rows.map((row) => `${row[from]}\0${row[to]}`));
  const once =
    directed !== "eigen" && !rows.some((row) => row[from] !== row[to] && pairs.has(`${row[to]}\0${row[from]}`));
  const earlier = new Map<number, { weight: number; line: number }>();
  rows.forEach((row, at) => {
    const line = lines[at];
    if (!row[from] || !row[to]) throw new InputError("this edge lacks an end. Fill it in.", { file, line });
    const [i, j] = [index.get(row[from]), index.get(row[to])] as number[];
    const weight = weights < 0 ? 1 : numberAt(table, at, weights);
    if (Number.isNaN(weight)) throw new InputError("this edge has no weight. Fill it in.", { file, line });
    const first = earlier.get(i * size + j) ?? { weight, line };
    if (first.weight !== weight) {
      const reason = `the edge from ${row[from]} to ${row[to]} has another weight on line ${first.line}. Keep one of the two rows.`;
      throw new InputError(reason, { file, line });
    }
    earlier.set(i * size + j, first);
    add(edges, i, j, weight);
    if (once) add(edges, j, i, weight);
  });
  return { weights: sparseFromTriplets(size, size, edges, "largest"), labels: numbered ? null : names };
}

function fromArray(source: Source, spec: Spec, key: KeyPath): Weights {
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
function checked({ weights, labels }: Weights, file: string, notify: Notify): SparseMatrix {
  const hasLoops = diagonalOf(weights).some(Boolean);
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
  spec: Spec,
  known: Known,
  key: KeyPath,
  notify: Notify,
): { graph: Graph; labels: string[] | null } {
  const { file, data } = source;
  const given = data.kind === "table" ? fromTable(data.table, known, spec) : fromArray(source, spec, key);
  const weights = checked(given, file, notify);
  const graph: Graph = { kind: "general", weights, directed: !isSymmetric(weights) };
  if (graph.directed && !spec.directed) {
    const fixes = valueFixes(
      [...key, "directed"],
      ["symmetrize", "eigen"].map((value) => [`Set "directed" to "${value}"`, value]),
    );
    throw new InputError(`${spec.file} is not symmetric. Set "directed" to "symmetrize" or "eigen".`, { key }, fixes);
  }
  return { graph: graph.directed && spec.directed === "symmetrize" ? symmetrized(graph) : graph, labels: given.labels };
}
