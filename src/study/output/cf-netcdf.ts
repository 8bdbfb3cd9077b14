import type { Axis, Raster } from "../../core/graph/axis";
import { createMatrix, pickColumns, rowOf } from "../../core/linalg/matrix";
import { fold, range, type Tensor, unfold } from "../../core/tensor";
import { isMapped } from "../../dataset/places/geometry";
import { netcdfNames, type NetcdfVariable, writeNetcdf } from "../../formats/netcdf-writer";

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
export function netcdfOf(axes: Axis[], quantities: Quantity[]): Uint8Array {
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
