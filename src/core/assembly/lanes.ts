/** The address of a 64-bit entry. */
export function at(base: usize, index: usize): usize {
  return base + (index << 3);
}

/** Entry `index` of a list of 32-bit integers. */
export function integer(list: usize, index: usize): usize {
  return load<u32>(list + (index << 2));
}

export function plus(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}
