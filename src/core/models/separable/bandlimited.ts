import { bandBasis } from "../../graph/fourier";
import { components, type Graph } from "../../graph/graph";
import { quadraticForms } from "../../linalg/cholesky";
import type { FactorOperator } from "../../linalg/factor-operator";
import { createMatrix, type Matrix, pickRows } from "../../linalg/matrix";
import { multiply, multiplyTransposed, transposeMultiply } from "../../linalg/multiply";
import { basisCovariance, basisFrame } from "../../selection/optimal-design";
import type { FactorModel, FactorRequest, FactorType, Filler } from "../model";
import { DENSE_PEERS, graphFiller, precisionFiller } from "./fillers";
import { covarianceFiller } from "./low-rank";

export interface BandlimitedParameters {
  kind: "bandlimited";
  /** Nodes × bandwidth, with orthonormal columns. */
  basis: Matrix;
}

/** Without a graph, the share of a typical node's variance that is taken to lie outside the basis. */
const OUTSIDE_BAND = 0.05;

const KEYS = ["bandwidth", "basis", "shift", "slack"];

function checkedCovariance(basis: Matrix, selected: readonly number[]): Matrix {
  const covariance = basisCovariance(basis, selected);
  if (!covariance) throw new Error("Least squares was asked of a design that was not checked for singularity.");
  return covariance;
}

/** U (Ψᵀ Ψ)⁻¹ Ψᵀ, with Ψ the picked rows of the basis U. */
function leastSquares(basis: Matrix, selected: readonly number[]): FactorOperator {
  const covariance = checkedCovariance(basis, selected);
  const picked = pickRows(basis, selected);
  return {
    size: basis.rows,
    selected,
    apply: (values) => multiply(basis, multiply(covariance, transposeMultiply(picked, values))),
    weights: () => multiply(basis, multiplyTransposed(covariance, picked)),
    noise() {
      const gain = quadraticForms(basis, covariance);
      const own = new Float64Array(basis.rows);
      for (const node of selected) own[node] = gain[node];
      return { gain, own };
    },
  };
}

/** Least squares on the readings that are left. Its precision is the projection I − Ψ (Ψᵀ Ψ)⁻¹ Ψᵀ. */
function leastSquaresFiller(basis: Matrix, selected: readonly number[]): Filler {
  const picked = pickRows(basis, selected);
  const { rows, cols, data } = multiplyTransposed(multiply(picked, checkedCovariance(basis, selected)), picked);
  const filler = precisionFiller({ rows, cols, data: data.map((fitted, e) => Number(e % (cols + 1) === 0) - fitted) });
  return { without: (missing) => (selected.length - missing.length < basis.cols ? null : filler.without(missing)) };
}

/** Takes the earlier vectors of a basis to be the stronger ones, as low frequencies are. */
function fadingFiller({ rows, cols, data }: Matrix, selected: readonly number[]): Filler {
  const loadings = createMatrix(rows, cols, (i, k) => data[i * cols + k] * (k ? 1 / Math.sqrt(k) : cols));
  return covarianceFiller(loadings, (OUTSIDE_BAND * Math.log(1 + cols)) / rows, selected);
}

function restore(parameters: BandlimitedParameters, _: Matrix | null, graph: Graph | null): FactorModel {
  const { basis } = parameters;
  return {
    parameters,
    mean: null,
    smoothsReadings: true,
    operator: (selected) => leastSquares(basis, selected),
    fillers: (selected) => [
      ...(selected.length > basis.cols && selected.length <= DENSE_PEERS ? [leastSquaresFiller(basis, selected)] : []),
      graph ? graphFiller(graph, selected) : fadingFiller(basis, selected),
    ],
  };
}

function noteTie({ index, axis: { name, graph }, notify }: FactorRequest, bandwidth: number): void {
  const parts = graph ? components(graph).count : 1;
  const place = { key: ["factors", index, "bandwidth"] };
  if (parts > bandwidth) {
    const text =
      `The graph of ${name} falls into ${parts} separate parts, counting isolated nodes, and a bandwidth of ` +
      `${bandwidth} cannot cover them all. Join the parts (with a larger "k", or more edges), or raise the bandwidth.`;
    notify({ code: "separate-parts", text, place });
  } else {
    const text =
      `The bandwidth of ${name} cuts through a repeated eigenvalue, so which of its ` +
      "frequencies are kept is arbitrary. Raise or lower the bandwidth until this warning goes.";
    notify({ code: "repeated-eigenvalue", text, place });
  }
}

/** The paper's model: values lie in the span of a few graph frequencies, or of the user's own basis. */
export const bandlimited: FactorType<BandlimitedParameters> = {
  label: "A few broad patterns of the graph",
  defaultMethod: "frame-potential",
  keys: KEYS,
  hasBandwidth: true,
  needsHistory: false,
  lack: ({ name, graph, basis }) =>
    graph || basis ? null : { reason: `${name} has no graph, which a bandlimited model needs. Add a "graph".` },
  fit(request) {
    const source = { ...request, shift: request.shift ?? "laplacian", basis: request.basis ?? null };
    const { basis, cutsTie } = bandBasis(source, request.band as number[]);
    if (cutsTie) noteTie(request, basis.cols);
    const frame = basisFrame(basis, request.axis.weights);
    return {
      ...restore({ kind: "bandlimited", basis }, null, request.axis.graph),
      objective: { frame: () => frame, directions: () => basis, basis },
      keysRead: KEYS.filter((key) => key !== "shift" || !request.basis),
    };
  },
  restore,
};
