import type { Frame } from "../../core/sampling/information";
import { components, symmetrized } from "../../core/graph/build";
import type { Graph } from "../../core/graph/graph";
import { leadingColumns, type Matrix } from "../../core/linalg/matrix";
import { covarianceFrame, smoothFrame } from "../../core/model/frame";
import {
  FAINT_RIDGE,
  type Fold,
  learnFolds,
  learnMoments,
  learnStationary,
  validateRidge,
} from "../../core/model/learn";
import type { Model, ModelKind } from "../../core/model/model";
import type { Tensor } from "../../core/tensor";
import { derive } from "../../core/cache";
import { bandBasis, lowFrequencies } from "./bases";
import { referenceValues, type Task } from "./task";

/** A factor's model, with what picking nodes needs of it. */
export interface FittedModel {
  model: Model;
  mean: Matrix | null;
  frame(): Frame;
  /** The vectors whose frame potential is measured. */
  directions(): Matrix;
}

/** A smooth model is designed on three frequencies a node, up to this many. */
const SMOOTH_FREQUENCIES = 600;

function leading(matrix: Matrix, count: number): Matrix {
  return count >= matrix.cols ? matrix : derive(matrix, `leading ${count}`, () => leadingColumns(matrix, count));
}

/** The moments of a learned factor, each learned without one block of the history. */
export function foldsOf(history: Tensor, f: number, timeAxis: number): Fold[] {
  return derive(history, `folds ${f}`, () => learnFolds(history, f, timeAxis));
}

const builders: Record<ModelKind, (task: Task, f: number, count: number, band: number[]) => FittedModel> = {
  bandlimited(task, f, _, band) {
    const { basis, cutsTie } = bandBasis(task, f, band);
    const { name, graph } = task.problem.factors[f];
    const parts = cutsTie && graph ? components(graph).count : 1;
    if (parts > basis.cols) {
      task.warn(
        `The graph of ${name} falls into ${parts} separate parts, counting isolated nodes, and a bandwidth of ` +
          `${basis.cols} cannot cover them all. Join the parts (with a larger "k", or more edges), or raise the bandwidth.`,
      );
    } else if (cutsTie) {
      task.warn(
        `The bandwidth of ${name} cuts through a repeated eigenvalue, so which of its ` +
          "frequencies are kept is arbitrary. Raise or lower the bandwidth until this warning goes.",
      );
    }
    const frame = { rows: basis, prior: null };
    return { model: { kind: "bandlimited", basis }, mean: null, frame: () => frame, directions: () => basis };
  },
  smooth({ problem, cache }, f, count) {
    const given = problem.factors[f].graph as Graph;
    const graph = given.directed ? derive(given, "symmetric", () => symmetrized(given)) : given;
    const { rows: size, values: weights } = graph.weights;
    const width = Math.min(size, Math.max(40, 3 * count), SMOOTH_FREQUENCIES);
    return {
      model: { kind: "smooth", graph },
      mean: null,
      frame() {
        const { vectors, values } = lowFrequencies(cache, graph, "laplacian", width);
        return smoothFrame(
          leading(vectors, width),
          values.subarray(0, width),
          weights.reduce((a, b) => a + b, 0) / size,
        );
      },
      directions() {
        const dimension = Math.min(count, SMOOTH_FREQUENCIES / 3);
        return leading(lowFrequencies(cache, graph, "laplacian", dimension).vectors, dimension);
      },
    };
  },
  learned(task, f, count) {
    const history = referenceValues(task) as Tensor;
    const axis = task.history?.axis as number;
    const { size } = task.problem.factors[f];
    const { mean, loadings } = derive(history, `moments ${f} ${size}`, () =>
      f === axis ? learnStationary(history, f, size) : learnMoments(history, f),
    );
    const ridge =
      f === axis
        ? FAINT_RIDGE
        : derive(loadings, `ridge ${count}`, () => validateRidge(history, f, axis, foldsOf(history, f, axis), count));
    return {
      model: { kind: "learned", loadings, ridge },
      mean,
      frame: () => covarianceFrame(loadings, ridge),
      directions: () => leading(loadings, count),
    };
  },
};

export function modelKind({ study }: Task, f: number): ModelKind {
  return study.factors[f].model ?? "bandlimited";
}

/** The model of a factor from which `count` nodes will be picked. `band` matters only where it is bandlimited. */
export function modelOf(task: Task, f: number, count: number, band: number[] | null): FittedModel {
  return builders[modelKind(task, f)](task, f, count, band ?? []);
}
