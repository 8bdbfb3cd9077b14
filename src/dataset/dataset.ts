import type { Axis } from "../core/graph/axis";
import type { Matrix } from "../core/linalg/matrix";
import { take, type Tensor } from "../core/tensor";

/** What a study's files hold, checked and joined so that node i means the same node in every field. */
export interface Dataset {
  factors: FactorData[];
  signal: Signal | null;
}

export interface FactorData extends Axis {
  /** The user's own basis, as given. */
  basis: Matrix | null;
  costs: Float64Array | null;
  /** Ascending indices. `exclude` also holds the nodes that stay on their axis but have no data. */
  include: number[];
  exclude: number[];
}

export interface Signal {
  /** One axis per factor and then always one of channels. NaN where the file has no value. */
  values: Tensor;
  /** The names of the channels, or null where the data has no channel axis (that axis then has length 1). */
  channels: string[] | null;
  /** The unit of each channel; null where it is not known. */
  units: (string | null)[];
  /** The cells of a lattice that lie outside the domain: a flag for each combination of the nodes of `axes`. */
  outside: { axes: number[]; flags: Uint8Array } | null;
  /** One 0 or 1 for each entry of `values`. */
  observed: Uint8Array | null;
  test: Uint8Array | null;
}

/** The signal, with its masks, on the given nodes of one factor. */
export function signalOn(signal: Signal, axis: number, nodes: number[]): Signal {
  const { values, observed, test } = signal;
  const mask = (flags: Uint8Array | null): Uint8Array | null =>
    flags && new Uint8Array(take({ ...values, data: new Float64Array(flags) }, axis, nodes).data);
  return { ...signal, values: take(values, axis, nodes), observed: mask(observed), test: mask(test) };
}
