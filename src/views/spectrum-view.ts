import { jointEigenvalues } from "../core/graph/graph";
import { createMatrix, type Matrix, pickColumns } from "../core/linalg/matrix";
import { transposeMultiply } from "../core/linalg/multiply";
import { forEachEntry, mapAxis, range, type Tensor } from "../core/tensor";
import { completedValues, dimensionOf, energyShares, frequenciesOf } from "../study/design/task";
import type { Run } from "../study/run";
import { cellOf, firstOf } from "./reduce";
import type { SpectrumView } from "./shown";

export interface Spectrum {
  /** Null for a factor with neither a graph nor a basis. `energy` holds shares of the signal's whole energy. */
  factors: ({ values: Float64Array; energy: Float64Array | null; band: number[] } | null)[];
  /** Over the first two factors that have a spectrum. `note` says why there are no joint eigenvalues. */
  joint: { factors: [number, number]; energy: Matrix; eigenvalues: Matrix | null; note: string | null } | null;
}

/** A factor up to this size shows all of its frequencies; a larger one, twice its band. */
const WHOLE_SPECTRUM = 800;

/** The joint Fourier transform: the coefficients in each given basis. An axis without one stays as it is. */
function jointFourier(signal: Tensor, bases: (Matrix | null)[]): Tensor {
  return bases.reduce<Tensor>(
    (tensor, basis, axis) => (basis ? mapAxis(tensor, axis, (fibres) => transposeMultiply(basis, fibres)) : tensor),
    signal,
  );
}

export function energySpectrum({ task: shared, bands }: Run): Spectrum {
  // A wider basis may break ties between frequencies differently, so it stays out of the cache that designs use.
  const task = { ...shared, cache: { entries: new Map(shared.cache.entries) } };
  const { study, dataset } = task;
  const signal = completedValues(study, dataset);
  const spectra = dataset.factors.map(({ graph, basis }, f) => {
    if (!graph && !basis) return null;
    const most = dimensionOf(task, f);
    const edge = (bands[f] ?? []).reduce((a, b) => Math.max(a, b + 1), 0);
    const wide = most <= WHOLE_SPECTRUM && !graph?.directed;
    const count = wide ? most : Math.min(most, Math.max(edge + Math.min(edge, 200), 64));
    const { vectors, values } = frequenciesOf(task, f, count);
    return { vectors: pickColumns(vectors, range(0, count)), values: values.slice(0, count) };
  });
  const factors = spectra.map(
    (spectrum, f) =>
      spectrum && {
        values: spectrum.values,
        energy: signal && energyShares(signal, f, spectrum.vectors),
        band: bands[f] ?? [],
      },
  );
  const [first, second] = spectra.flatMap((spectrum, f) => (spectrum ? { ...spectrum, f } : []));
  if (!signal || !second) return { factors, joint: null };
  const coefficients = jointFourier(
    signal,
    spectra.map((spectrum, f) => (f <= second.f && spectrum?.vectors) || null),
  );
  const total = signal.data.reduce((sum, value) => sum + value * value, 0) || 1;
  const energy = createMatrix(first.values.length, second.values.length);
  forEachEntry(coefficients.shape, (entry, index) => {
    energy.data[index[first.f] * energy.cols + index[second.f]] += coefficients.data[entry] ** 2 / total;
  });
  const [shift, other] = [first, second].map(({ f }) => study.factors[f].shift ?? "laplacian");
  const product = study.product ?? "cartesian";
  const plain =
    shift === other &&
    [first, second].every(({ f }) => !dataset.factors[f].basis && !dataset.factors[f].graph?.directed);
  const joint = plain ? jointEigenvalues([first.values, second.values], shift, product) : null;
  const reason = plain
    ? `The ${shift} of a ${product} product does not factor, so it has no joint eigenvalues to show.`
    : "Joint eigenvalues need undirected graphs with the same shift.";
  const eigenvalues = joint && { ...energy, data: joint.data };
  return { factors, joint: { factors: [first.f, second.f], energy, eigenvalues, note: joint ? null : reason } };
}

const JOINT_SIDE = 200;

function jointView({ factors, energy, eigenvalues, note }: Spectrum["joint"] & {}): SpectrumView["joint"] {
  const { rows, cols } = energy;
  const [height, width] = [Math.min(rows, JOINT_SIDE), Math.min(cols, JOINT_SIDE)];
  const values = new Float32Array(height * width);
  energy.data.forEach((share, e) => {
    values[cellOf(Math.floor(e / cols), rows, height) * width + cellOf(e % cols, cols, width)] += share;
  });
  const first = (cell: number): number =>
    firstOf(Math.floor(cell / width), rows, height) * cols + firstOf(cell % width, cols, width);
  return {
    factors,
    energy: { height, width, values },
    eigenvalues: eigenvalues && values.map((_, cell) => eigenvalues.data[first(cell)]),
    note,
  };
}

export function spectrumView(run: Run): SpectrumView {
  const { factors, joint } = energySpectrum(run);
  return {
    factors: factors.map(
      (factor) => factor && { ...factor, values: [...factor.values], energy: factor.energy && [...factor.energy] },
    ),
    joint: joint && jointView(joint),
  };
}
