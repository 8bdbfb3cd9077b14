import { basename } from "node:path/posix";
import { InputError, type Notify } from "../core/errors";
import { entryCount, forEachEntry, range, type Tensor } from "../core/tensor";
import type { Table } from "../formats/data";
import type { FileSystem } from "../formats/files";
import { openData } from "../formats/open";
import { timeReadings } from "../formats/table/times";
import type { FactorData, Dataset, Signal } from "./dataset";
import type { AxisSpec, DataSpec } from "./schema";
import { valueColumns } from "./value-columns";
import { listed, matchLabels } from "./labels";
import { loadDataset } from "./load";

/** What a design expects of one axis of the readings. */
export interface ExpectedFactor {
  name: string;
  size: number;
  labels: string[] | null;
  times: Float64Array | null;
  dateOrder: AxisSpec["dateOrder"];
  selected: number[];
  /** Whether every node is measured, so that the readings may bring nodes of their own. */
  whole: boolean;
}

type Source = NonNullable<DataSpec["signal"]>;

function labelOf({ labels }: { labels: string[] | null }, node: number): string {
  return labels?.[node] ?? String(node);
}

/** A plan's columns where the table has them; a wide table needs no keys. */
function layoutOf({ header }: Table, names: string[], channels: string[] | null, file: string): Partial<Source> {
  const find = (name: string): string[] =>
    header?.filter((cell) => cell.toLowerCase() === name.trim().toLowerCase()).slice(0, 1) ?? [];
  const wanted = valueColumns(names, channels);
  const columns = names.flatMap(find);
  const named = wanted.flatMap(find);
  const values = named.length || wanted.length > 1 ? named : (header?.filter((cell) => !columns.includes(cell)) ?? []);
  if (columns.length === names.length && values.length === wanted.length) return { layout: "long", columns, values };
  if (columns.length < names.length && !named.length && names.length <= 2 && wanted.length === 1) return {};
  const reason = `the readings need the columns ${[...names, ...wanted].join(", ")}. Fill in the design's plan, and keep its headings.`;
  throw new InputError(reason, { file, line: 1 });
}

/** Where each label stands among the readings, or -1. A spreadsheet may have dropped zeros or spelt times anew. */
function positionsOf(labels: string[], times: Float64Array | null, found: FactorData): number[] {
  const byTime = new Map(Array.from(found.times ?? [], (time, at) => [time, at]));
  return matchLabels(labels, found.labels ?? []).map((at, i) => (at < 0 ? (byTime.get(times?.[i] ?? NaN) ?? -1) : at));
}

function pickedPositions(factor: ExpectedFactor, found: FactorData, file: string, notify: Notify): number[] {
  const { name, size, selected } = factor;
  if (!found.labels) {
    if (found.size === selected.length) return range(0, found.size);
    if (found.size === size) return selected;
    const reason = `it has ${found.size} ${name} without labels. Give the ${selected.length} that were picked, or all ${size}.`;
    throw new InputError(reason, { file });
  }
  const all = positionsOf(
    range(0, size).map((node) => labelOf(factor, node)),
    factor.times,
    found,
  );
  const positions = selected.map((node) => all[node]);
  const used = new Set(positions);
  const unused = found.labels.filter((_, at) => !used.has(at));
  if (unused.length === found.size) {
    const picked = listed(selected.map((node) => labelOf(factor, node)));
    const reason = `it names none of the picked ${name} (${picked}), but ${listed(unused)}. Use the labels of the design's plan.`;
    throw new InputError(reason, { file });
  }
  if (unused.length)
    notify({
      code: "unpicked-readings",
      text: `The design did not pick ${unused.length} ${name} of the readings, so they are not used: ${listed(unused)}.`,
    });
  return positions;
}

/** The readings' own nodes, in an order that does not depend on that of the rows. */
function wholePositions(factor: ExpectedFactor, found: FactorData): number[] {
  const { labels, times, size } = found;
  if (!labels || times) return range(0, size);
  const known = factor.labels ? positionsOf(factor.labels, factor.times, found).filter((at) => at >= 0) : [];
  return known.length === size ? known : range(0, size);
}

/** The entries at the given positions of each axis; NaN where a position is -1. */
function gathered({ shape, data }: Tensor, positions: number[][]): Tensor {
  const lengths = positions.map(({ length }) => length);
  const result = new Float64Array(entryCount(lengths));
  forEachEntry(lengths, (entry, index) => {
    let from = 0;
    for (let axis = 0; axis < shape.length && from >= 0; axis++) {
      const at = positions[axis][index[axis]];
      from = at < 0 ? -1 : from * shape[axis] + at;
    }
    result[entry] = from < 0 ? NaN : data[from];
  });
  return { shape: lengths, data: result };
}

/** A spreadsheet respells a plan's dates in its own order, which the design's times give away. */
function dateOrderOf(
  { times, dateOrder }: ExpectedFactor,
  { header, rows }: Table,
  name?: string,
): AxisSpec["dateOrder"] {
  const column = name ? (header?.indexOf(name) ?? 0) : 0;
  const known = new Set(times);
  const hits = timeReadings([...new Set(rows.map((row) => row[column]))]).map(
    (reading) => reading.filter((time) => known.has(time)).length,
  );
  return hits[0] > hits[1] ? "day-first" : hits[1] > hits[0] ? "month-first" : dateOrder;
}

/** Reads the file as the study's signal is read. Of a workbook, that is the first sheet. */
async function readAsSignal(
  path: string,
  expected: ExpectedFactor[],
  channels: string[] | null,
  files: FileSystem,
  notify: Notify,
  missing: Source["missing"],
): Promise<Dataset> {
  const data = await openData(files, path);
  const variable = data.kind === "workbook" ? data.workbook.sheets[0] : undefined;
  if (variable)
    notify({
      code: "first-sheet",
      text: `The readings are taken from the first sheet, "${variable}". Put theirs first if it is another.`,
    });
  const table = data.kind === "table" ? data.table : data.kind === "workbook" && data.workbook.read(variable ?? "");
  const names = expected.map(({ name }) => name);
  const signal = { file: basename(path), variable, missing, ...(table && layoutOf(table, names, channels, path)) };
  const factors = expected.map((factor, f): AxisSpec => ({
    name: factor.name,
    // On a path, a node without any reading keeps its place.
    graph: { kind: "path" },
    dateOrder: table ? dateOrderOf(factor, table, signal.columns?.[f]) : undefined,
  }));
  const study: DataSpec = { signal, factors };
  try {
    // The loader's warnings are about designing. Gaps in readings get their own.
    return await loadDataset(study, path, files, () => {});
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // No study governs this file, so a remedy that names a key cannot be followed.
    const reason = error.reason.replace(
      /Set "\w+".*/,
      "Use the plan's own layout, with plain numbers and dates such as 2014-01-31.",
    );
    throw new InputError(reason, { file: path, ...error.place, key: undefined });
  }
}

/** The readings at the picked nodes, with an axis of channels, and the labels along each factor. NaN where one is missing. */
export async function loadReadings(
  path: string,
  factors: ExpectedFactor[],
  channels: string[] | null,
  files: FileSystem,
  notify: Notify,
  missing?: Source["missing"],
): Promise<{ values: Tensor; labels: (string[] | null)[] }> {
  const { factors: found, signal } = await readAsSignal(path, factors, channels, files, notify, missing);
  const { values } = signal as Signal;
  const [given, needed] = [values.shape[factors.length], channels?.length ?? 1];
  if (given !== needed) {
    throw new InputError(`it has ${given} channels, and the design ${needed}. Give a value for each.`, { file: path });
  }
  const positions = factors.map((factor, f) =>
    factor.whole ? wholePositions(factor, found[f]) : pickedPositions(factor, found[f], path, notify),
  );
  return {
    values: gathered(values, [...positions, range(0, needed)]),
    labels: found.map(({ labels }, f) => labels && positions[f].map((at) => labels[at])),
  };
}
