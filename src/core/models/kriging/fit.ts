import { derive, fingerprint } from "../../cache";
import { type Matrix, pickColumns, pickRows } from "../../linalg/matrix";
import { range, type Tensor } from "../../tensor";
import { covarianceOn, type Kernel, originOf, type Sites, sitesOn, type Smoothness, straightened } from "./covariance";
import { deviance, evidenceOf, nodesWithData } from "./likelihood";
import { minimize, type Minimum } from "./minimize";
import { type Snapshots, snapshotsOf } from "./snapshots";
import { boundsOf } from "./tiles";

/** Keeps the systems solvable where places coincide. */
const LEAST_NUGGET = 1e-6;
/** Assumed where there is no data. */
const USUAL = { smoothness: 1.5, nugget: 0.03 } as const;
/** The standard deviations of the weak priors on the parameters' logarithms. They matter only with a few places. */
const PRIOR = { range: 2, nugget: 3, anisotropy: 0.5, effect: 3 };
/** Fewer places cannot show a covariance. */
export const FEWEST_PLACES = 4;

/** The diagonal of the box around the nodes. */
function extentOf(straight: Matrix): number {
  const { low, high } = boundsOf(straight, range(0, straight.rows));
  return Math.sqrt(high.reduce((sum, end, c) => sum + (end - low[c]) ** 2, 0)) || 1;
}

/** A range to start from where nothing is known: half the extent of the places. */
export function guessedRange({ points }: Sites): number {
  return +(extentOf(straightened(points, originOf(points))) / 2).toPrecision(2);
}

/** The kernel of a field of unit variance of which only the range is known. */
export function statedKernel(sites: Sites): Kernel {
  const [reach, origin] = [sites.range ?? guessedRange(sites), originOf(sites.points)];
  return { ...USUAL, range: reach, anisotropy: [0, 0], origin, effects: [], variance: 1 / (1 + USUAL.nugget) };
}

function momentsOf({ data }: Matrix): { centre: number; spread: number } {
  const centre = data.reduce((a, b) => a + b) / data.length;
  return { centre, spread: Math.sqrt(data.reduce((sum, value) => sum + (value - centre) ** 2, 0) / data.length) };
}

/**
 * Fits a kernel to snapshots (nodes × snapshots, NaN for a gap) by restricted maximum likelihood. A stated range is
 * kept. Every parameter is relative to the spread of the data, so no unit matters.
 */
export function fitKernel(sites: Sites, values: Matrix, orders: Smoothness[] = [1.5, 0.5, 2.5]): Kernel {
  const known = nodesWithData(values);
  if (known.length < 2) return statedKernel(sites);
  const { points, covariates } = sitesOn(sites, known);
  const origin = originOf(points);
  const everywhere = straightened(points, origin);
  const evidence = evidenceOf(everywhere, known.length < values.rows ? pickRows(values, known) : values);
  if (!evidence.snapshots) return statedKernel(sites);
  const straight = pickRows(everywhere, evidence.nodes);
  const extras = covariates ? pickRows(covariates.values, evidence.nodes) : null;
  const moments = extras ? range(0, extras.cols).map((k) => momentsOf(pickColumns(extras, [k]))) : [];
  const extent = extentOf(everywhere);
  const flat = straight.cols < 2 || straight.cols > 3 || points.metric === "cosine";
  const priors = [PRIOR.range, PRIOR.nugget, PRIOR.anisotropy, PRIOR.anisotropy];
  priors.push(...moments.flatMap(() => [PRIOR.effect, PRIOR.effect]));
  const kernelAt = (smoothness: Smoothness, at: Float64Array): Kernel => ({
    smoothness,
    range: sites.range ?? extent * Math.exp(at[0]),
    nugget: LEAST_NUGGET + USUAL.nugget * Math.exp(at[1]),
    anisotropy: flat ? [0, 0] : [at[2], at[3]],
    origin,
    // A covariate that never varies among the stations can say nothing.
    effects: moments.map(({ centre, spread }, k) =>
      spread > 1e-12 * Math.abs(centre)
        ? { centre, range: 20 * spread * Math.exp(at[4 + 2 * k]), slope: (0.2 * Math.exp(at[5 + 2 * k])) / spread }
        : { centre, range: Number.MAX_VALUE, slope: 0 },
    ),
    variance: 1,
  });
  const score = (kernel: Kernel): ReturnType<typeof deviance> =>
    deviance(covarianceOn(kernel, straight, extras), evidence);
  // Snapshots in a row repeat each other, so they count as fewer than they are.
  const weight = 1 / Math.sqrt(evidence.snapshots);
  let start: Float64Array = new Float64Array(priors.length);
  if (!(score(kernelAt(orders[0], start)).variance > 0)) return { ...kernelAt(orders[0], start), variance: 0 };
  let best: (Minimum & { smoothness: Smoothness }) | null = null;
  for (const smoothness of orders) {
    const loss = (at: Float64Array): number =>
      at.reduce((sum, x, k) => sum + (x / priors[k]) ** 2, weight * score(kernelAt(smoothness, at)).deviance);
    const found = minimize(loss, start);
    if (!best || found.value < best.value) best = { ...found, smoothness };
    start = best.at;
  }
  const kernel = kernelAt(best?.smoothness ?? orders[0], start);
  return { ...kernel, variance: score(kernel).variance };
}

/** The kernel of a signal's whole values along one factor, with the snapshots that it was fitted to. */
export function fitWhole(sites: Sites, tensor: Tensor, axis: number): Snapshots & { kernel: Kernel } {
  return derive(tensor, `whole kernel ${axis} ${digestOf(sites)}`, () => {
    const snapshots = snapshotsOf(tensor, axis);
    return { ...snapshots, kernel: fitKernel(sites, snapshots.values) };
  });
}

export function digestOf({ points, covariates, range: stated }: Sites): string {
  return `${stated} ${fingerprint(points.coordinates.data, covariates?.values.data ?? new Float64Array())}`;
}
