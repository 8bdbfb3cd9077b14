// The Matérn covariance (Stein, 1999), with geometric anisotropy, a nugget and covariates.
import type { Axis } from "../../graph/axis";
import type { Points } from "../../graph/graph";
import { straightened } from "../../graph/positions";
import { inWorkspace, overRuns, partsFor, reserve, upload, view } from "../../linalg/kernels";
import { createMatrix, dot, type Matrix, mirrorLower, pickRows, place, transpose } from "../../linalg/matrix";
import { forSlabs, uploadRows } from "../../linalg/multiply";
import { rounded } from "../../numerals";

/** What kriging knows of the nodes. */
export interface Sites extends Pick<Axis, "covariates" | "range"> {
  points: Points;
}

/** Of a factor that has positions. */
export function sitesOf({ points, covariates, range }: Axis): Sites {
  return { points: points as Points, ...(covariates && { covariates }), ...(range && { range }) };
}

export function sitesOn({ points, covariates, range }: Sites, nodes: readonly number[]): Sites {
  return {
    points: { ...points, coordinates: pickRows(points.coordinates, nodes) },
    covariates: covariates && { ...covariates, values: pickRows(covariates.values, nodes) },
    range,
  };
}

/** The Matérn orders with a closed form, each with the scaled distance at which its correlation falls to 5%. */
export const REACH = { 0.5: 2.995732, 1.5: 4.743865, 2.5: 5.918649 };
export type Smoothness = keyof typeof REACH;

/** Where nothing is measured yet, a constant of this variance stands for the unknown mean. */
export const MEAN_VARIANCE = 10;

/** A covariate acts twice: as one more coordinate, and through a linear trend whose slope is drawn at random. */
export interface Effect {
  centre: number;
  /** The difference in the covariate that counts as much as a distance of `range`. */
  range: number;
  /** The slope's standard deviation, per unit of the covariate and relative to the field's. */
  slope: number;
}

/** The covariance `variance` × (Matérn correlation + trends + `nugget` at one and the same node). Plain data. */
export interface Kernel {
  smoothness: Smoothness;
  /** Where the correlation has fallen to 5%: the geometric mean over the directions. */
  range: number;
  /** (a, b), for the map exp([[a, b], [b, −a]]) of east and north; and then, if there is a height or depth, the logarithm of its stretch. */
  anisotropy: number[];
  /** On the sphere, the latitude and longitude at which east and north are taken. */
  origin: number[] | null;
  effects: Effect[];
  nugget: number;
  variance: number;
}

/** A kernel on given nodes, in units of its `variance`. */
export interface KernelCovariance {
  kernel: Kernel;
  /** Coordinates in which the correlation depends on the plain distance alone. */
  positions: Matrix;
  between(rows: readonly number[], cols: readonly number[]): Matrix;
  own(node: number): number;
}

export function covarianceOf(kernel: Kernel, { points, covariates }: Sites): KernelCovariance {
  return covarianceOn(kernel, straightened(points, kernel.origin), covariates?.values ?? null);
}

/** An entry takes as long as this many multiplications. */
const ENTRY_WORK = 25;

export function covarianceOn(kernel: Kernel, straight: Matrix, covariates: Matrix | null): KernelCovariance {
  const { smoothness, anisotropy, effects, nugget } = kernel;
  const [a, b, vertical = 0] = anisotropy;
  const size = Math.hypot(a, b);
  const [even, odd] = [Math.cosh(size), size ? Math.sinh(size) / size : 0];
  const { rows, cols, data } = straight;
  const count = effects.length;
  const centred = (node: number, k: number): number =>
    (covariates as Matrix).data[node * count + k] - effects[k].centre;
  const positions = createMatrix(rows, cols + count, (node, c) => {
    if (c >= cols) return (REACH[smoothness] * centred(node, c - cols)) / effects[c - cols].range;
    const own = data[node * cols + c] * (c === 2 ? Math.exp(vertical) : 1);
    const mapped = size && c < 2 ? own * (even + (c ? -a : a) * odd) + data[node * cols + 1 - c] * b * odd : own;
    return (REACH[smoothness] * mapped) / kernel.range;
  });
  const width = positions.cols;
  const places = createMatrix(rows, 1 + width + count);
  place(places, positions, 0, 1);
  place(
    places,
    createMatrix(rows, count, (node, k) => centred(node, k) * effects[k].slope),
    0,
    1 + width,
  );
  for (let node = 0; node < rows; node++) places.data[node * places.cols] = node;
  const shape = [width, count, smoothness > 1 ? 1 : 0, smoothness > 2 ? 1 / 3 : 0, nugget];
  return {
    kernel,
    positions,
    own(node) {
      const trends = node * places.cols + 1 + width;
      return 1 + nugget + dot(places.data, trends, places.data, trends, count);
    },
    between: (left, right) =>
      inWorkspace(() => {
        const [block, across] = [createMatrix(left.length, right.length), pickRows(places, left)];
        const isSymmetric = left === right;
        const along = upload(transpose(pickRows(places, right)).data);
        forSlabs(block.rows, block.cols, (first, end) => {
          const [own, entries] = [uploadRows(across, first, end), (end - first) * block.cols];
          const [out, work] = [reserve(entries), ENTRY_WORK * entries];
          overRuns("matern", work, end - first, partsFor(work), (start, length) => [
            length,
            block.cols,
            isSymmetric ? first + start : block.cols,
            ...shape,
            own + 8 * start * places.cols,
            along,
            out + 8 * start * block.cols,
          ]);
          block.data.set(view(out, entries), first * block.cols);
        });
        return isSymmetric ? mirrorLower(block) : block;
      }),
  };
}

/** A sentence on a fitted kernel. */
export function kernelText(
  { smoothness, range, anisotropy: [a, b, vertical], nugget }: Kernel,
  { points, covariates }: Sites,
): string {
  const sphere = points.metric === "haversine";
  const length = (value: number): string => `${rounded(value)}${sphere ? " km" : ""}`;
  const stretch = Math.exp(Math.hypot(a, b));
  // The map shrinks the direction at a right angle to half the angle of (a, b).
  const bearing = Math.round(180 - (90 * Math.atan2(b, a)) / Math.PI) % 180;
  const reach =
    stretch < 1.05
      ? length(range)
      : `${length(range * stretch)} along ${bearing}° from ${sphere ? "north" : "the y axis"} and ${length(range / stretch)} across`;
  const upright = vertical === undefined ? "" : `, ${length(range / Math.exp(vertical))} along ${points.names[2]}`;
  const helped = covariates ? `, helped by ${covariates.names.join(" and ")}` : "";
  return `Kriging with a Matérn ${2 * smoothness}/2 covariance${helped}: a range of ${reach}${upright}, and a nugget of ${rounded((100 * nugget) / (1 + nugget), 2)}%.`;
}
