/** The address of a 64-bit entry. */
export function at(base: usize, index: usize): usize {
  return base + (index << 3);
}

/** Entry `index` of a list of 32-bit integers. */
export function integer(list: usize, index: usize): usize {
  return load<u32>(list + (index << 2));
}

/** sum + a · b, in one rounding where the kernels are built for engines that fuse the two. */
export function plusIn<T>(sum: v128, a: v128, b: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return v128.relaxed_madd<T>(a, b, sum);
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

export function plus(sum: v128, a: v128, b: v128): v128 {
  return plusIn<f64>(sum, a, b);
}

export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}
