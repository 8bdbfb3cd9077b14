// Format 3 of a saved design: format 2, with error bars that follow the values, blended models, angles and map projections. Like that
// one it borrows no type from the program, and a change here needs a new format once this one is released.
import * as z from "zod/mini";
import { extension, nodes, real, reals, secondFormat, separable, spacetime } from "./format-2";

const share = z.optional(real);
const blend = z.object({
  type: z.literal("blend"),
  shares: z.object({ mean: share, interpolation: share, history: share, anomaly: share }),
  levels: z.nullable(z.object({ shape: nodes, data: reals, time: z.int() })),
});
const circular = z.object({ type: z.literal("circular"), turn: real });

type StoredModel =
  | z.infer<typeof separable | typeof spacetime>
  | (z.infer<typeof extension | typeof blend | typeof circular> & { inner: StoredModel });
const inner = z.lazy(() => model);
const model: z.ZodMiniType<StoredModel> = z.union([
  separable,
  spacetime,
  z.extend(extension, { inner }),
  z.extend(blend, { inner }),
  z.extend(circular, { inner }),
]);

export const storedDesign = z.extend(secondFormat, {
  model,
  /** Whether the design was first saved in an earlier format, and keeps the solver of its time. */
  earlierSolver: z.optional(z.boolean()),
  /** For each factor, the map projection of its positions. */
  systems: z.optional(z.array(z.nullable(z.string()))),
  /** For each channel. A design without it has error bars that do not depend on the values. */
  spread: z.optional(
    z.array(z.object({ centre: real, scale: real, typical: real, ends: z.array(real), weights: z.array(real) })),
  ),
});

export type StoredDesign = z.infer<typeof storedDesign>;
