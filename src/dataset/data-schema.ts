import * as z from "zod/mini";

/** Attaches the sentence that the hover, the completion list and the study reference show. */
export function about<T extends z.ZodMiniType>(description: string, schema: T): T {
  const described = schema.clone();
  z.globalRegistry.add(described, { description });
  return described;
}

export function optional<T extends z.ZodMiniType>(description: string, schema: T): z.ZodMiniOptional<T> {
  return about(description, z.optional(schema));
}

export const text = z.string().check(z.minLength(1));
export const count = z.int().check(z.gte(1));
export const index = z.int().check(z.gte(0));
export const positive = z.number().check(z.gt(0));
export const nonNegative = z.number().check(z.gte(0));
const file = about("A path, relative to the study.", text);
export const variable = optional(
  "The array inside a container (.mat, .npz, .h5, .nc), or the sheet of a workbook.",
  text,
);
export const decimal = optional(
  "The table's decimal mark, where a cell such as `1,234` leaves it open.",
  z.enum([".", ","]),
);
const encoding = optional("A text file's encoding, such as `windows-1251`; detected by default.", text);
export const column = z.union([text, count], "a heading, or a column's number from 1");

/** A column's heading, or its number from 1. */
export type ColumnRef = z.infer<typeof column>;

const axis = z.union([text, index], "an axis' name or 0-based number");
const coordinate = z.union([z.string(), z.number()], "a number, a date or a label");

/** The keys of `signal` that say how an array is read. */
const arrayKeys = {
  axes: optional(
    'In an array, the axis of each factor, by name or 0-based number. A pair, such as `["lat", "lon"]`, makes one factor of the cells that hold data.',
    z.array(z.union([text, index, z.tuple([axis, axis])], "an axis, or a pair of axes")),
  ),
  select: optional(
    'The part of an array to read: for an axis or a coordinate, one value or `[from, to]`, such as `{"time": ["2020-01", "2020-06"], "level": 850}`.',
    z.record(z.string(), z.union([z.string(), z.number(), z.tuple([coordinate, coordinate])], "a value or [from, to]")),
  ),
  merge: optional("An axis of versions that complete each other. The first with a value counts.", axis),
  coordinates: optional(
    "The variables that name, date or place the nodes of an array, beside those named after its axes; found by default.",
    z.array(text),
  ),
};

const mask = z.strictObject({ file: optional("A path; the signal's own file by default.", text), variable });

const timeParts = z.strictObject({
  date: optional("A column of dates, of a spreadsheet's counts of days, or of Unix time.", column),
  year: optional("A column of years.", column),
  month: optional("A column of months, as numbers or names.", column),
  day: optional("A column of days of the month.", column),
  dayOfYear: optional("A column of days of the year, from 1.", column),
  time: optional("A column of times of day, such as `21:05` or `2105`.", column),
  hour: optional("A column of hours, from 0 to 24.", column),
  minute: optional("A column of minutes.", column),
  second: optional("A column of seconds.", column),
  half: optional("A column of AM and PM, beside `time`.", column),
  dayFraction: optional("A column of a spreadsheet's times of day, in which 0.5 is noon.", column),
  earliestYear: optional("Two-digit years are the first on or after this; 1969 by default.", count),
});
const naming = [text, count, z.array(column).check(z.minLength(1)), timeParts] as const;
const NAMING = 'a column, a list of columns, or the parts of a time such as {"date": "Date", "hour": "Hour"}';
const labelColumns = z.union(naming, NAMING);

const node = z.union([z.string(), index], "a label or a 0-based index");
export const nodes = z.array(node);
const period = z.strictObject({
  node: about(
    "The sensor; with several factors beside time, a node of each.",
    z.union([z.string(), index, z.array(node)], "a label, a 0-based index, or a list of them"),
  ),
  from: optional("The first step, as a label, a time or a 0-based index; by default the record's first.", node),
  to: optional("The last step; by default the record's last.", node),
  channel: optional("The channel's name; by default all.", text),
  why: optional("A remark.", z.string()),
});

/** Readings of one sensor that count as gaps. */
export type Discard = z.infer<typeof period>;

const ends = z.tuple([z.nullable(z.number()), z.nullable(z.number())], "[low, high]");

export const signalSchema = z.strictObject({
  file,
  variable,
  encoding,
  layout: optional(
    "`wide` (default): rows are the first factor and columns the second. `grouped`: a wide table with a column per node and channel. `long`: one row per entry. `folder`: the tables of a folder as one table, long if `columns` is given, with their names in a column `(file)`.",
    z.enum(["wide", "grouped", "long", "folder"]),
  ),
  columns: optional(
    "In a long table, what names the node, for each factor: a column, several, or the parts of a time.",
    z.array(labelColumns),
  ),
  values: optional(
    "The columns of values: one for each channel of a long table, and in a wide table all by default. In a container, the variables that each hold one node's series.",
    z.array(column),
  ),
  quantities: optional(
    "The file's quantities, with the one that is read first. They fill the panel's menu, and change nothing that is read.",
    z.array(text),
  ),
  subfolders: optional(
    "Under the `folder` layout, the tables in subfolders are read too, with the names of those in a column `(folder)`.",
    z.boolean(),
  ),
  ignore: optional("In a wide table, columns that are left out.", z.array(column)),
  dayCounts: optional(
    "In a wide table, the headings are a spreadsheet's counts of days, and become dates.",
    z.boolean(),
  ),
  skipEmpty: optional("Rows of a table without any value, such as a logger's events, name no nodes.", z.boolean()),
  where: optional(
    'Only rows with these cells are read, such as `{"parameter": ["no2"]}`.',
    z.record(z.string(), z.array(z.string())),
  ),
  channels: optional(
    'In a grouped table, the words with which the headings start or end, such as `["x", "y", "z"]`.',
    z.array(text).check(z.minLength(1)),
  ),
  channelColumn: optional("In a long table, the column that says which channel a row's value belongs to.", column),
  across: optional(
    "In a long table, `values` are not channels but successive hours, days or months from the row's time.",
    z.enum(["hours", "days", "months"]),
  ),
  repeats: optional(
    "Of rows that repeat an entry with another value: take their `mean`, take the `first`, or `keep` each as a node of a wide table.",
    z.enum(["mean", "first", "keep"]),
  ),
  clockChanges: optional("The stamps are local time, in which an hour comes twice as the clocks go back.", z.boolean()),
  interval: optional("In a long table, readings are averaged over intervals of this many seconds.", positive),
  together: optional(
    "In a long table, stamps that follow each other within this many seconds are one step, as when a round of visits takes days.",
    positive,
  ),
  stuck: optional(
    "A run of at least this many equal values along time, other than zeros, is a gap.",
    z.int().check(z.gte(2)),
  ),
  discard: optional(
    "Readings that count as gaps, for learning and as truth. A draft lists the faults that its check found. With this key, even if it is empty, the whole record is not checked again.",
    z.array(period),
  ),
  missing: optional(
    'More tokens or numbers that mean "no value".',
    z.array(z.union([z.string(), z.number()], "text or a number")),
  ),
  marks: optional('Footnote marks after a number, such as `["*"]`, which are passed over.', z.array(text)),
  range: optional(
    "The possible values, as `[low, high]` with null for an open end; or one such pair for each channel. Estimates stay inside.",
    z.union([ends, z.array(ends)], "[low, high], or a list with one per channel"),
  ),
  circular: optional(
    "The values are angles, and this is a full turn, such as 360. They are then averaged round the circle.",
    positive,
  ),
  belowLimit: optional(
    "What a table's cell such as `<0.5` counts as: `half` of its limit, or a `gap`.",
    z.enum(["half", "gap"]),
  ),
  unit: optional(
    "The unit of the values, or one per channel; the file's own by default.",
    z.union([text, z.array(z.string())], "text, or a list with one per channel"),
  ),
  decimal,
  header: optional("Whether a wide table's first row holds labels; inferred if left out.", z.boolean()),
  rowLabels: optional(
    "Whether a wide table's first column holds labels (inferred if left out), or the columns that do.",
    z.union([z.boolean(), ...naming], `true, false, ${NAMING}`),
  ),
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
    encoding,
    columns: optional(
      "An edge list's columns: the two ends, and any weight or distance.",
      z.array(column).check(z.minLength(2), z.maxLength(3)),
    ),
    values: optional(
      "What the numbers are: `weights` (default), larger between like nodes, or `distances`.",
      z.enum(["weights", "distances"]),
    ),
    nodes: optional(
      "Whether whole numbers in an edge list are `labels`, or `indices` from 0 or 1.",
      z.enum(["labels", "indices"]),
    ),
    directed,
  }),
  z.strictObject({
    kind: about("`knn` joins two nodes if either is among the other's k nearest.", z.literal("knn")),
    aliases: optional(
      "For labels of the signal that the file spells otherwise, its spelling.",
      z.record(z.string(), text),
    ),
    k: about("The number of nearest neighbours.", count),
    file: optional("A table or array with one row of coordinates or features per node.", text),
    variable,
    decimal,
    encoding,
    from: optional(
      "`signal`: the positions that the signal's own file gives. `signal-mean`: the channels, averaged over the other factors.",
      z.enum(["signal", "signal-mean"]),
    ),
    columns: optional(
      "The columns to use. Latitude comes before longitude. Text columns are one-hot.",
      z.array(column),
    ),
    id: optional("The column that holds the nodes' labels.", column),
    missing: optional(
      'Numbers that mean "no position" where every coordinate is one of them, as in 0, 0.',
      z.array(z.number()),
    ),
    crs: optional(
      "The map projection of x and y: a code such as `EPSG:32632`, a PROJ string or WKT. By default the file's own, if it states one.",
      text,
    ),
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
  labels: optional(
    "Labels for a signal that has none: a table with a row for each node, in order.",
    z.strictObject({
      file,
      variable,
      encoding,
      columns: about("The column or columns of labels, or the parts of a time.", labelColumns),
    }),
  ),
  names: optional(
    "What people call the nodes, beside their labels.",
    z.strictObject({
      file: optional("A table with a row for each node; the signal's own by default.", text),
      variable,
      encoding,
      id: optional("The column that holds the nodes' labels.", column),
      column: about("The column of names.", column),
    }),
  ),
  dateOrder: optional(
    "How to read labels such as `01/02/2020`, where no day above 12 shows it.",
    z.enum(["day-first", "month-first"]),
  ),
  sort: optional(
    "Whether numbered steps, such as `7` or `t7`, are put in ascending order. Time stamps always are.",
    z.boolean(),
  ),
  basis: optional("Your own basis, nodes × vectors, in place of a graph.", z.strictObject({ file, variable, decimal })),
  include: optional("Nodes that must be picked: labels, or 0-based indices where there are no labels.", nodes),
  exclude: optional("Nodes that must not be picked.", nodes),
  costs: optional(
    "The cost of measuring each node.",
    z.strictObject({ file, variable, decimal, encoding, column: about("The column of costs.", column) }),
  ),
  weights: optional(
    'How much each node\'s error counts, in the picks and in the errors: a column of a table or, on a grid, `"area"`.',
    z.union(
      [
        z.literal("area"),
        z.strictObject({ file, variable, decimal, encoding, column: about("The column of weights.", column) }),
      ],
      '"area", or {"file": …, "column": …}',
    ),
  ),
});

export type TimeParts = z.infer<typeof timeParts>;
export type LabelColumns = z.infer<typeof labelColumns>;
export type SignalSpec = z.infer<typeof signalSchema>;
export type AxisSpec = z.infer<typeof axisSchema>;
export type GraphSpec = NonNullable<AxisSpec["graph"]>;

/** The part of a study that governs reading. */
export interface DataSpec {
  signal?: SignalSpec;
  factors: AxisSpec[];
  history?: { factor: string; fraction: number };
}
