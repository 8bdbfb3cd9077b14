import { InputError, type Notify, valueFixes } from "../../core/errors";
import { parseNumber } from "../../core/numerals";
import { range } from "../../core/tensor";
import { type Coded, onRows, tableOfRows, withHeader } from "../../formats/table/table";
import { splitUnit } from "../../formats/table/units";
import type { ColumnRef, LabelColumns } from "../data-schema";
import { Doubt } from "../doubt";
import { checkDistinct, listed } from "../labels";
import type { Unstated } from "../reader";
import { columnOf, columnsOf, groupsOf, labelsOf, placeOf, refOf, type Sheet, stampOf, unitOf } from "../sheet";
import { type AxisFacts, type Layout, parserOf, type Spec, valueReader } from "./layout";
import { placed, withMarks } from "./repeats";

export function labelsOrReadings(table: Sheet, part: "row" | "column", doubt: string): Doubt {
  const key = part === "row" ? "header" : "rowLabels";
  const ways: [string, boolean][] = [
    [`Read the first ${part} as labels`, true],
    [`Read the first ${part} as readings`, false],
  ];
  return new Doubt(
    `the first ${part} ${doubt}`,
    `Set "${key}" to true or false.`,
    placeOf(table, 0),
    valueFixes(["signal", key], ways),
  );
}

/** The table with the header that the study says it has. */
export function headed(given: Sheet, { header }: Pick<Spec, "header">): Sheet {
  if (header && given.height < 2 && !given.header)
    throw new InputError("it has a header but no rows. Add the data.", { file: given.file });
  if (header !== undefined) return withHeader(given, header);
  if (!given.doubtful) return given;
  throw labelsOrReadings(given, "row", "may hold IDs or readings");
}

/** Whether a column holds words, and never a number. */
function isWords(table: Sheet, column: number, parse: typeof parseNumber): boolean {
  let words = false;
  for (let row = 0; row < table.height; row++) {
    const value = parse(table.cell(row, column));
    if (value === null) words = true;
    else if (!Number.isNaN(value)) return false;
  }
  return words;
}

/** The columns that the study does not set aside, and those among them that hold only text. */
export function openColumns(table: Sheet, spec: Spec): { open: number[]; words: number[] } {
  const { values, ignore = [] } = spec;
  const ignored = new Set(ignore.map((name, at) => columnOf(table, name, ["signal", "ignore", at])));
  const all = values?.map((name, at) => columnOf(table, name, ["signal", "values", at])) ?? range(0, table.width);
  const open = all.filter((c) => !ignored.has(c));
  const parse = parserOf(spec);
  return { open, words: values ? [] : open.filter((c) => isWords(table, c, parse)) };
}

/** What labels the rows of a wide table, which columns hold its values, and which are passed over as text. */
export function wideColumns(
  table: Sheet,
  spec: Spec,
  unstated: Unstated,
): { naming: LabelColumns | null; columns: number[]; remarks: number[] } {
  const { rowLabels } = spec;
  const { open, words } = openColumns(table, spec);
  const naming =
    rowLabels === undefined || typeof rowLabels === "boolean" ? unstated.rowLabels(table, spec) : rowLabels;
  const labelling = naming === null ? [] : columnsOf(table, naming, ["signal", "rowLabels"]);
  const hasRemarks = table.header && table.height > 2 && words.length < open.length;
  const remarks = hasRemarks ? words.filter((c) => !labelling.includes(c)) : [];
  return { naming, columns: open.filter((c) => !labelling.includes(c) && !remarks.includes(c)), remarks };
}

function checkLabels(table: Sheet, { cells, codes }: Coded): void {
  const last = table.height - 1;
  const label = cells[codes[last]];
  if (cells.includes(""))
    throw new InputError(
      "this row has no label. Fill it in, or remove the row.",
      placeOf(table, codes.indexOf(cells.indexOf(""))),
    );
  if (/^(grand )?(totals?|sum|mean|average):?$/i.test(label))
    throw new InputError(`the row "${label}" is a summary, not readings. Remove it.`, placeOf(table, last));
}

/** The values of some columns, row by row, with what the table says of the rows. */
function wideRows(
  table: Sheet,
  spec: Spec,
  naming: LabelColumns | null,
  columns: number[],
  notify: Notify,
): { data: Float64Array; labels: string[] | null; facts: AxisFacts } {
  if (!columns.length)
    throw new InputError("it has no column of values. Choose the file of measurements.", { file: table.file });
  const read = valueReader(table, spec, columns);
  if (spec.skipEmpty) {
    const rows = range(0, table.height).filter((row) => columns.some((_, at) => !Number.isNaN(read(row, at))));
    return wideRows(rows.length ? onRows(table, rows) : table, { ...spec, skipEmpty: false }, naming, columns, notify);
  }
  let labels = naming === null ? null : labelsOf(table, naming, ["signal", "rowLabels"]);
  if (labels) checkLabels(table, labels);
  const all = spec.repeats === "keep";
  if (labels && (all || spec.clockChanges)) labels = withMarks(labels, [], all, notify);
  // Marked labels come last among the cells, and the nodes are to follow the rows.
  const { codes, firsts } = labels
    ? groupsOf([labels.codes, labels.codes])
    : { codes: Int32Array.from(range(0, table.height)), firsts: range(0, table.height) };
  const placement = { entries: codes, count: firsts.length, keys: labels ? [labels] : [], keepable: true };
  return {
    data: placed(table, spec, placement, columns.length, read, notify),
    labels: labels && firsts.map((row) => labels.cells[labels.codes[row]]),
    facts: { table: onRows(table, firsts) },
  };
}

/** The further rows of a heading, turned into a table with a row for each of the columns. */
export function annotationsOf(table: Sheet, columns: number[]): Sheet | undefined {
  const { annotations = [], file, key, origin, roleOf } = table;
  const rows = annotations.length ? columns.map((c) => annotations.map((row) => row[c])) : null;
  const header = annotations.map((row) => row.slice(0, columns[0]).findLast(Boolean) ?? "");
  return rows ? { ...tableOfRows(header, rows, origin), file, key, roleOf } : undefined;
}

/** Rows are the first factor, and columns the second or the channels. */
export const wideGrid: Layout = (given, spec, factors, { notify, unstated }) => {
  if (factors.length > 2)
    throw new InputError(`a wide table has two axes, not ${factors.length}. Use "layout": "long".`, {
      key: ["signal"],
    });
  const table = headed(given, spec);
  const { file, header, headerLine = 1 } = table;
  const { naming, columns, remarks } = wideColumns(table, spec, unstated);
  const quoted = (names: ColumnRef[]): string => listed(names.map((name) => JSON.stringify(name)));
  if (remarks.length)
    notify({
      code: "text-columns",
      text: `The columns ${quoted(remarks.map((c) => refOf(table, c)))} hold text, not numbers, and are left out. Remove them to silence this.`,
    });
  if (spec.ignore?.length)
    notify({
      code: "ignored-columns",
      text: `These columns are not taken for readings, and are left out: ${quoted(spec.ignore)}.`,
      place: { key: ["signal", "ignore"] },
    });
  const { data, labels, facts } = wideRows(table, spec, naming, columns, notify);
  const across =
    header &&
    checkDistinct(
      columns.map((c) => (spec.dayCounts && stampOf({ date: header[c] })) || header[c]),
      () => ({ file, line: headerLine }),
    );
  const shape = [data.length / columns.length, columns.length];
  const units = columns.map((c) => unitOf(table, c));
  if (factors.length === 1) {
    const channels = columns.length > 1 ? (across ?? range(0, columns.length).map(String)) : null;
    return { values: { shape, data }, labels: [labels], channels, units, axes: [facts] };
  }
  const kinds = [...new Set(units.filter((unit) => unit !== null))];
  if (kinds.length > 1 && !spec.unit)
    notify({
      code: "mixed-units",
      text: `The columns have different units (${listed(kinds)}), so one error over them means little. List those of one unit under "values".`,
      remedies: valueFixes(
        ["signal", "values"],
        kinds
          .slice(0, 6)
          .map((kind) => [
            `Keep the columns in ${kind}`,
            columns.filter((_, at) => units[at] === kind).map((c) => refOf(table, c)),
          ]),
      ),
    });
  return {
    values: { shape: [...shape, 1], data },
    labels: [labels, across],
    channels: null,
    units: [kinds.length === 1 ? kinds[0] : null],
    axes: [facts, { table: annotationsOf(table, columns) }],
  };
};

const JOINT = /[\s_.:|/,-]/;

/** The node that a heading names beside a channel, as M1 in `M1_x`; null where it has not that channel. */
export function nodeOf(heading: string, channel: string, atEnd: boolean): string | null {
  const name = heading.includes(channel) && splitUnit(channel).unit ? heading : splitUnit(heading).name;
  const cut = atEnd ? name.length - channel.length : channel.length;
  const [own, rest] = atEnd ? [name.slice(cut), name.slice(0, cut)] : [name.slice(0, cut), name.slice(cut)];
  const joint = (atEnd ? rest.at(-1) : rest[0]) ?? "";
  // Without a mark between them, one is a number or the channel a capital: x12, HeadX.
  const isParted =
    JOINT.test(joint) || (/^[xyz]$/i.test(channel) && (/\d/.test(joint) || (atEnd && own < "a" && joint >= "a")));
  return (
    (cut > 0 &&
      own.toLowerCase() === channel.toLowerCase() &&
      isParted &&
      rest.replace(/^[\s_.:|/,-]+|[\s_.:|/,-]+$/g, "")) ||
    null
  );
}

/** What labels the rows, and each node's column in each channel. */
export function groupedColumns(
  table: Sheet,
  spec: Spec,
  unstated: Unstated,
): { naming: LabelColumns | null; nodes: Map<string, number[]> } {
  const { header } = table;
  const { channels } = spec;
  if (!channels || !header)
    throw new InputError('a grouped table needs a header, and "channels". Add them.', { key: ["signal"] });
  const { naming, columns, remarks } = wideColumns(table, spec, unstated);
  const labelling = naming === null ? [] : columnsOf(table, naming, ["signal", "rowLabels"]);
  const [byEnd, byStart] = [true, false].map((atEnd) => {
    const nodes = new Map<string, number[]>();
    for (const column of [...columns, ...remarks].filter((c) => !labelling.includes(c))) {
      channels.forEach((channel, c) => {
        const node = nodeOf(header[column], channel, atEnd);
        if (node === null) return;
        const own = nodes.get(node) ?? channels.map(() => -1);
        if (own[c] >= 0)
          throw new InputError(`${node} has two columns of ${channel}. Rename or ignore one.`, {
            file: table.file,
            line: table.headerLine,
          });
        nodes.set(node, own.with(c, column));
      });
    }
    return nodes;
  });
  return { naming, nodes: byStart.size > byEnd.size ? byStart : byEnd };
}

/** A wide table with a column for each node and channel, such as markers with x, y and z. */
export const groupedGrid: Layout = (given, spec, factors, { notify, unstated }) => {
  if (factors.length !== 2)
    throw new InputError(`a grouped table has two axes, not ${factors.length}. Give two factors.`, {
      key: ["factors"],
    });
  const table = headed(given, spec);
  const { channels = [] } = spec;
  const { naming, nodes } = groupedColumns(table, spec, unstated);
  const key = ["signal", "channels"];
  if (!nodes.size)
    throw new InputError(`no heading starts or ends with ${channels.join(" or ")}. Use the headings' own words.`, {
      key,
    });
  for (const [node, own] of nodes) {
    if (own.includes(-1))
      throw new InputError(
        `${node} has no column of ${channels[own.indexOf(-1)]}. Add it, or list its others under "ignore".`,
        { key },
      );
  }
  const groups = [...nodes.values()];
  const { data, labels, facts } = wideRows(table, spec, naming, groups.flat(), notify);
  return {
    values: { shape: [data.length / nodes.size / channels.length, nodes.size, channels.length], data },
    labels: [labels, [...nodes.keys()]],
    channels: channels.length > 1 ? channels : null,
    units: groups[0].map((column) => unitOf(table, column)),
    axes: [
      facts,
      {
        table: annotationsOf(
          table,
          groups.map(([column]) => column),
        ),
      },
    ],
  };
};
