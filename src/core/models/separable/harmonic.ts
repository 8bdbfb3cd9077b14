// Harmonic interpolation on a graph (Zhu, Ghahramani and Lafferty, 2003).
import { components, type Graph, symmetrized } from "../../graph/graph";
import { type FactorOperator, weightColumns } from "../../linalg/factor-operator";
import { inWorkspace, kernels, upload, view, zeros } from "../../linalg/kernels";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import { sparseFromTriplets } from "../../linalg/sparse";
import { sparseSolver } from "../../linalg/sparse-cholesky";
import { uniformSource } from "../../random";
import { placesIn, range } from "../../tensor";
import type { Filler } from "../model";

/** Nodes along a line, or around a ring of the length `lap`. An edge is as long as one over its weight. */
export interface Line {
  positions: Float64Array;
  lap: number | null;
}

export function lineOf({ kind, weights: { rows, offsets, columns, values } }: Graph): Line {
  const positions = new Float64Array(rows + 1);
  for (let node = 0; node < rows; node++) {
    let weight = Infinity;
    for (let e = offsets[node]; e < offsets[node + 1]; e++) if (columns[e] === (node + 1) % rows) weight = values[e];
    positions[node + 1] = positions[node] + 1 / weight;
  }
  return { positions: positions.subarray(0, rows), lap: kind === "cycle" ? positions[rows] : null };
}

/**
 * The readings before and after each wanted node, the share of the later one, and the variance of a random walk that is
 * tied to both: a b / (a + b) at the distances a and b. Beyond a line's last reading it is the distance to that one.
 */
interface Spans {
  before: Int32Array;
  after: Int32Array;
  share: Float64Array;
  variance: Float64Array;
}

function spansOf({ positions, lap }: Line, known: readonly number[], wanted: readonly number[] | null): Spans {
  const count = wanted?.length ?? positions.length;
  const [before, after] = [new Int32Array(count), new Int32Array(count)];
  const [share, variance] = [new Float64Array(count), new Float64Array(count)];
  const last = known.length - 1;
  for (let i = 0, next = 0; i < count; i++) {
    const node = wanted ? wanted[i] : i;
    while (next <= last && known[next] <= node) next++;
    before[i] = next ? next - 1 : lap ? last : 0;
    after[i] = next <= last ? next : lap ? 0 : last;
    const a = positions[node] - positions[known[before[i]]] + (next ? 0 : (lap ?? 0));
    const b = positions[known[after[i]]] - positions[node] + (next <= last ? 0 : (lap ?? 0));
    const apart = before[i] !== after[i];
    share[i] = apart && a ? a / (a + b) : 0;
    variance[i] = a && (apart || lap) ? (a * b) / (a + b) : Math.abs(a);
  }
  return { before, after, share, variance };
}

function blend({ before, after, share }: Spans, { cols, data }: Matrix, power = 1): Matrix {
  const result = createMatrix(share.length, cols);
  for (let i = 0, at = 0; i < share.length; i++) {
    const a = (1 - share[i]) ** power;
    const b = share[i] ** power;
    for (let j = 0, from = before[i] * cols, to = after[i] * cols; j < cols; j++) {
      result.data[at++] = a * data[from++] + b * data[to++];
    }
  }
  return result;
}

/** Linear interpolation: the smoothest signal through the readings of a path or a cycle. */
function sequenceOperator(line: Line, selected: readonly number[]): FactorOperator {
  const spans = spansOf(line, selected, null);
  const size = line.positions.length;
  const apply = (values: Matrix): Matrix => blend(spans, values);
  return {
    size,
    selected,
    apply,
    weights: () => weightColumns(apply, selected.length),
    applySquared: (values) => blend(spans, values, 2),
    noise() {
      const own = new Float64Array(size);
      for (const node of selected) own[node] = 1;
      return { gain: spans.share.map((share) => share ** 2 + (1 - share) ** 2), own };
    },
    variance: () => spans.variance,
  };
}

export function sequenceFiller({ positions, lap }: Line, selected: readonly number[]): Filler {
  const line = { positions: Float64Array.from(selected, (node) => positions[node]), lap };
  return {
    without(missing) {
      const present: number[] = [];
      for (let at = 0, gap = 0; at < selected.length; at++) {
        if (missing[gap] === at) gap++;
        else present.push(at);
      }
      if (!present.length) return null;
      const spans = spansOf(line, present, missing);
      const [before, after] = [spans.before, spans.after].map((ends) => ends.map((end) => present[end]));
      return { variance: spans.variance, fill: (fibres) => blend({ ...spans, before, after }, fibres) };
    },
  };
}

/** With at most this many unknown nodes the variances are exact; beyond, nodes share probe vectors. */
const PROBES = 256;
/** The weight, relative to the heaviest edge, that ties a node to the mean where its own edges are too faint. */
const TETHER = 1e-12;

/**
 * The smoothest signal through the readings: L_UU x_U = W_US y. A node that no reading can reach takes their mean.
 */
export function harmonicOperator(given: Graph, selected: readonly number[]): FactorOperator {
  if (given.kind !== "general") return sequenceOperator(lineOf(given), selected);
  const graph = given.directed ? symmetrized(given) : given;
  const { rows: size, offsets, columns, values } = graph.weights;
  const reading = placesIn(selected, size);
  const unknown = range(0, size).filter((node) => reading[node] < 0);
  const position = placesIn(unknown, size);
  const component = components(graph).of;
  const reached = new Set(selected.map((node) => component[node]));
  const heaviest = values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const faint = TETHER * heaviest;
  const degrees = unknown.map((node): number => (reached.has(component[node]) ? faint : heaviest));
  const triplets = { row: range(0, unknown.length), col: range(0, unknown.length), value: degrees };
  const links: { row: number; reading: number; weight: number }[] = [];
  unknown.forEach((node, row) => {
    for (let e = offsets[node]; e < offsets[node + 1]; e++) {
      degrees[row] += values[e];
      if (reading[columns[e]] >= 0) {
        links.push({ row, reading: reading[columns[e]], weight: values[e] });
      } else {
        triplets.row.push(row);
        triplets.col.push(position[columns[e]]);
        triplets.value.push(-values[e]);
      }
    }
  });
  const solve = unknown.length
    ? sparseSolver(sparseFromTriplets(unknown.length, unknown.length, triplets))
    : (): void => {};

  function apply({ rows, cols, data }: Matrix): Matrix {
    const result = createMatrix(size, cols);
    inWorkspace(() => {
      const [readings, mean, solved] = [upload(data), zeros(cols), zeros(unknown.length * cols)];
      const add = (factor: number, from: number, to: number): number => kernels.addScaled(cols, factor, from, to);
      const step = 8 * cols;
      selected.forEach((node, at) => result.data.set(view(readings + at * step, cols), node * cols));
      for (let at = 0; at < rows; at++) add(1 / rows, readings + at * step, mean);
      for (let at = 0; at < rows; at++) add(-1, mean, readings + at * step);
      for (const link of links) add(link.weight, readings + link.reading * step, solved + link.row * step);
      solve(solved, cols);
      unknown.forEach((node, row) => {
        add(1, mean, solved + row * step);
        result.data.set(view(solved + row * step, cols), node * cols);
      });
    });
    return result;
  }

  /** The diagonal of L_UU⁻¹, which is never below one over the degree. */
  function variance(): Float64Array {
    const width = Math.min(unknown.length, PROBES);
    const uniform = uniformSource(1);
    const signs = unknown.map(() => (uniform() < 0.5 ? -1 : 1));
    const result = new Float64Array(size);
    inWorkspace(() => {
      const probes = zeros(unknown.length * width);
      const own = (row: number): Float64Array => view(probes + 8 * (row * width + (row % width)), 1);
      signs.forEach((sign, row) => own(row).fill(sign));
      solve(probes, width);
      unknown.forEach((node, row) => (result[node] = Math.max(signs[row] * own(row)[0], 1 / degrees[row])));
    });
    return result;
  }

  return { size, selected, apply, weights: () => weightColumns(apply, selected.length), variance };
}
