import { derive } from "../core/cache";
import type { Axis } from "../core/graph/axis";
import { createMatrix, type Matrix } from "../core/linalg/matrix";
import { range, type Tensor } from "../core/tensor";
import { hullOf } from "../dataset/places/geometry";
import { asSnapshots, atStations, estimateField, fitField, networkSnapshots, withTargets } from "../study/design/field";
import type { Run } from "../study/run";
import { nodesOf } from "./nodes";
import { spread } from "./reduce";
import type { Cut, SurfaceView } from "./shown";
import { type Field, filmOf } from "./subject";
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
  const withoutCandidates = (values: Float32Array): Float64Array =>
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
    const frames = { shape: [steps.length, axis.size, 1], data: withoutCandidates(estimate) };
    // The ground between the places has no covariates.
    const plain = { ...axis, covariates: undefined };
    const places = withTargets(plain, canvas.targets);
    return { canvas, places, model: fitField(atStations(asSnapshots(plain, frames, 1)), places) };
  });
  if (!fitted) return null;
  const frame = filmOf(field, place, null, [0], cut);
  const values = withoutCandidates(frame.estimate);
  const step = cut.at[field.axes.findIndex(({ role }) => role === "time")];
  for (const { factor, node, channel, from, to } of field.suspects) {
    if (factor === place && channel === cut.channel && from <= step && step <= to) values[node] = NaN;
  }
  const known = range(0, axis.size).filter((node) => !Number.isNaN(values[node]));
  if (!known.length) return null;
  const snapshot = (at: ArrayLike<number>): Tensor => ({
    shape: [known.length, 1, 1],
    data: Float64Array.from(known, (node) => at[node] || 0),
  });
  const found = estimateField(
    fitted.model,
    fitted.places,
    known,
    snapshot(values),
    frame.deviation && snapshot(frame.deviation),
  );
  return painted(fitted.canvas, found.values.data.subarray(axis.size), found.deviations.data.subarray(axis.size));
}

/** The error to expect anywhere, once the picked places all have sensors. */
export function expectedErrorMap({ dataset, design }: Run, place: number): SurfaceView | null {
  const axis = dataset.factors[place];
  const { selected } = design.factors[place];
  const canvas = selected.length <= MOST_PLACES ? canvasOf(axis) : null;
  if (!canvas) return null;
  const training = networkSnapshots(dataset, place);
  const places = derive(axis, "with targets", () => withTargets(axis, canvas.targets));
  const channels = training?.values.shape[2] ?? 1;
  // A deviation depends on where the readings are, and not on their values.
  const zeros = { shape: [selected.length, 1, channels], data: new Float64Array(selected.length * channels) };
  const { data } = estimateField(fitField(training, places), places, selected, zeros, null).deviations;
  const ofFirst = data.filter((_, e) => e % channels === 0);
  return painted(canvas, null, ofFirst.subarray(axis.size));
}
