import { InputError } from "../../core/errors";
import { rowOf } from "../../core/linalg/matrix";
import { range, take, type Tensor } from "../../core/tensor";
import { writeCsv } from "../../formats/table/write";
import { checkText } from "../places/additions";
import { type Estimated, estimatedOn } from "../places/estimated";
import { rounded } from "../places/network";
import { netcdfOf } from "./cf-netcdf";
import { type OutputFile, roundedValues, signalFile } from "./signal-files";

export const ESTIMATE_ENDINGS = [".csv", ".npy", ".nc"];

type EstimatePart = "values" | "deviations";

function channelNames({ channels }: Estimated): string[] | null {
  return channels[0].name === null ? null : channels.map(({ name }) => name as string);
}

/** Where the study has a grid of candidates, the file is that grid. */
function netcdfFile(whole: Estimated, parts: EstimatePart[], path: string): OutputFile {
  const estimated = whole.grid ? estimatedOn(whole, whole.grid.factor, whole.grid.nodes) : whole;
  const quantities = estimated.channels.flatMap(({ name, unit }, c) =>
    parts.map((part) => ({
      name: `${name ?? whole.quantity ?? "value"}${part === "deviations" ? " deviation" : ""}`,
      unit,
      values: take(estimated[part], estimated.axes.length, [c]),
    })),
  );
  return { path, data: netcdfOf(estimated.axes, quantities) };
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

function fileOf(estimated: Estimated, part: EstimatePart, path: string): OutputFile {
  const { axes } = estimated;
  if (/\.nc$/i.test(path)) return netcdfFile(estimated, part === "values" ? ["values", "deviations"] : [part], path);
  if (!/\.(csv|npy)$/i.test(path))
    throw new InputError("an estimate is written as .csv, .npy or .nc. Rename it.", { file: path });
  if (/\.csv$/i.test(path) && axes.length === 1 && axes[0].role === "place")
    return { path, data: placesCsv(estimated, estimated[part]) };
  const [names, labels] = [axes.map(({ name }) => name), axes.map((axis) => axis.labels)];
  return signalFile({ values: estimated[part], names, labels, channels: channelNames(estimated) }, path);
}

/** The estimate and, if wanted, its deviations, each in the format of its path's ending. A .nc of the estimate holds both. */
export function estimateFiles(estimated: Estimated, out: string, uncertainty?: string): OutputFile[] {
  return [fileOf(estimated, "values", out), ...(uncertainty ? [fileOf(estimated, "deviations", uncertainty)] : [])];
}

/** What was estimated, how, and how well that did on known values. */
export function estimateSummary({ channels }: Estimated): string {
  const counted = (count: number, noun: string): string =>
    `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
  const paragraphs = channels.map(({ name, unit, gaps, places }) => {
    const lines = channels.length > 1 ? [`${name}:`] : [];
    if (gaps) lines.push(`Filled ${counted(gaps.count, "gap")} ${gaps.method}.`);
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
  return paragraphs.join("\n\n");
}
