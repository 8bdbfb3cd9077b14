/** Results that outlive a run. The least recently used go first. */
export interface Cache {
  entries: Map<string, unknown>;
}

const CAPACITY = 24;

export function createCache(): Cache {
  return { entries: new Map() };
}

export function remember<T>({ entries }: Cache, key: string, value: T): T {
  entries.delete(key);
  entries.set(key, value);
  if (entries.size > CAPACITY) entries.delete(entries.keys().next().value as string);
  return value;
}

/** Returns the stored value if it is `usable`, and otherwise stores a new one. */
export function cached<T>(cache: Cache, key: string, compute: () => T, usable?: (value: T) => boolean): T {
  const stored = cache.entries.get(key) as T | undefined;
  return remember(cache, key, stored !== undefined && (usable?.(stored) ?? true) ? stored : compute());
}

const derived = new WeakMap<object, Cache>();

/** Keeps a value for as long as the object that it derives from lives. */
export function derive<T>(from: object, key: string, compute: () => T): T {
  const cache = derived.get(from) ?? createCache();
  derived.set(from, cache);
  return cached(cache, key, compute);
}

/** A 64-bit digest of arrays' contents. */
export function fingerprint(...arrays: (Int32Array | Float64Array)[]): string {
  let a = 1;
  let b = 2;
  for (const array of arrays) {
    const words = new Int32Array(array.buffer, array.byteOffset, array.byteLength / 4);
    for (let i = 0; i < words.length; i++) {
      a = Math.imul((a ^ (a >>> 15)) + words[i], 0x85ebca6b);
      b = Math.imul((b ^ (b >>> 13)) + words[i] + i, 0xc2b2ae35);
    }
  }
  return `${a}:${b}`;
}

/** Puts a computation off until its value is first asked for. */
export function once<T>(compute: () => T): () => T {
  let known: { value: T } | undefined;
  return () => (known ??= { value: compute() }).value;
}

/** Adds fields that are worked out when they are read. */
export function withFields<T extends object, Added>(
  object: T,
  fields: { [Key in keyof Added]: () => Added[Key] },
): T & Added {
  const getters = Object.entries<() => unknown>(fields).map(([key, get]) => [
    key,
    { get: once(get), enumerable: true },
  ]);
  return Object.defineProperties(
    {},
    { ...Object.getOwnPropertyDescriptors(object), ...Object.fromEntries(getters) },
  ) as T & Added;
}
