import type { Graph } from "../../graph/graph";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import type { FactorOperator, Filler } from "../model";
import { weightColumns } from "./operator";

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
export function sequenceOperator(line: Line, selected: readonly number[]): FactorOperator {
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
