import { InputError } from "../../core/errors";
import type { Threshold } from "../../core/estimation/chance";
import { rowOf } from "../../core/linalg/matrix";
import { rounded } from "../../core/numerals";
import { range, take, type Tensor } from "../../core/tensor";
import type { Output } from "../../formats/node-files";
import { writeCsv } from "../../formats/table/write";
import { chanceTensor, NO_THRESHOLD } from "../design/events";
import { type Estimated, estimatedOn } from "../estimate/estimate-dataset";
import type { StudyEstimate } from "../estimate/estimate-study";
import { geoTiffOf, netcdfOf } from "./grid-files";
import { npyParts, type OutputFile, roundedValues, signalFile } from "./signal-files";
import { checkText } from "./summary";

export const ESTIMATE_ENDINGS = [".csv", ".npy", ".nc", ".tif", ".tiff"];

/** What follows a quantity's name in that of each part. */
const PARTS = { values: "", deviations: " deviation", chances: " chance" };
type EstimatePart = keyof typeof PARTS;
type PartReader = (estimated: Estimated, part: EstimatePart) => Tensor;

/** Whether an estimate's file of this name has the deviations too. */
export function holdsDeviations(path: string): boolean {
  return /\.(nc|tiff?)$/i.test(path);
}

function channelNames({ channels }: Estimated): string[] | null {
  return channels[0].name === null ? null : channels.map(({ name }) => name as string);
}

/** Where the study has a grid of candidates, the file is that grid. */
function gridFile(whole: Estimated, parts: EstimatePart[], tensorIn: PartReader, path: string): OutputFile {
  const estimated = whole.grid ? estimatedOn(whole, whole.grid.factor, whole.grid.nodes) : whole;
  const quantities = estimated.channels.flatMap(({ name, unit }, c) =>
    parts.map((part) => ({
      name: `${name ?? whole.quantity ?? "value"}${PARTS[part]}`,
      unit: part === "chances" ? "1" : unit,
      values: take(tensorIn(estimated, part), estimated.axes.length, [c]),
    })),
  );
  return { path, data: (/\.nc$/i.test(path) ? netcdfOf : geoTiffOf)(estimated.axes, quantities, path) };
}

/** One snapshot is a row for each place, with its position. */
function placesCsv(estimated: Estimated, values: Tensor): string {
  const [[size, width], data] = [values.shape, roundedValues(values)];
  const [{ name, labels, points }] = estimated.axes;
  const keys = [name, ...(points?.names ?? [])];
  const rows = range(0, size).map((node) => [
    labels?.[node] ?? node,
    ...(points ? rowOf(points.coordinates, node) : []),
    ...data.subarray(node * width, (node + 1) * width),
  ]);
  return writeCsv([[...keys, ...(channelNames(estimated) ?? [estimated.quantity ?? "value"])], ...rows]);
}

function fileOf(estimated: Estimated, part: EstimatePart, tensorIn: PartReader, path: string): OutputFile {
  const { axes } = estimated;
  if (holdsDeviations(path))
    return gridFile(estimated, part === "values" ? ["values", "deviations"] : [part], tensorIn, path);
  if (!/\.(csv|npy)$/i.test(path))
    throw new InputError("an estimate is written as .csv, .npy, .nc or .tif. Rename it.", { file: path });
  if (/\.csv$/i.test(path) && axes.length === 1 && axes[0].role === "place")
    return { path, data: placesCsv(estimated, tensorIn(estimated, part)) };
  const { time, value } = estimated.headings ?? {};
  const names = axes.map(({ name, role, times }) => (role === "time" && times && time) || name);
  const labels = axes.map((axis) => axis.labels);
  return signalFile(
    { values: tensorIn(estimated, part), names, labels, channels: channelNames(estimated), quantity: value },
    path,
  );
}

/**
 * The estimate and, if wanted, its deviations and the chances of an event, each in the format of its path's ending. A .nc or .tif of the estimate holds its deviations too.
 * An estimate that is made in parts goes into a .npy file part by part.
 */
export function estimateFiles(
  estimated: Estimated & Partial<Pick<StudyEstimate, "threshold">>,
  out: string,
  uncertainty?: string,
  chance?: string,
): Output[] {
  if (chance && !estimated.threshold) throw new InputError(NO_THRESHOLD, { file: chance });
  const output = (part: EstimatePart, path: string): Output => {
    const { parts, axes, threshold } = estimated;
    const tensorIn = (own: Estimated, wanted: EstimatePart): Tensor =>
      wanted === "chances" ? chanceTensor(threshold as Threshold, own.values, own.deviations) : own[wanted];
    if (!parts || !/\.npy$/i.test(path)) return fileOf(estimated, part, tensorIn, path);
    const [first] = parts();
    const tensors = (function* (): Generator<Tensor> {
      for (const own of parts()) yield tensorIn(own, part);
    })();
    return { path, data: npyParts(first.values.shape.with(0, axes[0].size), channelNames(first) !== null, tensors) };
  };
  const paths = Object.entries({ values: out, deviations: uncertainty, chances: chance });
  return paths.flatMap(([part, path]) => (path ? output(part as EstimatePart, path) : []));
}

/** What was estimated, how, and how well that did on known values. */
export function estimateSummary({
  channels,
  read,
  designKeys = [],
}: Estimated & Pick<StudyEstimate, "designKeys">): string {
  const counted = (count: number, noun: string): string =>
    `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
  const paragraphs = channels.map(({ name, unit, gaps, places }) => {
    const lines = channels.length > 1 ? [`${name}:`] : [];
    if (gaps) lines.push(`Filled ${counted(gaps.count, "gap")} ${gaps.method}.`);
    if (gaps?.leftEmpty) lines.push(`Left ${counted(gaps.leftEmpty, "gap")} empty, in runs that are too long.`);
    if (gaps && gaps.rmse !== null) {
      lines.push(
        `Measured on ${counted(gaps.hidden, "known value")}, hidden in gaps of the same shapes: RMSE ${rounded(gaps.rmse)}${unit ? ` ${unit}` : ""}.`,
      );
    }
    if (places) lines.push(`Estimated ${counted(places.count, "place")} without data. ${places.model}`);
    if (places?.check) lines.push(checkText(places.check, unit));
    if (!gaps && !places) lines.push("Every value is known, so nothing was estimated.");
    return lines.join("\n");
  });
  const keys = designKeys.map((key) => `"${key}"`).join(", ");
  if (keys) paragraphs.push(`Nothing is picked or held out here, so these keys of the study play no part: ${keys}.`);
  return [...paragraphs, ...(read ? [read] : [])].join("\n\n");
}
