/** An array of any number of axes, the last one varying fastest. NaN means "no value". */
export interface Tensor {
  shape: number[];
  data: Float64Array;
}
