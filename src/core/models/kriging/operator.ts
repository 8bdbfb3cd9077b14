import { once } from "../../cache";
import { createMatrix, type Matrix, pickRows, rowOf } from "../../linalg/matrix";
import { rowDots } from "../../sampling/potential";
import { range } from "../../tensor";
import type { Filler, Operator } from "../factor";
import { precisionFiller } from "../separable/fillers";
import type { Covariance } from "./covariance";
import { keptSlabs, krige, systemOf, type WeightSlab, weightSlabs } from "./system";
import { EXACT_NODES } from "./tiles";

export function krigingOperator(covariance: Covariance, selected: readonly number[]): Operator {
  const size = covariance.positions.rows;
  const slabs = keptSlabs(covariance, selected, range(0, size));
  const byNode = once(() => {
    const [gain, own, variance] = [0, 1, 2].map(() => new Float64Array(size));
    for (const { rows, weights, variances } of slabs()) {
      rowDots(weights).forEach((squares, at) => ([gain[rows[at]], variance[rows[at]]] = [squares, variances[at]]));
    }
    for (const node of selected) own[node] = 1;
    return { gain, own, variance };
  });
  function* squared(): Generator<WeightSlab> {
    for (const slab of slabs())
      yield { ...slab, weights: { ...slab.weights, data: slab.weights.data.map((w) => w * w) } };
  }
  return {
    size,
    selected,
    apply: (values) => krige(slabs(), size, values).mean,
    applySquared: (values) => krige(squared(), size, values).mean,
    weights(): Matrix {
      const all = createMatrix(size, selected.length);
      for (const { rows, cols, weights } of slabs()) {
        rows.forEach((row, at) =>
          rowOf(weights, at).forEach((weight, k) => (all.data[row * all.cols + cols[k]] = weight)),
        );
      }
      return all;
    },
    noise: byNode,
    variance: () => byNode().variance,
  };
}

/** Its variances are in units of the kernel's. */
export function krigingFiller(covariance: Covariance, selected: readonly number[]): Filler {
  if (selected.length <= EXACT_NODES) {
    const filler = precisionFiller(systemOf(covariance, selected).precision);
    return { without: (missing) => (missing.length < selected.length ? filler.without(missing) : null) };
  }
  const unit = { ...covariance, kernel: { ...covariance.kernel, variance: 1 } };
  return {
    costly: true,
    without(missing) {
      if (missing.length === selected.length) return null;
      const gaps = new Set(missing);
      const present = selected.flatMap((_, at) => (gaps.has(at) ? [] : at));
      const [measured, targets] = [present, missing].map((list) => list.map((at) => selected[at]));
      const slabs = [...weightSlabs(unit, measured, targets)];
      return {
        variance: krige(slabs, missing.length, createMatrix(present.length, 1)).variances,
        fill: (fibres) => krige(slabs, missing.length, pickRows(fibres, present)).mean,
      };
    },
  };
}
