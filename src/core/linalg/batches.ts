import { inWorkspace, kernels, upload, uploadInts, view } from "./kernels";
import type { Matrix } from "./matrix";

/** List i is `items` from `offsets[i]` up to `offsets[i + 1]`. */
export interface Lists {
  offsets: Int32Array;
  items: Int32Array;
}

/** Adds to each row of `sums` the rows of `table` that its list names, times `factor`. */
export function addListed(sums: Matrix, factor: number, { offsets, items }: Lists, table: Matrix): void {
  inWorkspace(() => {
    const out = upload(sums.data);
    kernels.addListed(sums.rows, sums.cols, factor, uploadInts(offsets), uploadInts(items), upload(table.data), out);
    sums.data.set(view(out, sums.data.length));
  });
}

/**
 * Inverts, in place, the positive definite matrices of this side that follow one another in `data`. Returns the sum of
 * the logarithms of their determinants, which is not finite if one of them was not positive definite.
 */
export function invertEach(data: Float64Array, side: number): number {
  return inWorkspace(() => {
    const address = upload(data);
    let logarithm = 0;
    for (let at = 0; at < data.length; at += side * side) logarithm += kernels.invert(side, address + 8 * at);
    data.set(view(address, data.length));
    return logarithm;
  });
}
