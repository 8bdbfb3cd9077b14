import { basename } from "node:path/posix";
import { type Cache, createCache } from "../../core/cache";
import { InputError, type Notice } from "../../core/errors";
import { entryCount, gapCount, type Tensor } from "../../core/tensor";
import type { DataSpec } from "../../dataset/data-schema";
import type { Dataset, Signal } from "../../dataset/dataset";
import { listed } from "../../dataset/labels";
import { loadDataset, studyFiles } from "../../dataset/load";
import { excerptOf } from "../../dataset/stored";
import { decodeText } from "../../formats/encodings";
import type { FileSystem } from "../../formats/file-system";
import { splitUnit } from "../../formats/table/units";
import { findReading } from "../draft/draft";
import type { Ask } from "../draft/question";
import { isStudy, locate, parseStudy } from "../parse";
import { gapMapOf, rangesOf } from "./coverage";
import type { Inspection } from "./inspection";
import { previewStudy } from "./preview";

const counted = (count: number): string => count.toLocaleString("en-US");

/** The gaps inside the domain. A cell outside it has no value, and lacks none. */
function gapsOf({ values, outside }: Signal): { gaps: number; entries: number } {
  const masked = outside ? outside.flags.reduce((sum, flag) => sum + flag, 0) / outside.flags.length : 0;
  const absent = Math.round(masked * values.data.length);
  return { gaps: Math.max(0, gapCount(values) - absent), entries: entryCount(values.shape) - absent };
}

/** What the study calls its one channel. */
export function quantityOf({ signal, factors }: DataSpec): string | undefined {
  const isWide = factors.length > 1 && !signal?.columns;
  const [value] = isWide || signal?.across ? [] : (signal?.values ?? []);
  const name =
    Object.values(signal?.where ?? {})[0]?.[0] ??
    signal?.channels?.[0] ??
    (typeof value === "string" ? value : undefined);
  return name
    ? splitUnit(name).name
    : /\.(nc4?|h5|hdf5|mat|npz)$/i.test(signal?.file ?? "")
      ? signal?.variable
      : undefined;
}

function extentOf({ data }: Tensor): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let e = 0; e < data.length; e++) {
    if (data[e] < low) low = data[e];
    if (data[e] > high) high = data[e];
  }
  return [+low.toPrecision(4), +high.toPrecision(4)];
}

function sentenceOf(study: DataSpec, { factors, signal }: Dataset, channels: Inspection["channels"]): string {
  const axes = factors.map(
    ({ size, name, times, labels }) =>
      `${counted(size)} ${name}${times && labels ? ` (${labels[0]} to ${labels[size - 1]})` : ""}`,
  );
  const sources = study.factors.flatMap(({ graph }, f) => {
    const file = graph && "file" in graph && graph.file;
    if (graph?.kind === "file")
      return `The ${factors[f].name} are joined by the ${graph.values === "distances" ? "distances" : "graph"} in ${basename(graph.file)}.`;
    return factors[f].role === "place" && factors[f].points
      ? `The ${factors[f].name} have positions${file ? `, from ${basename(file)}` : ""}.`
      : [];
  });
  if (!signal) return [`${axes.join(" × ")}, without readings.`, ...sources].join(" ");
  const { gaps, entries } = gapsOf(signal);
  const [low, high] = extentOf(signal.values);
  const [{ unit }] = channels;
  const what =
    channels.length > 1
      ? ` of ${listed(channels.map(({ name, unit }) => (unit && !name.includes(unit) ? `${name} (${unit})` : name)))}`
      : `${quantityOf(study) ? ` of ${quantityOf(study)}` : ""}${low <= high ? `, from ${low} to ${high}${unit ? ` ${unit}` : ""}` : ""}`;
  const lacking = gaps
    ? `${counted(gaps)} of ${counted(entries)} entries (${+((100 * gaps) / entries).toPrecision(2)}%) have no value`
    : "Every entry has a value";
  const codes = study.signal?.missing?.length
    ? `; ${listed(study.signal.missing.map((code) => JSON.stringify(code)))} counts as none`
    : "";
  return [`${axes.join(" × ")}${what}.`, `${lacking}${codes}.`, ...sources].join(" ");
}

/** What a loaded study holds, and how its files were read. */
export async function inspectDataset(
  study: DataSpec,
  dataset: Dataset,
  notices: Notice[],
  studyPath: string,
  files: FileSystem,
  cache?: Cache,
): Promise<Inspection> {
  const { factors } = dataset;
  const excerpt = excerptOf(dataset);
  const { signal } = excerpt;
  const part = `The signal is too large to hold, so its range and its gaps are those of the first ${excerpt.factors[0].size} ${factors[0].name}.`;
  const channels =
    signal?.units.map((unit, c) => ({ name: signal.channels?.[c] ?? quantityOf(study) ?? "value", unit })) ?? [];
  // Opening a file of arrays again would show no table, and may take long.
  const isArray = /\.(npy|npz|mat|mtx|nc4?)$/i.test(study.signal?.file ?? "");
  return {
    sentence: sentenceOf(study, { factors, signal }, channels) + (dataset.stored ? ` ${part}` : ""),
    axes: factors.map(({ name, role, size, labels, displayNames, points }) => ({
      name,
      role,
      size,
      labels,
      displayNames,
      coordinates: points?.names ?? null,
    })),
    channels,
    gaps: signal ? gapsOf(signal).gaps : 0,
    notices,
    preview: isArray ? null : await previewStudy(study, studyPath, files, cache),
    gapMap: signal && gapMapOf(factors, signal),
    ranges: signal && rangesOf(factors, signal),
  };
}

export async function inspectStudy(
  study: DataSpec,
  studyPath: string,
  files: FileSystem,
  cache = createCache(),
): Promise<{ inspection: Inspection; dataset: Dataset }> {
  const notices: Notice[] = [];
  const dataset = await loadDataset(study, studyPath, files, (notice) => notices.push(notice), cache);
  return { dataset, inspection: await inspectDataset(study, dataset, notices, studyPath, files, cache) };
}

/** Reads a study's files, or a data file as its study or a draft would, and designs nothing. */
export async function inspectFile(
  path: string,
  files: FileSystem,
  ask: Ask = async () => 0,
): Promise<{ inspection: Inspection; dataset: Dataset; sources: string[] }> {
  const cache = createCache();
  const found = (await isStudy(path, files))
    ? { path, text: decodeText(await files.read(path), path) }
    : await findReading(path, files, ask, { cache });
  const sourcesOf = (study: DataSpec): string[] => [path, found.path, ...studyFiles(study, found.path)];
  if (!("text" in found)) {
    const { study, dataset, notices } = found;
    return {
      dataset,
      sources: sourcesOf(study),
      inspection: await inspectDataset(study, dataset, notices, found.path, files, cache),
    };
  }
  const study = parseStudy(found.text, found.path);
  try {
    return { ...(await inspectStudy(study, found.path, files, cache)), sources: sourcesOf(study) };
  } catch (error) {
    throw error instanceof InputError ? locate(error, found.text, found.path) : error;
  }
}
