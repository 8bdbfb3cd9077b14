import { basename } from "node:path/posix";
import { type Cache, createCache } from "../../core/cache";
import type { Notice } from "../../core/errors";
import { channelExtent, entryCount, gapCount, range, type Tensor } from "../../core/tensor";
import type { DataSpec } from "../../dataset/data-schema";
import { type Dataset, excerptOf, type FactorData, isHeld, type Signal } from "../../dataset/dataset";
import { listed } from "../../dataset/labels";
import { studyFiles } from "../../dataset/load";
import type { FileSystem } from "../../formats/file-system";
import { quantityOf } from "../../infer/quantity-name";
import type { Ask } from "../../infer/question";
import { healthNotices } from "../check/discard-edits";
import type { StudyChoices } from "../choices";
import type { Progress } from "../design/task";
import { loadedData, withStudyOf } from "../draft/draft";
import { unusedQuantities } from "../output/reading-line";
import type { GapMap, Inspection, NodeRange } from "./inspection";
import { isTable, previewStudy } from "./preview";

/** The most runs of the picture of gaps, across and down, and the most nodes whose ranges are given. */
const [ACROSS, DOWN, RANGES] = [240, 120, 400];

/** The first node of each of at most `most` even runs. */
function startsOf(size: number, most: number): number[] {
  const count = Math.min(size, most);
  return range(0, count).map((run) => Math.ceil((run * size) / count));
}

/** Visits the first entry of each combination of nodes that lies inside the domain. `index` is reused between calls. */
function forEachInside(
  { values: { shape, data }, outside }: Signal<Tensor>,
  visit: (entry: number, index: Int32Array) => void,
): void {
  const last = shape.length - 1;
  const index = new Int32Array(last);
  for (let entry = 0; entry < data.length; entry += shape[last]) {
    if (!outside?.flags[outside.axes.reduce((cell, axis) => cell * shape[axis] + index[axis], 0)]) visit(entry, index);
    for (let axis = last - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
  }
}

/** The axis of time, or else the first; and the axis of places, or else another, or null. */
function axesOf(factors: FactorData[]): [number, number | null] {
  const across = Math.max(
    0,
    factors.findIndex(({ role }) => role === "time"),
  );
  const others = range(0, factors.length).filter((f) => f !== across);
  return [across, others.find((f) => factors[f].role === "place") ?? others[0] ?? null];
}

function gapMapOf(factors: FactorData[], signal: Signal<Tensor>): GapMap {
  const { shape, data } = signal.values;
  const [across, down] = axesOf(factors);
  const [width, height, channels] = [shape[across], down === null ? 1 : shape[down], shape[shape.length - 1]];
  const [acrossStarts, downStarts] = [startsOf(width, ACROSS), startsOf(height, DOWN)];
  const [columns, rows] = [acrossStarts.length, downStarts.length];
  const [gaps, counts] = [new Float64Array(rows * columns), new Float64Array(rows * columns)];
  if (data.includes(NaN)) {
    forEachInside(signal, (entry, index) => {
      const cell =
        (down === null ? 0 : Math.floor((index[down] * rows) / height)) * columns +
        Math.floor((index[across] * columns) / width);
      counts[cell] += channels;
      for (let c = 0; c < channels; c++) if (Number.isNaN(data[entry + c])) gaps[cell]++;
    });
  }
  return {
    across,
    down,
    acrossStarts,
    downStarts,
    shares: Array.from(gaps, (count, cell) => count && +(count / counts[cell]).toPrecision(3)),
  };
}

function rangesOf(
  factors: FactorData[],
  { values: { shape, data } }: Signal<Tensor>,
): NonNullable<Inspection["ranges"]> {
  const [across, down] = axesOf(factors);
  const axis = down ?? across;
  const [size, inner, channels] = [shape[axis], entryCount(shape.slice(axis + 1)), shape[shape.length - 1]];
  const rangeOf = (node: number, channel: number): NodeRange => {
    let [min, max, sum, count] = [Infinity, -Infinity, 0, 0];
    for (let start = node * inner; start < data.length; start += size * inner) {
      for (let e = start + channel; e < start + inner; e += channels) {
        if (Number.isNaN(data[e])) continue;
        min = Math.min(min, data[e]);
        max = Math.max(max, data[e]);
        sum += data[e];
        count++;
      }
    }
    const figures = count ? { min, mean: sum / count, max } : { min: null, mean: null, max: null };
    return {
      node,
      label: factors[axis].labels?.[node] ?? String(node),
      ...figures,
      gaps: data.length / size / channels - count,
    };
  };
  return {
    axis,
    channels: range(0, channels).map((channel) => startsOf(size, RANGES).map((node) => rangeOf(node, channel))),
  };
}

const counted = (count: number): string => count.toLocaleString("en-US");

/** The gaps inside the domain. A cell outside it has no value, and lacks none. */
function gapsOf({ values, outside }: Signal<Tensor>): { gaps: number; entries: number } {
  const masked = outside ? outside.flags.reduce((sum, flag) => sum + flag, 0) / outside.flags.length : 0;
  const absent = Math.round(masked * values.data.length);
  return { gaps: Math.max(0, gapCount(values) - absent), entries: entryCount(values.shape) - absent };
}

function sentenceOf(study: DataSpec, { factors, signal }: Dataset<Tensor>, channels: Inspection["channels"]): string {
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
  const [low, high] = channelExtent(signal.values, 0).map((end) => +end.toPrecision(4));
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
  const unused = unusedQuantities(study);
  const others = unused.length ? [`Not used: ${listed(unused)}.`] : [];
  return [`${axes.join(" × ")}${what}.`, `${lacking}${codes}.`, ...sources, ...others].join(" ");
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

  return {
    sentence: sentenceOf(study, { factors, signal }, channels) + (isHeld(dataset) ? "" : ` ${part}`),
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
    preview: isTable(study) ? await previewStudy(study, studyPath, files, cache) : null,
    gapMap: signal && gapMapOf(factors, signal),
    ranges: signal && rangesOf(factors, signal),
  };
}

/** Reads a study's files, or a data file as its study or a draft would, and designs nothing. */
export async function inspectFile(
  path: string,
  files: FileSystem,
  ask?: Ask,
  options: StudyChoices & { onProgress?: Progress } = {},
): Promise<{ inspection: Inspection; dataset: Dataset; sources: string[] }> {
  const cache = createCache();
  return withStudyOf(path, { ...options, files, ask, cache }, async (study, studyPath, reading) => {
    const { dataset, notices } = await loadedData(study, studyPath, files, cache, reading);
    options.onProgress?.("Checking the sensors", 0.5);
    const inspection = await inspectDataset(
      study,
      dataset,
      [...notices, ...healthNotices(study, dataset, cache)],
      studyPath,
      files,
      cache,
    );
    return { inspection, dataset, sources: [path, studyPath, ...studyFiles(study, studyPath)] };
  });
}
