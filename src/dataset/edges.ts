import { basename } from "node:path/posix";
import { InputError, type KeyPath, type Notify, valueFixes } from "../core/errors";
import { symmetrized } from "../core/graph/build";
import type { Graph } from "../core/graph/graph";
import { diagonalOf, isSymmetric, type SparseMatrix, sparseFromTriplets, tripletsOf } from "../core/linalg/sparse";
import { looksLikeDistances, similarities } from "./distances";
import { Doubt } from "./doubt";
import { add, type Edges, type FileGraph, fromEdgeList, type Known, matrixColumns, type Weights } from "./edge-list";
import { matchLabels } from "./labels";
import { numberReader, type Sheet } from "./sheet";
import { denseOf, type Source, variableOf } from "./source";

function fromMatrix(size: number, labels: string[] | null, at: (i: number, j: number) => number): Weights {
  const edges: Edges = { row: [], col: [], value: [] };
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) add(edges, i, j, at(i, j));
  return { weights: sparseFromTriplets(size, size, edges), labels };
}

function fromTable(table: Sheet, known: Known, spec: FileGraph, key: KeyPath): Weights {
  const columns = !spec.columns && matrixColumns(table);
  if (!columns) return fromEdgeList(table, known, spec, key);
  const { header, height } = table;
  const read = numberReader(table);
  return fromMatrix(height, header && columns.map((c) => header[c]), (i, j) => read(i, columns[j]));
}

function fromArray(source: Source, spec: FileGraph, key: KeyPath): Weights {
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
  spec: FileGraph,
  known: Known,
  key: KeyPath,
  notify: Notify,
): { graph: Graph; labels: string[] | null; displayNames?: string[] } {
  const { file, data } = source;
  const given = data.kind === "table" ? fromTable(data.table, known, spec, key) : fromArray(source, spec, key);
  const isFar = spec.values === "distances";
  const weights = checked(isFar ? { ...given, weights: similarities(given.weights) } : given, file, notify);
  if (!spec.values && looksLikeDistances(weights, given.heading ?? basename(file)))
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
