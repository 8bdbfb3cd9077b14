/** Returns a seeded source of uniform numbers in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
export function uniformSource(seed: number): () => number {
  let state = Math.imul(seed | 0, 0x2c1b3c6d);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** Returns a seeded source of standard normal numbers (Box–Muller). */
export function normalSource(seed: number): () => number {
  const uniform = uniformSource(seed);
  return () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** Returns the items in a uniformly random order. */
export function shuffled<T>(items: readonly T[], uniform: () => number): T[] {
  const result = [...items];
  for (let i = result.length - 1; i > 0; i--) {
    const j = Math.floor(uniform() * (i + 1));
    [result[i], result[j]] = [result[j], result[i]];
  }
  return result;
}

/** Half the width of a normal distribution's central 95%. */
export const Z_95 = 1.959964;

export const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** At most `count` of the items, in their order. They are drawn at random, since a stride could follow a raster's rows. */
export function sampleOf<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  const uniform = uniformSource(1);
  let wanted = count;
  return items.filter((_, at) => uniform() * (items.length - at) < wanted && wanted--);
}
