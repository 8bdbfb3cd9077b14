// What is taken for a key that a study leaves out. Studies of every release rely on these answers, so they stay as they
// are, while a draft is free to know better: it states what it finds.
import { InputError } from "../core/errors";
import type { Points } from "../core/graph/graph";
import { parseNumber } from "../core/numerals";
import { range } from "../core/tensor";
import type { LabelColumns, SignalSpec } from "../dataset/data-schema";
import { matchLabels } from "../dataset/labels";
import { parserOf } from "../dataset/layouts/layout";
import { labelsOrReadings, openColumns } from "../dataset/layouts/wide";
import { isMapped } from "../dataset/places/geometry";
import type { KnownNodes, Unstated } from "../dataset/reader";
import { findColumn, refOf, type Sheet } from "../dataset/sheet";
import { risesEvenly } from "../dataset/step-order";
import { cellsOf, isText, type Table } from "../formats/table/table";
import { likelyCoordinates } from "./arrays/likely-coordinates";
import { areDistances } from "./suspicions/distances";
import { suspicions } from "./suspicions/suspicions";
import { graphColumns } from "./tables/edges";

const LABEL_HEADING =
  /^$|^unnamed|(^|[ _])(id|index)$|time|date|year|day|hour|frame|step|name|label|node|station|sensor|site|user|^t$/i;

/** Numbers are labels if they rise in even steps, or if their heading says so and its neighbour's does not. */
function hasRowLabels(table: Sheet, parse: typeof parseNumber): boolean {
  const { header, height } = table;
  if (table.width < 2) return false;
  const cells = cellsOf(table, 0).map((cell) => parse(cell));
  if (cells.filter((cell) => cell === null).length > height / 2) return true;
  const [first, second] = (header ?? []).slice(0, 2).map((name) => LABEL_HEADING.exec(name)?.[0].toLowerCase());
  if (first !== undefined) return first !== second;
  const steps = cells.slice(1).map((cell, i) => Number(cell) - Number(cells[i]));
  const even = height > 3 && steps.every((step) => step > 0 && Math.abs(step - steps[0]) < 1e-6 * step);
  if (even && header) return true;
  const rising = (c: number): boolean =>
    range(1, height).every((i) => Number(parse(table.cell(i, c))) > Number(parse(table.cell(i - 1, c))));
  if (height < 8 || !rising(0) || rising(1)) return false;
  throw labelsOrReadings(table, "column", "only rises, so it may hold times and not readings");
}

function rowLabels(table: Sheet, spec: SignalSpec): LabelColumns | null {
  const { header, height, width } = table;
  const { open, words } = openColumns(table, spec);
  const isTaken = spec.ignore?.some((name) => findColumn(table, name) === 0) || (spec.values && open.includes(0));
  const isFirst = spec.rowLabels ?? (!isTaken && hasRowLabels(table, parserOf(spec)));
  // Labels usually come first, but a sorted record has them wherever their heading falls.
  const id = isFirst ? 0 : words.find((c) => header && height > 1 && table.coded(c).cells.length === height);
  return id === undefined || width < 2 ? null : refOf(table, id);
}

/** The column of labels: the one that names most of the known nodes, or else a first column that is no coordinate. */
function labelColumn(table: Table, known: string[] | null, used: number[]): number {
  const free = range(0, table.width).filter((column) => !used.includes(column));
  const hits = free.map((column) =>
    known ? matchLabels(known, table.coded(column).cells).filter((at) => at >= 0).length : 0,
  );
  const best = Math.max(0, ...hits);
  if (best) return free[hits.indexOf(best)];
  const named = /^$|id$|name|label|station|sensor|node/i.test(table.header?.[0] ?? "-");
  if (free[0] !== 0 || !(named || isText(table.cell(0, 0)))) return -1;
  return table.coded(0).cells.length === table.height ? 0 : -1;
}

/** Whole numbers that leave out more than nine in ten up to the highest are IDs, not indices. */
const SPARSE_IDS = 10;

function areLabels(names: string[], known: KnownNodes): boolean {
  const highest = names.reduce((most, name) => Math.max(most, +name), 0);
  const matched = matchLabels(names, known?.labels ?? []).filter((at) => at >= 0).length;
  return matched >= names.length / 2 || (highest > SPARSE_IDS * names.length && highest > (known?.size ?? 0));
}

/** Read the wrong way round, a run of days is strewn over the year. */
function isMonthFirst(dayFirst: Float64Array, monthFirst: Float64Array): boolean {
  const span = (times: Float64Array): number =>
    times.reduce((a, b) => Math.max(a, b)) - times.reduce((a, b) => Math.min(a, b));
  return risesEvenly(monthFirst) || span(monthFirst) < span(dayFirst);
}

/** Where a table does not use the positions file's own headings. */
const USUAL_HEADINGS = { degrees: [/^lat/i, /^(lon|lng)/i], plane: [/^x$|^east/i, /^y$|^north/i] };

/** A table may have positions of the other kind than the network's: in degrees for x and y, or the reverse. */
function placeColumns(sheet: Sheet, network: Points): ReturnType<Unstated["placeColumns"]> {
  const { header, width, file } = sheet;
  const { metric, names } = network;
  if (!header && width <= names.length + 1) return { metric };
  const usualOf = (isDegrees: boolean): (string | undefined)[] =>
    USUAL_HEADINGS[isDegrees ? "degrees" : "plane"].map((pattern) => header?.find((heading) => pattern.test(heading)));
  const usual = names.length === 2 ? usualOf(metric === "haversine") : [];
  const columns = names.map((name, c) => (findColumn(sheet, name) >= 0 ? name : usual[c]));
  if (columns.every((name) => name !== undefined)) return { metric, columns };
  const other = metric === "haversine" ? "euclidean" : "haversine";
  const others = usualOf(other === "haversine");
  if (isMapped(network) && others.every((name) => name !== undefined)) return { metric: other, columns: others };
  const reason = `there is no column "${names[columns.indexOf(undefined)]}". Give the places' positions under the headings ${names.join(" and ")}.`;
  throw new InputError(reason, { file });
}

/** A column of distinct names, the one that is called so first. */
function nameColumn(sheet: Sheet, used: string[]): string | undefined {
  const names = (sheet.header ?? []).filter((heading, column) => {
    const { cells } = sheet.coded(column);
    return !used.includes(heading) && cells.length === sheet.height && cells.every(isText);
  });
  return names.find((heading) => /name/i.test(heading)) ?? names[0];
}

export const unstated: Unstated = {
  rowLabels,
  idColumn: labelColumn,
  graphColumns,
  areLabels,
  areDistances,
  isMonthFirst,
  coordinates: likelyCoordinates,
  placeColumns,
  nameColumn,
  suspicions,
};
