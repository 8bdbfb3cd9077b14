// How much each node's error counts. Weights average 1.
import { InputError, type KeyPath } from "../core/errors";
import type { Axis } from "../core/graph/axis";
import { median, sumOf } from "../core/linalg/matrix";

/** Nodes without a weight, which are candidates, take the median of the others. */
export function normalized(given: Float64Array, key: KeyPath): Float64Array {
  const usual = median(given);
  const weights = given.map((weight) => (Number.isNaN(weight) ? usual : weight));
  const mean = sumOf(weights) / weights.length;
  if (mean > 0) return weights.map((weight) => weight / mean);
  throw new InputError("every weight is 0, so no error would count. Give some places a weight above 0.", { key });
}

/** Half the way from each coordinate's one neighbour to its other. */
function widthsOf(coordinates: Float64Array): Float64Array {
  return coordinates.map((_, at) => {
    const [before, after] = [Math.max(0, at - 1), Math.min(coordinates.length - 1, at + 1)];
    const steps = [coordinates[at] - coordinates[before], coordinates[after] - coordinates[at]].map(Math.abs);
    // A step across the date line, or a gap in the grid, is no cell's width.
    const [short, long] = [Math.min(...steps), Math.max(...steps)];
    return (!short ? long : long > 3 * short ? short : (short + long) / 2) || 1;
  });
}

/** Whether a grid's rows or columns are circles of latitude, along which its cells narrow towards the poles. */
export function followsLatitude({ raster, points }: Axis): boolean {
  if (!raster || points?.metric !== "haversine") return false;
  const { rows, cols, cells } = raster;
  const width = cols.coordinates.length;
  const holds = (latitudeOf: (cell: number) => number): boolean =>
    cells.every((cell, node) => latitudeOf(cell) === points.coordinates.data[2 * node]);
  return holds((cell) => rows.coordinates[Math.floor(cell / width)]) || holds((cell) => cols.coordinates[cell % width]);
}

/** The area of each cell of a grid, up to a common factor. */
export function cellAreas(axis: Axis, key: KeyPath): Float64Array {
  const { name, raster, points } = axis;
  if (!raster) {
    const reason = `"area" weighs the cells of a grid, and the ${name} are none. Give a "file" and a "column" of weights.`;
    throw new InputError(reason, { key });
  }
  const [heights, widths] = [raster.rows, raster.cols].map(({ coordinates }) => widthsOf(coordinates));
  const latitudes = followsLatitude(axis) ? points?.coordinates.data : undefined;
  return Float64Array.from(raster.cells, (cell, node) => {
    const narrowing = latitudes ? Math.max(0, Math.cos((latitudes[2 * node] * Math.PI) / 180)) : 1;
    return heights[Math.floor(cell / widths.length)] * widths[cell % widths.length] * narrowing;
  });
}
