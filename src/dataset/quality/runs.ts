import { fibresOf, type Tensor } from "../../core/tensor";

/** Visits each run of two or more equal values along an axis, by its first entry, in every `every`th series. */
export function forEachRun(
  { shape, data }: Tensor,
  axis: number,
  every: number,
  visit: (first: number, length: number, stride: number) => void,
): void {
  const { starts, stride } = fibresOf(shape, axis);
  const size = shape[axis];
  for (let f = 0; f < starts.length; f += every) {
    for (let step = 0, first = starts[f]; step < size;) {
      let length = 1;
      while (step + length < size && data[first + length * stride] === data[first]) length++;
      if (length > 1) visit(first, length, stride);
      step += length;
      first += length * stride;
    }
  }
}

/** The values without the runs that the study's `stuck` calls gaps. */
export function withoutStuck(values: Tensor, axis: number, shortest: number): Tensor {
  const data = values.data.slice();
  forEachRun(values, axis, 1, (first, length, stride) => {
    if (length >= shortest && data[first] !== 0)
      for (let step = 0; step < length; step++) data[first + step * stride] = NaN;
  });
  return { ...values, data };
}
