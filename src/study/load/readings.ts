import { basename } from "node:path/posix";
import { InputError, type Warn } from "../../core/errors";
import { entryCount, forEachEntry, range, type Tensor } from "../../core/tensor";
import type { Table } from "../../formats/data";
import type { FileSystem } from "../../formats/files";
import { openData } from "../../formats/open";
import { parseTimes } from "../../formats/table/cells";
import type { FactorData, Problem, Signal } from "../problem";
import type { Study } from "../schema";
import { valueColumns } from "../value-columns";
import { loadProblem } from "./problem";
import { listed, matchLabels } from "./source";

/** What a design expects of one axis of the readings. */
export interface ExpectedFactor {
  name: string;
  size: number;
  labels: string[] | null;
  selected: number[];
  /** Whether every node is measured, so that the readings may bring nodes of their own. */
  whole: boolean;
}

type Source = NonNullable<Study["signal"]>;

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
function positionsOf(labels: string[], found: FactorData): number[] {
  const byTime = new Map(Array.from(found.times ?? [], (time, at) => [time, at]));
  const times = found.times && parseTimes(labels);
  return matchLabels(labels, found.labels ?? []).map((at, i) => (at < 0 ? (byTime.get(times?.[i] ?? NaN) ?? -1) : at));
}

function pickedPositions(factor: ExpectedFactor, found: FactorData, file: string, warn: Warn): number[] {
  const { name, size, selected } = factor;
  if (!found.labels) {
    if (found.size === selected.length) return range(0, found.size);
    if (found.size === size) return selected;
    const reason = `it has ${found.size} ${name} without labels. Give the ${selected.length} that were picked, or all ${size}.`;
    throw new InputError(reason, { file });
  }
  const all = positionsOf(
    range(0, size).map((node) => labelOf(factor, node)),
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
    warn(`The design did not pick ${unused.length} ${name} of the readings, so they are not used: ${listed(unused)}.`);
  return positions;
}

/** The readings' own nodes, in an order that does not depend on that of the rows. */
function wholePositions(factor: ExpectedFactor, found: FactorData): number[] {
  const { labels, times, size } = found;
  if (!labels || times) return range(0, size);
  const known = factor.labels ? positionsOf(factor.labels, found).filter((at) => at >= 0) : [];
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

/** Reads the file as a study's signal is read. */
async function readAsSignal(
  path: string,
  names: string[],
  channels: string[] | null,
  files: FileSystem,
  missing: Source["missing"],
): Promise<Problem> {
  const data = await openData(files, path);
  const signal = {
    file: basename(path),
    missing,
    ...(data.kind === "table" && layoutOf(data.table, names, channels, path)),
  };
  // On a path, a node without any reading keeps its place.
  const factors = names.map((name) => ({ name, graph: { kind: "path" } as const }));
  const study: Study = { version: 1, signal, factors, budget: {} };
  try {
    // The loader's warnings are about designing. Gaps in readings get their own.
    return await loadProblem(study, path, files, () => {});
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(error.reason, { file: path, ...error.place, key: undefined })
      : error;
  }
}

/** The readings at the picked nodes, with an axis of channels, and the labels along each factor. NaN where one is missing. */
export async function loadReadings(
  path: string,
  factors: ExpectedFactor[],
  channels: string[] | null,
  files: FileSystem,
  warn: Warn,
  missing?: Source["missing"],
): Promise<{ values: Tensor; labels: (string[] | null)[] }> {
  const names = factors.map(({ name }) => name);
  const { factors: found, signal } = await readAsSignal(path, names, channels, files, missing);
  const { values } = signal as Signal;
  const [given, needed] = [values.shape[factors.length], channels?.length ?? 1];
  if (given !== needed) {
    throw new InputError(`it has ${given} channels, and the design ${needed}. Give a value for each.`, { file: path });
  }
  const positions = factors.map((factor, f) =>
    factor.whole ? wholePositions(factor, found[f]) : pickedPositions(factor, found[f], path, warn),
  );
  return {
    values: gathered(values, [...positions, range(0, needed)]),
    labels: found.map(({ labels }, f) => labels && positions[f].map((at) => labels[at])),
  };
}
