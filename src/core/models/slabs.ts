import { fibresOf, fold, type Tensor, unfold } from "../tensor";
import type { Slabs } from "./model";

/** Large signals pass through in slabs of about this many entries, and of no fewer fibres than a product needs to be fast. */
const SLAB_ENTRIES = 1 << 18;
const LEAST_WIDTH = 32;

export function slabWidth({ shape, axis }: Pick<Slabs, "shape" | "axis">): number {
  return Math.max(LEAST_WIDTH, Math.ceil(SLAB_ENTRIES / shape[axis]));
}

export function slabsOf(tensor: Tensor, axis = 0): Slabs {
  return { shape: tensor.shape, axis, slab: (first, end) => unfold(tensor, axis, first, end) };
}

export function tensorOf(slabs: Slabs): Tensor {
  const { shape, axis } = slabs;
  const { starts, stride } = fibresOf(shape, axis);
  const width = 4 * slabWidth(slabs);
  if (starts.length <= width) return fold(slabs.slab(0, starts.length), shape, axis);
  const data = new Float64Array(starts.length * shape[axis]);
  for (let first = 0; first < starts.length; first += width) {
    const { rows, cols, data: part } = slabs.slab(first, first + width);
    for (let node = 0, at = 0; node < rows; node++) {
      for (let f = 0; f < cols; f++) data[starts[first + f] + node * stride] = part[at++];
    }
  }
  return { shape, data };
}
