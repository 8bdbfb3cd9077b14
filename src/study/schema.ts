import * as z from "zod/mini";

/** Attaches the sentence that the hover, the completion list and the study reference show. */
function about<T extends z.ZodMiniType>(description: string, schema: T): T {
  const described = schema.clone();
  z.globalRegistry.add(described, { description });
  return described;
}

function optional<T extends z.ZodMiniType>(description: string, schema: T): z.ZodMiniOptional<T> {
  return about(description, z.optional(schema));
}

const text = z.string().check(z.minLength(1));
const count = z.int().check(z.gte(1));
const index = z.int().check(z.gte(0));
const positive = z.number().check(z.gt(0));
const nonNegative = z.number().check(z.gte(0));
const file = about("A path, relative to the study.", text);
const variable = optional("The array inside a container (.mat, .npz, .h5, .nc), or the sheet of a workbook.", text);
const decimal = optional("The table's decimal mark, where a cell such as `1,234` leaves it open.", z.enum([".", ","]));
const nodes = z.array(z.union([z.string(), index], "a label or a 0-based index"));
const mask = z.strictObject({ file: optional("A path; the signal's own file by default.", text), variable });

const signal = z.strictObject({
  file,
  variable,
  layout: optional(
    "`wide` (default): rows are the first factor and columns the second. `long`: one row per entry.",
    z.enum(["wide", "long"]),
  ),
  columns: optional("In a long table, the column that names the node, for each factor.", z.array(text)),
  values: optional("In a long table, the column of values, for each channel.", z.array(text)),
  missing: optional(
    'More tokens or numbers that mean "no value".',
    z.array(z.union([z.string(), z.number()], "text or a number")),
  ),
  decimal,
  header: optional("Whether a wide table's first row holds labels; guessed by default.", z.boolean()),
  rowLabels: optional("Whether a wide table's first column holds labels; guessed by default.", z.boolean()),
  observed: optional("A 0/1 mask of the entries that are known in advance.", mask),
  test: optional("A 0/1 mask of the entries on which errors are measured.", mask),
});

const directed = optional(
  "For an asymmetric matrix: `symmetrize` averages the two directions; `eigen` uses the directed graph's own basis.",
  z.enum(["symmetrize", "eigen"]),
);

const graph = z.discriminatedUnion("kind", [
  z.strictObject({
    kind: about(
      "`path` joins nodes in their order, as for time; `cycle` also joins the ends.",
      z.enum(["path", "cycle"]),
    ),
    size: optional("The number of nodes; the signal's by default.", count),
    directed,
  }),
  z.strictObject({
    kind: about("`file` reads an edge list or a matrix.", z.literal("file")),
    file,
    variable,
    decimal,
    directed,
  }),
  z.strictObject({
    kind: about("`knn` joins two nodes if either is among the other's k nearest.", z.literal("knn")),
    k: about("The number of nearest neighbours.", count),
    file: optional("A table or array with one row of coordinates or features per node.", text),
    variable,
    decimal,
    from: optional("Use the channels, averaged over the other factors, as coordinates.", z.literal("signal-mean")),
    columns: optional("The columns to use. Latitude comes before longitude. Text columns are one-hot.", z.array(text)),
    id: optional("The column that holds the nodes' labels.", text),
    metric: optional("The distance; `euclidean` by default.", z.enum(["euclidean", "haversine", "cosine"])),
    weights: optional(
      "`gaussian` (default) is exp(-(d/σ)²), with σ the mean neighbour distance; `binary` is 1.",
      z.enum(["gaussian", "binary"]),
    ),
    directed,
  }),
]);

const factor = z.strictObject({
  name: about("The factor's name, shown everywhere.", text),
  graph: optional("Which nodes of this factor are alike.", graph),
  dateOrder: optional(
    "How to read labels such as `01/02/2020`, where no day above 12 shows it.",
    z.enum(["day-first", "month-first"]),
  ),
  shift: optional(
    "The matrix whose eigenvectors are the frequencies; `laplacian` by default. `adjacency` puts the largest first.",
    z.enum(["laplacian", "normalized-laplacian", "adjacency"]),
  ),
  model: optional(
    "How values vary: in a few graph frequencies (`bandlimited`, default), gently along edges (`smooth`), or as in the history (`learned`).",
    z.enum(["bandlimited", "smooth", "learned"]),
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
  basis: optional("Your own basis, nodes × vectors, in place of a graph.", z.strictObject({ file, variable, decimal })),
  include: optional("Nodes that must be picked: labels, or 0-based indices where there are no labels.", nodes),
  exclude: optional("Nodes that must not be picked.", nodes),
  costs: optional(
    "The cost of measuring each node.",
    z.strictObject({ file, variable, decimal, column: about("The column of costs.", text) }),
  ),
  minSpacing: optional(
    "The least distance between picked nodes: km under `haversine`, the coordinates' unit otherwise, steps on a path or cycle.",
    nonNegative,
  ),
});

const budget = z.strictObject({
  nodes: optional("The number of picked nodes, summed over the factors.", count),
  samples: optional("The most entries to measure: the product of the factors' counts.", count),
  perFactor: optional(
    'The number of nodes to pick in each factor, or `"all"`.',
    z.array(z.union([count, z.literal("all")], 'a count of 1 or more, or "all"')),
  ),
  cost: optional("The most that the picked nodes may cost. A factor without `costs` is measured whole.", positive),
  relativeError: optional("The error to reach, with the smallest design found.", positive),
});

export const methods = ["frame-potential", "a-optimal", "log-det", "min-eigenvalue", "random"] as const;

export const studySchema = z.strictObject({
  $schema: optional("A JSON Schema for other editors; ignored.", z.string()),
  version: about("The format's version.", z.literal(1)),
  description: optional("A note that the panel and the report show.", z.string()),
  signal: optional("The data. Without it, the design is made from the graphs alone.", signal),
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
  history: optional(
    "Past data, from which alone models learn. Design, reconstruction and evaluation cover the rest.",
    z.strictObject({
      factor: about("The name of the factor that orders time.", text),
      fraction: about("The leading share of that factor that is past data.", positive.check(z.lt(1))),
    }),
  ),
  completion: optional(
    "Fills gaps by graph-regularised alternating least squares (GRALS).",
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
export type GraphSpec = NonNullable<FactorSpec["graph"]>;
export type Budget = Study["budget"];
