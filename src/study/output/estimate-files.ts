import { InputError } from "../../core/errors";
import type { Threshold } from "../../core/estimation/chance";
import type { Axis, Raster } from "../../core/graph/axis";
import { createMatrix, pickColumns, rowOf } from "../../core/linalg/matrix";
import { rounded } from "../../core/numerals";
import { fold, range, take, type Tensor, unfold } from "../../core/tensor";
import { isMapped } from "../../dataset/places/geometry";
import { netcdfNames, type NetcdfVariable, writeNetcdf } from "../../formats/netcdf-writer";
import type { Output } from "../../formats/node-files";
import { writeCsv } from "../../formats/table/write";
import { chanceTensor, NO_THRESHOLD } from "../design/events";
import { type Estimated, estimatedOn } from "../estimate/estimate-dataset";
import type { StudyEstimate } from "../estimate/estimate-study";
import { npyParts, type OutputFile, roundedValues, signalFile } from "./signal-files";
import { checkText } from "./summary";

/** One channel's values on the axes. */
export interface Quantity {
  name: string;
  unit: string | null;
  values: Tensor;
}

type NetcdfAttributes = NetcdfVariable["attributes"];

/** Places that fill less of their lattice than this are a list of points. */
const LEAST_FILLED = 0.1;
const DEGREES: NetcdfAttributes[] = [
  { standard_name: "latitude", units: "degrees_north" },
  { standard_name: "longitude", units: "degrees_east" },
];

/** The lattice that the places lie on, if any. */
function rasterOf({ raster, points, size }: Axis): Raster | null {
  if (raster || !isMapped(points)) return raster;
  const [y, x] = (points.metric === "haversine" ? [0, 1] : [1, 0]).map((c) => {
    const own = pickColumns(points.coordinates, [c]).data;
    const coordinates = Float64Array.from(new Set(own)).sort();
    const place = new Map(Array.from(coordinates, (value, at) => [value, at]));
    return { name: points.names[c], coordinates, at: (node: number) => place.get(own[node]) as number };
  });
  const [height, width] = [y.coordinates.length, x.coordinates.length];
  const cells = Int32Array.from(range(0, size), (node) => y.at(node) * width + x.at(node));
  const regular = size >= 2 * Math.max(height, width) && size >= LEAST_FILLED * height * width;
  return regular && new Set(cells).size === size ? { rows: y, cols: x, cells } : null;
}

function onRaster(values: Tensor, axis: number, { rows, cols, cells }: Raster): Tensor {
  const fibres = unfold(values, axis);
  const spread = createMatrix(rows.coordinates.length * cols.coordinates.length, fibres.cols, () => NaN);
  cells.forEach((cell, node) => rowOf(spread, cell).set(rowOf(fibres, node)));
  return fold(spread, values.shape, axis);
}

/** NetCDF after the CF conventions. Places on a lattice get its two dimensions, and other places their coordinates. */
function netcdfOf(axes: Axis[], quantities: Quantity[]): Uint8Array {
  const nameFor = netcdfNames();
  const dimensions = new Map<string, number>();
  const variables: NetcdfVariable[] = [];
  const auxiliary: string[] = [];
  const dimension = (wanted: string, data: NetcdfVariable["data"], attributes: NetcdfAttributes = {}): string => {
    const name = nameFor(wanted);
    dimensions.set(name, data.length);
    variables.push({ name, dimensions: [name], data, attributes });
    return name;
  };
  const rasters = axes.map(rasterOf);
  axes.forEach(({ name, size, times, labels, points }, f) => {
    const raster = rasters[f];
    const degrees = points?.metric === "haversine" ? DEGREES : [];
    if (raster) {
      [raster.rows, raster.cols].forEach((side, c) => dimension(side.name, side.coordinates, degrees[c]));
    } else if (times) {
      const attributes = {
        standard_name: "time",
        units: "milliseconds since 1970-01-01",
        calendar: "proleptic_gregorian",
      };
      dimension(name, times, attributes);
    } else {
      // The labels of a lattice's side are its coordinates, while those of stations only look like numbers.
      const numeric =
        !labels || (!points && labels.every((label) => String(+label) === label || /^-?\d+\.\d+$/.test(label)));
      const own = dimension(name, numeric ? Float64Array.from(labels ?? range(0, size), Number) : labels);
      for (const [c, wanted] of (points && points.names.length <= 3 ? points.names : []).entries()) {
        const data = pickColumns((points as NonNullable<typeof points>).coordinates, [c]).data;
        auxiliary.push(nameFor(wanted));
        variables.push({
          name: auxiliary[auxiliary.length - 1],
          dimensions: [own],
          data,
          attributes: degrees[c] ?? {},
        });
      }
    }
  });
  for (const { name, unit, values } of quantities) {
    variables.push({
      name: nameFor(name),
      dimensions: [...dimensions.keys()],
      data: rasters.reduce((tensor: Tensor, raster, f) => (raster ? onRaster(tensor, f, raster) : tensor), values).data,
      attributes: {
        long_name: name,
        _FillValue: NaN,
        ...(unit && { units: unit }),
        ...(auxiliary.length && { coordinates: auxiliary.join(" ") }),
      },
    });
  }
  return writeNetcdf({ dimensions, variables, attributes: { Conventions: "CF-1.8", source: "Product Graph Sampler" } });
}

export const ESTIMATE_ENDINGS = [".csv", ".npy", ".nc"];

/** What follows a quantity's name in that of each part. */
const PARTS = { values: "", deviations: " deviation", chances: " chance" };
type EstimatePart = keyof typeof PARTS;
type PartReader = (estimated: Estimated, part: EstimatePart) => Tensor;

function channelNames({ channels }: Estimated): string[] | null {
  return channels[0].name === null ? null : channels.map(({ name }) => name as string);
}

/** Where the study has a grid of candidates, the file is that grid. */
function netcdfFile(whole: Estimated, parts: EstimatePart[], tensorIn: PartReader, path: string): OutputFile {
  const estimated = whole.grid ? estimatedOn(whole, whole.grid.factor, whole.grid.nodes) : whole;
  const quantities = estimated.channels.flatMap(({ name, unit }, c) =>
    parts.map((part) => ({
      name: `${name ?? whole.quantity ?? "value"}${PARTS[part]}`,
      unit: part === "chances" ? "1" : unit,
      values: take(tensorIn(estimated, part), estimated.axes.length, [c]),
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

function fileOf(estimated: Estimated, part: EstimatePart, tensorIn: PartReader, path: string): OutputFile {
  const { axes } = estimated;
  if (/\.nc$/i.test(path))
    return netcdfFile(estimated, part === "values" ? ["values", "deviations"] : [part], tensorIn, path);
  if (!/\.(csv|npy)$/i.test(path))
    throw new InputError("an estimate is written as .csv, .npy or .nc. Rename it.", { file: path });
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
 * The estimate and, if wanted, its deviations and the chances of an event, each in the format of its path's ending. A .nc of the estimate holds both.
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
