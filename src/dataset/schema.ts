import * as z from "zod/mini";
import { arrayKeys } from "./arrays/keys";
import { about, count, decimal, file, index, optional, text, variable } from "./keys";

const nodes = z.array(z.union([z.string(), index], "a label or a 0-based index"));
const mask = z.strictObject({ file: optional("A path; the signal's own file by default.", text), variable });

export const signalSchema = z.strictObject({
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
  unit: optional(
    "The unit of the values, or one per channel; the file's own by default.",
    z.union([text, z.array(z.string())], "text, or a list with one per channel"),
  ),
  decimal,
  header: optional("Whether a wide table's first row holds labels; guessed by default.", z.boolean()),
  rowLabels: optional("Whether a wide table's first column holds labels; guessed by default.", z.boolean()),
  ...arrayKeys,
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
    from: optional(
      "`signal`: the positions that the signal's own file gives. `signal-mean`: the channels, averaged over the other factors.",
      z.enum(["signal", "signal-mean"]),
    ),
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

/** The keys of a factor that say what its nodes are. */
export const axisSchema = z.strictObject({
  name: about("The factor's name, shown everywhere.", text),
  graph: optional("Which nodes of this factor are alike.", graph),
  dateOrder: optional(
    "How to read labels such as `01/02/2020`, where no day above 12 shows it.",
    z.enum(["day-first", "month-first"]),
  ),
  basis: optional("Your own basis, nodes × vectors, in place of a graph.", z.strictObject({ file, variable, decimal })),
  include: optional("Nodes that must be picked: labels, or 0-based indices where there are no labels.", nodes),
  exclude: optional("Nodes that must not be picked.", nodes),
  costs: optional(
    "The cost of measuring each node.",
    z.strictObject({ file, variable, decimal, column: about("The column of costs.", text) }),
  ),
});

export type SignalSpec = z.infer<typeof signalSchema>;
export type AxisSpec = z.infer<typeof axisSchema>;
export type GraphSpec = NonNullable<AxisSpec["graph"]>;

/** The part of a study that governs reading. */
export interface DataSpec {
  signal?: SignalSpec;
  factors: AxisSpec[];
  history?: { factor: string; fraction: number };
}
