import * as z from "zod/mini";
import { AUTO, modelKinds } from "../core/models/models";
import { methods } from "../core/selection/select";
import {
  about,
  axisSchema,
  count,
  index,
  nodes,
  nonNegative,
  optional,
  positive,
  signalSchema,
  text,
} from "../dataset/data-schema";
import { placeKeys } from "../dataset/places/place-schema";

const factor = z.strictObject({
  ...axisSchema.shape,
  ...placeKeys,
  shift: optional(
    "The matrix whose eigenvectors are the frequencies; `laplacian` by default. `adjacency` puts the largest first.",
    z.enum(["laplacian", "normalized-laplacian", "adjacency"]),
  ),
  model: optional(
    "How values vary: in a few graph frequencies (`bandlimited`, default), gently along edges (`smooth`), as in the history (`learned`), or with distance (`kriging`, the default under `budget.add`). `auto` takes or blends whichever validates best, the simple methods included.",
    z.enum([...modelKinds, AUTO]),
  ),
  bandwidth: optional(
    'The frequencies kept: a count of the lowest, `{indices}`, `{energy}` or `"auto"` (default).',
    z.union(
      [
        count,
        z.literal("auto"),
        z.strictObject({ indices: about("Frequencies, counted from 0.", z.array(index).check(z.minLength(1))) }),
        z.strictObject({ energy: about("The share of the signal's energy to keep.", positive.check(z.lte(1))) }),
      ],
      'a count of 1 or more, "auto", {"indices": [...]} or {"energy": 0.99}',
    ),
  ),
  minSpacing: optional(
    "The least distance between picked nodes: km under `haversine`, the coordinates' unit otherwise, steps on a path or cycle.",
    nonNegative,
  ),
});

const budget = z.strictObject({
  nodes: optional("The number of picked nodes, summed over the factors.", count),
  samples: optional("The largest number of entries to measure, such as stations × hours.", count),
  perFactor: optional(
    'The number of nodes to pick in each factor, or `"all"`.',
    z.array(z.union([count, z.literal("all")], 'a count of 1 or more, or "all"')),
  ),
  add: optional("Keep every place that has data, and add this many candidates.", count),
  cost: optional("The most that the picked nodes may cost. A factor without `costs` is measured whole.", positive),
  relativeError: optional("The relative error for each channel to reach, with the smallest design found.", positive),
  rmse: optional(
    "The RMSE to reach on unsampled entries, in the signal's unit, with the smallest design found. Time is measured whole unless it has a `model` or a `bandwidth`.",
    positive,
  ),
});

const cycle = z.number().check(z.gte(2));

export const studySchema = z.strictObject({
  $schema: optional("A JSON Schema for other editors; ignored.", z.string()),
  version: about("The format's version.", z.literal(1)),
  description: optional("A note that the panel and the report show.", z.string()),
  signal: optional("The data. Without it, the design is made from the graphs alone.", signalSchema),
  factors: about("One for each axis of the signal, in order.", z.array(factor).check(z.minLength(1))),
  product: optional(
    "How the factors' edges combine; `cartesian` by default. It changes the joint spectrum, never the design.",
    z.enum(["cartesian", "kronecker", "strong"]),
  ),
  budget: about("How much may be measured. Give exactly one of its keys.", budget),
  method: optional(
    "How nodes are picked. By default `frame-potential` for bandlimited factors, and `a-optimal` for the others.",
    z.enum(methods),
  ),
  seed: optional("The seed of the `random` method and of the random comparison; 1 by default.", z.int()),
  slack: optional("Each factor keeps at least its bandwidth plus this many nodes; 0 by default.", index),
  noise: optional("The standard deviation of a reading's noise, for the predicted error.", nonNegative),
  threshold: optional(
    "The events that matter, such as frost. Give `above` or `below`.",
    z.strictObject({
      above: optional("An event is a value above this.", z.number()),
      below: optional("An event is a value below this.", z.number()),
      chance: optional(
        "An alarm is raised where an event has at least this chance; 0.5 by default.",
        positive.check(z.lt(1)),
      ),
      channel: optional("The channel that is meant; all by default, where they have one unit.", text),
    }),
  ),
  alternatives: optional(
    "Your own sets of places, tested beside the design with the same model.",
    z.array(
      z.strictObject({
        name: about("What the set is called.", text),
        picks: about("Its places: labels, or 0-based indices where there are no labels.", nodes.check(z.minLength(1))),
      }),
    ),
  ),
  history: optional(
    "The first part of the data, from which models learn. The rest is held out, and the design is tested on it.",
    z.strictObject({
      factor: about("The name of the factor that orders time.", text),
      fraction: about("The share of that factor to learn from: 0.5 is its first half.", positive.check(z.lt(1))),
      period: optional(
        'Steps in each cycle of a learned mean, such as 24 for hours. `"auto"` (default) takes them from the time stamps, or else from the spectrum.',
        z.union([cycle, z.array(cycle), z.literal("auto")], 'a number of steps, at least 2, a list of them, or "auto"'),
      ),
    }),
  ),
  schedule: optional(
    '`grid` (default): the same places at every measured step. `rotating`: with `"perFactor": ["all", n]`, n places at each step, in turns. `auto`: with `samples`, the grid or rotation that does best on the history.',
    z.enum(["grid", "rotating", "auto"]),
  ),
  horizon: optional(
    "Plans for the steps after the data's end. The places are those that were tested, and the saved model learns from all of the data.",
    z.strictObject({
      steps: about("How many steps the plan and the saved design cover.", count.check(z.lte(5_000_000))),
    }),
  ),
  completion: optional(
    "Completes the table by graph-regularised alternating least squares (GRALS). Its values stand in for samples only under a `test` mask.",
    z.strictObject({
      rank: optional("The rank of the completed matrix.", count),
      graphWeight: optional("How strongly neighbours are drawn together.", nonNegative),
      ridge: optional("How strongly values are drawn to the mean.", nonNegative),
      iterations: optional("The number of alternations.", count),
    }),
  ),
});

export type Study = z.infer<typeof studySchema>;
export type FactorSpec = Study["factors"][number];
export type Budget = Study["budget"];
