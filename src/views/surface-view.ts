import { derive } from "../core/cache";
import type { Axis } from "../core/graph/axis";
import { createMatrix, type Matrix, transpose } from "../core/linalg/matrix";
import { range } from "../core/tensor";
import { hullOf } from "../dataset/places/geometry";
import { networkOf } from "../study/places/network";
import { surface } from "../study/places/surface";
import type { Run } from "../study/run";
import { nodesOf } from "./nodes";
import type { Cut, SurfaceView } from "./queries";
import { spread } from "./reduce";
import { filmOf } from "./slices";
import type { Field } from "./subject";
import { boundsOf } from "./viewpoint";

const CELLS = 5000;
/** How far a surface reaches beyond the places' hull, as a share of their extent. It fades over the outer half. */
const REACH = 0.16;
/** With more places than this, their own colours show the field. */
const MOST_PLACES = 2000;
/** The steps from which a field's covariance is fitted. */
const FITTED_STEPS = 100;

interface Canvas extends Pick<SurfaceView, "x" | "y" | "opacity"> {
  /** The cells that show, and their coordinates as the axis has them. */
  cells: number[];
  targets: Matrix;
}

/** The distance from a point to a convex polygon; 0 inside it. */
function distanceTo(hull: number[][], [x, y]: number[]): number {
  const sides = new Set<number>();
  const distances = hull.map(([ax, ay], i) => {
    const [dx, dy] = [hull[(i + 1) % hull.length][0] - ax, hull[(i + 1) % hull.length][1] - ay];
    if (dx || dy) sides.add(Math.sign(dx * (y - ay) - dy * (x - ax)));
    const along = Math.max(0, Math.min(1, (dx * (x - ax) + dy * (y - ay)) / (dx * dx + dy * dy) || 0));
    return Math.hypot(x - ax - along * dx, y - ay - along * dy);
  });
  return sides.size === 1 && hull.length > 2 ? 0 : Math.min(...distances);
}

function canvasOf(axis: Axis): Canvas | null {
  const { positions, drawing } = nodesOf(axis, 0);
  if (!positions || (drawing !== "map" && drawing !== "scatter")) return null;
  const [low, high] = boundsOf(positions, 2);
  const aspect = [drawing === "map" ? Math.max(0.2, Math.cos(((low[1] + high[1]) * Math.PI) / 360)) : 1, 1];
  const spans = aspect.map((length, c) => length * (high[c] - low[c]));
  const reach = REACH * Math.max(...spans);
  if (!reach) return null;
  const step = Math.sqrt(((spans[0] + 2 * reach) * (spans[1] + 2 * reach)) / CELLS);
  const [x, y] = spans.map((span, c) =>
    new Float64Array(Math.ceil((span + 2 * reach) / step) + 1).map((_, i) => low[c] + (i * step - reach) / aspect[c]),
  );
  const flat = createMatrix(axis.size, 2, (node, c) => positions[2 * node + c] * aspect[c]);
  const [hull] = hullOf({ coordinates: flat, metric: "euclidean", names: [] });
  const centre = (cell: number): number[] => [x[cell % x.length], y[Math.floor(cell / x.length)]];
  const opacity = new Uint8Array(x.length * y.length).map((_, cell) => {
    const [across, up] = centre(cell);
    if (drawing === "map" && Math.abs(up) > 90) return 0;
    return 255 * Math.max(0, Math.min(1, 2 - (2 * distanceTo(hull, [across * aspect[0], up])) / reach));
  });
  const cells = range(0, opacity.length).filter((cell) => opacity[cell]);
  const targets = createMatrix(cells.length, 2, (i, c) => centre(cells[i])[drawing === "map" ? 1 - c : c]);
  return { x, y, opacity, cells, targets };
}

function painted({ x, y, opacity, cells }: Canvas, mean: Float64Array | null, deviation: Float64Array): SurfaceView {
  const onGrid = (values: Float64Array): Float32Array => {
    const grid = new Float32Array(opacity.length).fill(NaN);
    cells.forEach((cell, i) => (grid[cell] = values[i]));
    return grid;
  };
  return { x, y, opacity, estimate: mean && onGrid(mean), deviation: onGrid(deviation) };
}

/** One step of a field, kriged from its places to the ground between them. Candidates and suspect readings take no part. */
export function surfaceOf(field: Field, place: number, candidates: number[], cut: Cut): SurfaceView | null {
  const axis = field.axes[place];
  const offered = new Set(candidates);
  const atStations = (values: Float32Array): Float64Array =>
    Float64Array.from(values, (value, e) => (offered.has(e % axis.size) ? NaN : value));
  const fitted = derive(field, `surface ${place} ${cut.channel}`, () => {
    const canvas = axis.size - offered.size <= MOST_PLACES && axis.size - offered.size > 2 ? canvasOf(axis) : null;
    if (!canvas) return null;
    // Real values show how rough the field is; estimates are smoother.
    const past = field.history?.shape[place] === axis.size ? field.history : field.estimate;
    const along = field.axes.length > 1 ? Number(place === 0) : null;
    const steps = spread(along === null ? 1 : past.shape[along], FITTED_STEPS);
    const start = { ...cut, at: cut.at.map(() => 0) };
    const { estimate } = filmOf({ ...field, estimate: past, truth: null, deviation: null }, place, along, steps, start);
    const frames = { rows: steps.length, cols: axis.size, data: atStations(estimate) };
    return { canvas, krige: surface(axis, frames, canvas.targets) };
  });
  if (!fitted) return null;
  const frame = filmOf(field, place, null, [0], cut);
  const values = atStations(frame.estimate);
  const step = cut.at[field.axes.findIndex(({ role }) => role === "time")];
  for (const { factor, node, channel, from, to } of field.suspects) {
    if (factor === place && channel === cut.channel && from <= step && step <= to) values[node] = NaN;
  }
  const { mean, deviation } = fitted.krige(values, frame.deviation && atStations(frame.deviation));
  return painted(fitted.canvas, mean, deviation);
}

/** The error to expect anywhere, once the picked places all have sensors. */
export function doubtOf({ dataset, design }: Run, place: number): SurfaceView | null {
  const axis = dataset.factors[place];
  const { selected } = design.factors[place];
  const canvas = selected.length <= MOST_PLACES ? canvasOf(axis) : null;
  if (!canvas) return null;
  const { values, scale } = networkOf(dataset, place);
  const krige = derive(axis, "doubt", () => surface(axis, values && transpose(values), canvas.targets));
  const sensors = new Float64Array(axis.size).fill(NaN);
  for (const node of selected) sensors[node] = 0;
  return painted(
    canvas,
    null,
    krige(sensors, null).deviation.map((deviation) => deviation * (scale ?? 1)),
  );
}
