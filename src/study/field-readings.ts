import { basename } from "node:path/posix";
import { createCache } from "../core/cache";
import { InputError, type Notify } from "../core/errors";
import { held } from "../core/stream";
import { entryCount, forEachEntry, placesIn, range, type Tensor } from "../core/tensor";
import type { AxisSpec, SignalSpec } from "../dataset/data-schema";
import type { Dataset, FactorData, Signal } from "../dataset/dataset";
import { KeyedError } from "../dataset/doubt";
import { listed, matchLabels } from "../dataset/labels";
import { loadDataset } from "../dataset/load";
import { datasetOf, type SignalArrays } from "../dataset/signal-arrays";
import { numbersOf } from "../dataset/step-order";
import type { FileSystem } from "../formats/file-system";
import { limits } from "../formats/limits";
import { isText, rowOf } from "../formats/table/table";
import { dateOrderOf, keysForReadings, readingsLayout } from "../infer/field-layout";
import { createReader, openCached, sheetIn } from "../infer/files/reader";
import { sentinelsOf } from "../infer/suspicions/sentinels";
import { areUnordered } from "../infer/time-factor";

/** What a design expects of one axis of the readings. */
export interface ExpectedFactor {
  name: string;
  size: number;
  labels: string[] | null;
  times: Float64Array | null;
  dateOrder: AxisSpec["dateOrder"];
  /** Whether numbered steps are sorted. Where it is not said, those that seem to need it are. */
  sort: AxisSpec["sort"];
  selected: number[];
  /** Whether every node is measured, so that the readings may bring nodes of their own. */
  whole: boolean;
}

function labelOf({ labels }: { labels: string[] | null }, node: number): string {
  return labels?.[node] ?? String(node);
}

/** Where each label stands among the readings, or -1. A spreadsheet may have dropped zeros or spelt times anew. */
function positionsOf(labels: string[], times: Float64Array | null, found: FactorData): number[] {
  const byTime = new Map(Array.from(found.times ?? [], (time, at) => [time, at]));
  return matchLabels(labels, found.labels ?? []).map((at, i) => (at < 0 ? (byTime.get(times?.[i] ?? NaN) ?? -1) : at));
}

/** Where each of a factor's nodes stands among the readings, or -1. */
function nodePositions(factor: ExpectedFactor, found: FactorData, file: string, notify: Notify): number[] {
  const { name, size, selected } = factor;
  if (!found.labels) {
    if (found.size === selected.length) return [...placesIn(selected, size)];
    if (found.size === size) return range(0, size);
    const reason = `it has ${found.size} ${name} without labels. Give the ${selected.length} that were picked, or all ${size}.`;
    throw new InputError(reason, { file });
  }
  const all = positionsOf(
    range(0, size).map((node) => labelOf(factor, node)),
    factor.times,
    found,
  );
  if (selected.every((node) => all[node] < 0)) {
    const picked = listed(selected.map((node) => labelOf(factor, node)));
    const reason = `it names none of the picked ${name} (${picked}), but ${listed(found.labels)}. Use the labels of the design's plan.`;
    throw new InputError(reason, { file });
  }
  const used = new Set(selected.map((node) => all[node]));
  const unused = found.labels.filter((_, at) => !used.has(at));
  const isKnown = all.filter((at) => at >= 0).length > selected.filter((node) => all[node] >= 0).length;
  if (unused.length)
    notify({
      code: "unpicked-readings",
      text: `The design did not pick ${unused.length} ${name} of the readings, so they are not used${isKnown ? " but to test it" : ""}: ${listed(unused)}.`,
    });
  return all;
}

/** The readings' own nodes, in an order that does not depend on that of the rows. */
function wholePositions(factor: ExpectedFactor, found: FactorData): number[] {
  const { labels, times, size } = found;
  if (!labels || times) return range(0, size);
  const known = factor.labels ? positionsOf(factor.labels, factor.times, found).filter((at) => at >= 0) : [];
  if (known.length === size) return known;
  const numbers = (factor.sort ?? areUnordered(labels, factor.name)) ? numbersOf(labels) : [];
  return range(0, size).sort((a, b) => numbers[a] - numbers[b] || 0);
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

interface LoadedReadings {
  values: Tensor;
  /** The readings at all of the design's nodes, where there are any beside the picked. */
  everywhere?: Tensor;
  labels: (string[] | null)[];
  times: (Float64Array | null)[];
}

/** The loader's other notices are about designing, or about gaps and faults, which a reconstruction reports itself. */
const RELEVANT = [
  "text-columns",
  "exact-repeats",
  "merged-repeats",
  "repeated-labels",
  "clock-change",
  "guessed-encoding",
  "text-lines",
  "similar-labels",
  "other-files",
];

/** Reads the file as a study's signal is read. Of a workbook, that is the first sheet. */
async function readAsSignal(
  path: string,
  expected: ExpectedFactor[],
  channels: string[] | null,
  files: FileSystem,
  notify: Notify,
  source?: SignalSpec,
): Promise<Dataset> {
  const cache = createCache();
  const isStack = source?.layout === "folder" && (await files.stat(path))?.isFolder;
  const data = await openCached(files, path, { layout: isStack ? "folder" : undefined }, cache);
  const variable = data.kind === "workbook" ? data.workbook.sheets[0] : undefined;
  if (data.kind === "workbook" && data.workbook.sheets.length > 1)
    notify({
      code: "first-sheet",
      text: `The readings are taken from the first sheet, "${variable}". Put theirs first if it is another.`,
    });
  const table = data.kind === "table" ? data.table : data.kind === "workbook" && sheetIn(data.workbook, variable ?? "");
  const names = expected.map(({ name }) => name);
  if (table && !table.header && table.height === 1 && rowOf(table, 0).every(isText))
    throw new InputError("it has a header but no rows. Add the readings.", { file: path });
  const signal = {
    missing: source?.missing,
    belowLimit: source?.belowLimit,
    ...(table && readingsLayout(table, names, channels, path, source)),
    file: basename(path),
    variable,
    ...(data.kind === "container" && keysForReadings(data.container, source)),
  };
  if (signal.layout === "folder" && !isStack) signal.layout = "long";
  const factors = expected.map((factor): AxisSpec => ({
    name: factor.name,
    // On a path, a node without any reading keeps its place.
    graph: { kind: "path" },
    dateOrder: table && factor.times ? (dateOrderOf(table, factor.name, factor.times) ?? factor.dateOrder) : undefined,
  }));
  // No study governs this file, so a remedy that names a key cannot be followed.
  const pass: Notify = ({ code, text }) => RELEVANT.includes(code) && notify({ code, text, place: { file: path } });
  try {
    return await loadDataset({ signal, factors }, createReader(path, files, pass, cache));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const remedy =
      "Mend it: use the plan's own layout, with one row for each entry, plain numbers, and dates such as 2014-01-31.";
    throw new InputError(error instanceof KeyedError ? `${error.fault}. ${remedy}` : error.reason, {
      file: path,
      ...error.place,
      key: undefined,
    });
  }
}

/** The readings without codes for "no value". A single large one may be real, and is left to the check for suspects. */
function withoutSentinels(values: Tensor, file: string, notify: Notify): Tensor {
  const found = sentinelsOf(values).filter(
    ({ value, count, isUsual }) => isUsual && (value < 0 || value >= 1e15 || count > 2),
  );
  for (const { value, count } of found)
    notify({
      code: "sentinel",
      text: `${value}, in ${count} of the readings, is taken to mean "no value".`,
      place: { file },
    });
  return found.length
    ? { ...values, data: values.data.map((own) => (found.some(({ value }) => value === own) ? NaN : own)) }
    : values;
}

/**
 * The readings at the picked nodes, with an axis of channels; NaN where one is missing or, as in a rotating plan, was
 * not asked for. A whole factor has the readings' own nodes, with their labels and times. `source` is the study's signal.
 */
export async function loadReadings(
  path: string,
  factors: ExpectedFactor[],
  channels: string[] | null,
  files: FileSystem,
  notify: Notify,
  source?: SignalSpec,
): Promise<LoadedReadings> {
  return atPicks(await readAsSignal(path, factors, channels, files, notify, source), factors, channels, path, notify);
}

/** As `loadReadings`, of arrays in memory. */
export async function readingsOfArrays(
  arrays: SignalArrays,
  factors: ExpectedFactor[],
  channels: string[] | null,
  files: FileSystem,
  notify: Notify,
): Promise<LoadedReadings> {
  const specs = factors.map(({ name, dateOrder }): AxisSpec => ({ name, dateOrder, graph: { kind: "path" } }));
  return atPicks(
    await datasetOf(
      arrays,
      { factors: specs },
      createReader("/", files, () => {}),
    ),
    factors,
    channels,
    "readings",
    notify,
  );
}

function atPicks(
  { factors: found, signal }: Dataset,
  factors: ExpectedFactor[],
  channels: string[] | null,
  path: string,
  notify: Notify,
): LoadedReadings {
  const values = held((signal as Signal).values);
  const [given, needed] = [values.shape[factors.length], channels?.length ?? 1];
  if (given !== needed) {
    throw new InputError(`it has ${given} channels, and the design ${needed}. Give a value for each.`, { file: path });
  }
  const all = factors.map((factor, f) =>
    factor.whole ? wholePositions(factor, found[f]) : nodePositions(factor, found[f], path, notify),
  );
  const positions = factors.map(({ whole, selected }, f) => (whole ? all[f] : selected.map((node) => all[f][node])));
  const present = (list: number[]): number => list.filter((at) => at >= 0).length;
  const hasOthers =
    all.some((own, f) => present(own) > present(positions[f])) &&
    entryCount(all.map(({ length }) => length)) * needed <= limits.entries;
  const at = (lists: number[][], tell: Notify): Tensor =>
    withoutSentinels(gathered(values, [...lists, range(0, needed)]), path, tell);
  return {
    values: at(positions, notify),
    everywhere: hasOthers ? at(all, () => {}) : undefined,
    labels: found.map(({ labels }, f) => labels && positions[f].map((at) => labels[at])),
    times: found.map(({ times }, f) => times && Float64Array.from(positions[f], (at) => times[at] ?? NaN)),
  };
}
