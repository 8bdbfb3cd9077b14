// Format 2 of a saved design, as released in 0.2.0. This schema is the format: it borrows no type from the program, so
// a field that is renamed there no longer compiles against it. A change here needs a new format, and a migration.
import * as z from "zod/mini";

/** JSON writes a number that is not finite as null. */
export const real = z.custom<number>((value) => typeof value === "number" || value === null);
const index = z.int();
export const nodes = z.array(index);
const texts = z.array(z.string());

// Lists and matrices lie in the .npz beside the JSON.
export const reals = z.custom<Float64Array>((value) => value instanceof Float64Array);
const integers = z.custom<Int32Array>((value) => value instanceof Int32Array);
const flags = z.custom<Uint8Array>((value) => value instanceof Uint8Array);
const matrix = z.custom<{ rows: number; cols: number; data: Float64Array }>(
  (value) => (value as { data?: unknown } | null)?.data instanceof Float64Array,
);

const graph = z.object({
  kind: z.enum(["path", "cycle", "general"]),
  /** Compressed sparse rows. */
  weights: z.object({ rows: index, cols: index, offsets: integers, columns: integers, values: reals }),
  directed: z.boolean(),
});
const points = z.object({ coordinates: matrix, metric: z.enum(["euclidean", "haversine", "cosine"]), names: texts });
const side = z.object({ name: z.string(), coordinates: reals });

const axis = z.object({
  name: z.string(),
  role: z.enum(["time", "place", "item"]),
  size: index,
  labels: z.nullable(texts),
  displayNames: z.nullable(texts),
  /** Milliseconds since 1970. */
  times: z.nullable(reals),
  graph: z.nullable(graph),
  points: z.nullable(points),
  raster: z.nullable(z.object({ rows: side, cols: side, cells: integers })),
});

const kernel = z.object({
  smoothness: z.literal([0.5, 1.5, 2.5]),
  range: real,
  anisotropy: z.array(real),
  origin: z.nullable(z.array(real)),
  effects: z.array(z.object({ centre: real, range: real, slope: real })),
  nugget: real,
  variance: real,
});
const sites = z.object({
  points,
  covariates: z.optional(z.object({ names: texts, values: matrix })),
  range: z.optional(real),
});

const factorModel = z.object({
  parameters: z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("bandlimited"), basis: matrix }),
    z.object({ kind: z.literal("smooth"), graph }),
    z.object({ kind: z.literal("learned"), loadings: matrix, ridge: real }),
    z.object({ kind: z.literal("kriging"), kernel, sites }),
  ]),
  /** Nodes × channels. */
  mean: z.nullable(matrix),
});

export const separable = z.object({ type: z.literal("separable"), factors: z.array(z.nullable(factorModel)) });

export const spacetime = z.object({
  type: z.literal("spacetime"),
  time: index,
  stamps: z.nullable(z.object({ first: real, step: real })),
  start: real,
  frequencies: z.array(real),
  channels: z.array(z.object({ scale: real, mean: reals })),
  basis: reals,
  bands: z.array(z.object({ centre: real, core: reals, noise: reals })),
  chances: reals,
  weights: reals,
});

export const extension = z.object({
  type: z.literal("extended"),
  axis: index,
  known: nodes,
  reach: z.nullable(factorModel),
  scales: z.array(real),
});

type StoredModel =
  z.infer<typeof separable> | z.infer<typeof spacetime> | (z.infer<typeof extension> & { inner: StoredModel });
const model: z.ZodMiniType<StoredModel> = z.union([
  separable,
  spacetime,
  z.extend(extension, { inner: z.lazy(() => model) }),
]);

const screen = z.object({
  mean: reals,
  spread: reals,
  precision: matrix,
  widths: reals,
  levels: reals,
  limits: z.object({ value: real, spike: real, offsets: z.array(real), run: real }),
});

export const secondFormat = z.object({
  /** A study has a version and a schema of its own. */
  study: z.unknown(),
  channels: z.nullable(texts),
  units: z.array(z.nullable(z.string())),
  outside: z.nullable(z.object({ axes: nodes, flags })),
  /** As tested on the data. */
  factors: z.array(
    z.object({
      axis,
      include: nodes,
      exclude: nodes,
      whole: z.boolean(),
      curve: z.nullable(z.object({ dimension: index, kept: integers, potential: reals })),
      errors: z.nullable(reals),
    }),
  ),
  /** The steps that take the place of the tested ones; null without a horizon. */
  horizon: z.nullable(axis),
  schedule: z.object({
    selected: z.array(nodes),
    rotation: z.nullable(z.object({ time: index, place: index, panels: z.array(nodes) })),
  }),
  model,
  /** Channels × parts of the variance. */
  calibration: z.nullable(matrix),
  screen: z.nullable(screen),
});

export type StoredFactorModel = z.infer<typeof factorModel>;
