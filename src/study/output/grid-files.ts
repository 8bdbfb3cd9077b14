// An estimate in the formats that place it on a map and in time: NetCDF after the CF conventions, and GeoTIFF.
import { InputError } from "../../core/errors";
import { type Axis, nodeName, type Raster, type RasterSide } from "../../core/graph/axis";
import { createMatrix, pickColumns, rowOf, transpose } from "../../core/linalg/matrix";
import { fold, forEachEntry, range, type Tensor, unfold } from "../../core/tensor";
import { isMapped, unwrapped } from "../../dataset/places/geometry";
import { codeOf, definitionOf, systemOfPoints, wktOf } from "../../dataset/places/systems";
import { followsLatitude } from "../../dataset/weights";
import { writeGeoTiff } from "../../formats/geotiff-writer";
import { netcdfNames, type NetcdfVariable, writeNetcdf } from "../../formats/netcdf-writer";
import { encodeTimes } from "../../time/cf-time";
import { unmarked } from "../../time/clock-changes";

/** One channel's values on the axes. */
export interface Quantity {
  name: string;
  unit: string | null;
  values: Tensor;
}

type Attributes = NetcdfVariable["attributes"];

const DEGREES = [
  { standard_name: "latitude", units: "degrees_north" },
  { standard_name: "longitude", units: "degrees_east" },
];
const PLANE = ["y", "x"].map((side) => ({ standard_name: `projection_${side}_coordinate`, axis: side.toUpperCase() }));

/** Places that fill less of their lattice than this are a list of points, unless they are labelled as a grid's. */
const LEAST_FILLED = { listed: 0.1, grid: 1e-3 };
/** A coordinate may miss its lattice by this share of a step. */
const SLACK = 0.02;

/** The even steps on which all values lie, with each value's place among them; null where there are none, or over `most`. */
function latticeOf(values: Float64Array, most: number): { coordinates: Float64Array; places: Int32Array } | null {
  const sorted = Float64Array.from(new Set(values)).sort();
  const [low, span] = [sorted[0], sorted[sorted.length - 1] - sorted[0]];
  const least = sorted.reduce(
    (step, value, at) => (value - sorted[at - 1] > 1e-9 * span ? Math.min(step, value - sorted[at - 1]) : step),
    Infinity,
  );
  // Counting step by step keeps the rounding of the least one from building up.
  const count = sorted.reduce((sum, value, at) => sum + (at && Math.round((value - sorted[at - 1]) / least)), 1);
  const step = span / (count - 1) || 1;
  const places = Int32Array.from(values, (value) => Math.round((value - low) / step));
  if (count > most || values.some((value, at) => Math.abs(value - low - places[at] * step) > SLACK * step)) return null;
  return { coordinates: new Float64Array(count).map((_, at) => +(low + at * step).toPrecision(12)), places };
}

/** The even grid of north and east that the places lie on, if any. Longitudes run on across the seam. */
function evenRasterOf({ points, size, labels, raster }: Axis): Raster | null {
  if (!isMapped(points)) return null;
  const inDegrees = points.metric === "haversine";
  const most = size / LEAST_FILLED[raster || labels?.[0].startsWith("grid ") ? "grid" : "listed"];
  const columns = inDegrees ? [0, 1] : [1, 0];
  const [y, x] = columns.map((c) => {
    const own = pickColumns(points.coordinates, [c]).data;
    return latticeOf(inDegrees && c ? unwrapped(own) : own, most);
  });
  if (!y || !x) return null;
  const [height, width] = [y.coordinates.length, x.coordinates.length];
  const cells = y.places.map((row, node) => row * width + x.places[node]);
  const [rows, cols] = [y, x].map(({ coordinates }, c) => ({
    name: points.names[columns[c]],
    coordinates,
    attributes: (inDegrees ? DEGREES : PLANE)[c],
  }));
  const isFull = height * width <= most && size >= 2 * Math.max(new Set(y.places).size, new Set(x.places).size);
  return isFull && new Set(cells).size === size ? { rows, cols, cells } : null;
}

function onRaster(values: Tensor, axis: number, { rows, cols, cells }: Raster): Tensor {
  const fibres = unfold(values, axis);
  const spread = createMatrix(rows.coordinates.length * cols.coordinates.length, fibres.cols);
  spread.data.fill(NaN);
  cells.forEach((cell, node) => rowOf(spread, cell).set(rowOf(fibres, node)));
  return fold(spread, values.shape, axis);
}

/** The attributes of a grid mapping: the file's own, with their numbers as numbers, or else a system's name and definition. */
function mappingOf({ raster, points }: Axis): Attributes | null {
  const stated = Object.entries(raster?.mapping ?? {}).map(([key, text]) => {
    const numbers = text.split(",").map(Number);
    return [key, text && numbers.every(Number.isFinite) ? numbers : text];
  });
  const crs = points?.metric === "euclidean" && points.crs;
  const own = crs && definitionOf(crs) && { crs_wkt: wktOf(crs), spatial_ref: wktOf(crs) };
  return stated.length || own ? { ...Object.fromEntries(stated), ...own } : null;
}

/** Places on a grid get its two dimensions, and other places their coordinates. */
export function netcdfOf(axes: Axis[], quantities: Quantity[]): Uint8Array {
  const nameFor = netcdfNames();
  const dimensions = new Map<string, number>();
  const variables: NetcdfVariable[] = [];
  const auxiliary: string[] = [];
  const dimension = (wanted: string, data: NetcdfVariable["data"], attributes: Attributes = {}): string => {
    const name = nameFor(wanted);
    dimensions.set(name, data.length);
    variables.push({ name, dimensions: [name], data, attributes });
    return name;
  };
  const coordinate = (
    wanted: string,
    along: string[],
    data: NetcdfVariable["data"],
    attributes: Attributes = {},
  ): void => {
    const name = nameFor(wanted);
    auxiliary.push(name);
    variables.push({ name, dimensions: along, data, attributes });
  };
  const rasters = axes.map((axis) => axis.raster ?? evenRasterOf(axis));
  axes.forEach((axis, f) => {
    const [{ name, size, times, labels, displayNames, points }, raster] = [axis, rasters[f]];
    const positions = points && points.names.length <= 3 ? transpose(points.coordinates) : createMatrix(0, size);
    const marks: Attributes[] =
      points?.metric === "haversine" ? DEGREES : isMapped(points) && points.crs ? PLANE.toReversed() : [];
    if (raster) {
      const sides = [raster.rows, raster.cols];
      const isOwn = (side: RasterSide): number => points?.names.indexOf(side.name) ?? -1;
      const own = sides.map((side) =>
        dimension(side.name, side.coordinates, { ...marks[isOwn(side)], ...side.attributes }),
      );
      // On a rotated or projected grid, each cell has a latitude and a longitude of its own.
      if (points?.metric !== "haversine" || sides.every((side) => isOwn(side) >= 0) || followsLatitude(axis)) return;
      for (const [c, wanted] of points.names.entries())
        coordinate(wanted, own, onRaster({ shape: [size], data: rowOf(positions, c) }, 0, raster).data, {
          ...marks[c],
          _FillValue: NaN,
        });
    } else if (times) {
      const { offsets, ...attributes } = encodeTimes(axis);
      const own = dimension(name, offsets, { standard_name: "time", ...attributes });
      // CF has no clock that goes back, so the times run on, and the labels stand beside them.
      if (labels?.some((label) => label !== unmarked(label))) coordinate(`${name} label`, [own], labels);
    } else {
      // The labels of a lattice's side are its coordinates, while those of stations only look like numbers.
      const numeric =
        !labels || (!points && labels.every((label) => String(+label) === label || /^-?\d+\.\d+$/.test(label)));
      const own = dimension(name, numeric ? Float64Array.from(labels ?? range(0, size), Number) : labels);
      for (const c of range(0, positions.rows))
        coordinate(points?.names[c] as string, [own], rowOf(positions, c), marks[c]);
      if (displayNames) coordinate(`${name} name`, [own], displayNames);
    }
  });
  const mapping = axes.map(mappingOf).find(Boolean);
  const mapped = mapping && { grid_mapping: nameFor("crs") };
  if (mapping && mapped)
    variables.push({ name: mapped.grid_mapping, dimensions: [], data: Float64Array.of(0), attributes: mapping });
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
        ...mapped,
      },
    });
  }
  return writeNetcdf({ dimensions, variables, attributes: { Conventions: "CF-1.8", source: "Product Graph Sampler" } });
}

/** TIFF counts bands in 16 bits, and bytes in 32. */
const MOST = { bands: 65_535, cells: 5e8 };

/** A band for each quantity at each step, with north up. */
export function geoTiffOf(axes: Axis[], quantities: Quantity[], file: string): Uint8Array {
  const rasters = axes.map(evenRasterOf);
  const f = rasters.findIndex(Boolean);
  const [raster, points] = [rasters[f], axes[f]?.points];
  if (!raster || !points)
    throw new InputError(
      "a GeoTIFF needs places on an even grid. Estimate --at a GeoJSON area or a mask, or write a .nc file.",
      { file },
    );
  const [x, y] = [raster.cols.coordinates, raster.rows.coordinates];
  const count = (quantities.length * quantities[0].values.data.length) / axes[f].size;
  if (count > MOST.bands || count * x.length * y.length > MOST.cells)
    throw new InputError(
      `its ${count} bands are too many for a GeoTIFF of this size. Write a .nc file, or "select" some steps.`,
      { file },
    );
  const cells = raster.cells.map((cell) => (y.length - 1 - Math.floor(cell / x.length)) * x.length + (cell % x.length));
  const bands = quantities.flatMap(({ name, unit, values }) => {
    const fibres = transpose(unfold(onRaster(values, f, { ...raster, cells }), f));
    const names: string[] = [];
    forEachEntry(values.shape.with(f, 1), (_, index) =>
      names.push([name, ...axes.flatMap((axis, g) => (g === f ? [] : nodeName(axis, index[g])))].join(" ")),
    );
    return names.map((own, band) => ({ name: own, unit: unit ?? "", values: rowOf(fibres, band) }));
  });
  const crs = systemOfPoints(points);
  if (crs && !codeOf(crs))
    throw new InputError(
      'a GeoTIFF names its system by an EPSG code. State one as the graph\'s "crs", or write a .nc file.',
      { file },
    );
  return writeGeoTiff(
    { x, y: y.toReversed(), inDegrees: points.metric === "haversine", bands },
    crs ? codeOf(crs) : undefined,
  );
}
