import { basename } from "node:path/posix";
import { InputError, type KeyPath, type Notify, valueFixes } from "../core/errors";
import { symmetrized } from "../core/graph/build";
import type { Graph } from "../core/graph/graph";
import { isSymmetric, sparseDiagonal, sparseFromTriplets, type SparseMatrix, tripletsOf } from "../core/linalg/sparse";
import { Doubt } from "./doubt";
import {
  add,
  type Edges,
  type EdgeWeights,
  type FileGraph,
  fromEdgeList,
  type Known,
  matrixColumns,
} from "./edge-list";
import { matchLabels } from "./labels";
import { numberReader, type Sheet } from "./sheet";
import { denseOf, type Source, variableOf } from "./source";

/** The scale of distances is the mean of those from each node to this many nearest. */
const NEAREST = 2;
const DISTANCE_NAME =
  /dist[aáâ]n|(^|[^a-z])(dist|km|miles?|met(er|re)s?|len)([^a-z]|$)|cost|length|travel|duration|entfernung|abstand|strecke|l[äa]nge|afstand|av?st[aå]nd|odleg|vzd[aá]l|mesafe|расстоян|距離|距离|거리/i;
const WEIGHT_NAME = /weight|simil|adjacen|correl|affinit|gewicht|poids|peso|flow|count/i;
/** Triangles are looked for among this many nodes, and this many must be found unless the numbers are large. */
const [MOST_NODES, FEWEST_TRIANGLES] = [400, 20];

/**
 * Weights 1 / (1 + (d/σ)²) from distances d. Unlike a Gaussian, this does not let a long edge vanish and part the graph.
 * A negative distance stays, to be refused.
 */
export function similarities(distances: SparseMatrix): SparseMatrix {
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

/**
 * Whether numbers on edges are distances. No side of a triangle of distances is longer than the other two together,
 * whereas a strong weight often exceeds two weak ones. Where there are few triangles, their name decides.
 */
export function looksLikeDistances(matrix: SparseMatrix, name: string): boolean {
  const { rows, offsets, columns, values } = matrix;
  if (values.every((value) => value === values[0]) || WEIGHT_NAME.test(name)) return false;
  if (DISTANCE_NAME.test(name)) return true;
  const direct = new Float64Array(rows);
  let [triangles, broken, telling] = [0, 0, 0];
  for (let i = 0; i < rows && triangles < 200_000; i += Math.ceil(rows / MOST_NODES)) {
    for (let e = offsets[i]; e < offsets[i + 1]; e++) direct[columns[e]] = values[e];
    for (let e = offsets[i]; e < Math.min(offsets[i + 1], offsets[i] + MOST_NODES); e++) {
      for (let next = offsets[columns[e]]; next < offsets[columns[e] + 1]; next++) {
        const side = direct[columns[next]];
        if (!side) continue;
        triangles++;
        if (side > 1.05 * (values[e] + values[next])) broken++;
        // Weights of about one size break no triangle either, but none of theirs is thin.
        if (side > Math.min(2.5 * Math.min(values[e], values[next]), 0.95 * (values[e] + values[next]))) telling++;
      }
    }
    for (let e = offsets[i]; e < offsets[i + 1]; e++) direct[columns[e]] = 0;
  }
  return (
    triangles >= (values.every((value) => value > 20) ? 3 : FEWEST_TRIANGLES) &&
    new Set(values.subarray(0, 200)).size > 3 &&
    broken <= 0.01 * triangles &&
    telling > 0.03 * triangles
  );
}

function fromMatrix(size: number, labels: string[] | null, at: (i: number, j: number) => number): EdgeWeights {
  const edges: Edges = { row: [], col: [], value: [] };
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) add(edges, i, j, at(i, j));
  return { weights: sparseFromTriplets(size, size, edges), labels };
}

function fromTable(table: Sheet, known: Known, spec: FileGraph, key: KeyPath): EdgeWeights {
  const columns = !spec.columns && matrixColumns(table);
  if (!columns) return fromEdgeList(table, known, spec, key);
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
