// Fits a Matérn covariance by restricted maximum likelihood (Patterson and Thompson, 1971).
import { fingerprint } from "../../cache";
import { type GapPattern, gapPatterns } from "../../gaussian/conditioning";
import { extentOf, guessedRange, originOf, spreadOf, straightened, tilesOf } from "../../graph/positions";
import { minimize, type Minimum } from "../../linalg/bfgs";
import { cholesky, whiten } from "../../linalg/cholesky";
import { columnMoments, createMatrix, type Matrix, pickBlock, pickRows } from "../../linalg/matrix";
import { multiplyTransposed } from "../../linalg/multiply";
import { shuffled, uniformSource } from "../../random";
import { filledNodes, range } from "../../tensor";
import { covarianceOn, type Kernel, type KernelCovariance, type Sites, sitesOn, type Smoothness } from "./matern";

/** Up to this many places have one exact likelihood. More are cut into blocks, taken to be independent. */
const BLOCK_NODES = 160;
const BLOCKS = 5;
/** Snapshots beyond this many add nothing to a handful of parameters. */
const SNAPSHOTS = 2000;
/** Each pattern of gaps needs a factorisation. They are taken, the commonest first, up to this many multiplications. */
const PATTERN_WORK = 1.5e7;
/** A small pattern costs as much as one of this many places. */
const SMALL = 55;

/** Snapshots with the same gaps. */
interface PatternScatter {
  /** Positions in the block. */
  present: number[];
  count: number;
  /** A column of ones, and then Y, where Y Yᵀ is the sum of the snapshots' outer products. */
  columns: Matrix;
}

/** What the likelihood needs of the data. */
export interface LikelihoodData {
  /** The places that take part. Blocks list positions in this. */
  nodes: number[];
  blocks: { nodes: number[]; patterns: PatternScatter[] }[];
  /** The most snapshots that any block uses. */
  snapshots: number;
}

function patternScatter(values: Matrix, present: number[], snapshots: number[]): PatternScatter {
  let centred = pickBlock(values, present, snapshots);
  const { rows, cols, data } = centred;
  for (let t = 0; t < cols; t++) {
    let mean = 0;
    for (let i = 0; i < rows; i++) mean += (data[i * cols + t] - mean) / (i + 1);
    for (let i = 0; i < rows; i++) data[i * cols + t] -= mean;
  }
  if (cols > rows) {
    const products = multiplyTransposed(centred, centred);
    const lift = 1e-11 * products.data.reduce((a, b) => Math.max(a, b));
    for (let i = 0; i < rows; i++) products.data[i * (rows + 1)] += lift;
    centred = cholesky(products) ?? centred;
  }
  const columns = createMatrix(rows, centred.cols + 1, (i, k) => (k ? centred.data[i * centred.cols + k - 1] : 1));
  return { present, count: cols, columns };
}

function patternScatters(values: Matrix, work: number): PatternScatter[] {
  const snapshots = shuffled(range(0, values.cols), uniformSource(1)).slice(0, SNAPSHOTS);
  const worth = ({ known, rows }: GapPattern): number => (known.length - 1) * rows.length;
  let spent = 0;
  return gapPatterns(values.data, snapshots, values.rows, values.cols)
    .filter(({ known }) => known.length > 1)
    .sort((a, b) => worth(b) - worth(a))
    .filter(({ known }, at) => (spent += Math.max(SMALL, known.length) ** 3) <= work || at === 0)
    .map(({ known, rows }) =>
      patternScatter(
        values,
        known,
        rows.map((row) => snapshots[row]),
      ),
    );
}

/** The nodes with any value. `values` is nodes × snapshots. */
export function nodesWithData({ rows, cols, data }: Matrix): number[] {
  return filledNodes({ shape: [rows, cols], data }, 0);
}

/** Of a large network, a few tiles show the short distances, and a spread of places shows the long ones. */
export function likelihoodData(straight: Matrix, values: Matrix): LikelihoodData {
  const known = range(0, values.rows);
  let groups = [known];
  if (known.length > BLOCK_NODES) {
    const tiles = tilesOf(straight, known, Math.ceil(known.length / BLOCK_NODES));
    const count = Math.min(BLOCKS, tiles.length);
    groups = range(0, count).map((k) => tiles[Math.floor(((k + 0.5) * tiles.length) / count)].nodes);
    if (tiles.length > BLOCKS) groups.push(spreadOf(straight, known, BLOCK_NODES));
  }
  let start = 0;
  const blocks = groups.map((nodes) => ({
    nodes: range(start, (start += nodes.length)),
    patterns: patternScatters(pickRows(values, nodes), PATTERN_WORK / groups.length),
  }));
  const counts = blocks.map(({ patterns }) => patterns.reduce((sum, { count }) => sum + count, 0));
  return { nodes: groups.flat(), blocks, snapshots: Math.max(...counts) };
}

/**
 * −2 × the restricted log-likelihood, up to a constant, at the best `variance`. Each snapshot has an unknown mean, and
 * adds log det K + log 1ᵀK⁻¹1 + (n − 1) log σ² + yᵀPy / σ², with P = K⁻¹ − K⁻¹1 1ᵀK⁻¹ / 1ᵀK⁻¹1.
 */
export function deviance(
  covariance: KernelCovariance,
  { blocks }: LikelihoodData,
): { deviance: number; variance: number } {
  let [logs, squares, freedom] = [0, 0, 0];
  for (const { nodes, patterns } of blocks) {
    const whole = covariance.between(nodes, nodes);
    for (const { present, count, columns } of patterns) {
      const terms = whiten(present.length < nodes.length ? pickBlock(whole, present, present) : whole, columns);
      if (!terms) return { deviance: Infinity, variance: NaN };
      const { logDeterminant, whitened } = terms;
      const { rows, cols, data } = whitened;
      const ofOnes = new Float64Array(cols);
      for (let i = 0; i < rows; i++) {
        for (let k = 0; k < cols; k++) ofOnes[k] += data[i * cols] * data[i * cols + k];
        for (let k = 1; k < cols; k++) squares += data[i * cols + k] ** 2;
      }
      for (let k = 1; k < cols; k++) squares -= ofOnes[k] ** 2 / ofOnes[0];
      logs += count * (logDeterminant + Math.log(ofOnes[0]));
      freedom += count * (rows - 1);
    }
  }
  return { deviance: logs + freedom * Math.log(squares / freedom), variance: squares / freedom };
}

/** Keeps the systems solvable where places coincide. */
const LEAST_NUGGET = 1e-6;
/** Assumed where there is no data. */
const USUAL = { smoothness: 1.5, nugget: 0.03 } as const;
/** The standard deviations of the weak priors on the parameters' logarithms. They matter only with a few places. */
const PRIOR = { range: 2, nugget: 3, anisotropy: 0.5, vertical: 3, effect: 3 };

/** Of so many places, too few take part in a fit for it to matter which others are left out. */
const UNMOVED = 10 * BLOCKS * BLOCK_NODES;

/** The kernel of a field of unit variance of which only the range is known. */
export function statedKernel(sites: Sites): Kernel {
  const [reach, origin] = [sites.range ?? guessedRange(sites.points), originOf(sites.points)];
  return { ...USUAL, range: reach, anisotropy: [0, 0], origin, effects: [], variance: 1 / (1 + USUAL.nugget) };
}

/**
 * Fits a kernel to snapshots (nodes × snapshots, NaN for a gap) by restricted maximum likelihood. A stated range is
 * kept. Every parameter is relative to the spread of the data, so no unit matters. A kernel `like` it, from nearly the same
 * data, gives its smoothness.
 */
export function fitKernel(sites: Sites, values: Matrix, like?: Kernel): Kernel {
  const known = nodesWithData(values);
  if (like && known.length > UNMOVED) return like;
  const orders: Smoothness[] = like ? [like.smoothness] : [1.5, 0.5, 2.5];
  if (known.length < 2) return statedKernel(sites);
  const { points, covariates } = sitesOn(sites, known);
  const origin = originOf(points);
  const everywhere = straightened(points, origin);
  const data = likelihoodData(everywhere, known.length < values.rows ? pickRows(values, known) : values);
  if (!data.snapshots) return statedKernel(sites);
  const straight = pickRows(everywhere, data.nodes);
  const extras = covariates ? pickRows(covariates.values, data.nodes) : null;
  const columns = extras && columnMoments(extras);
  const moments = Array.from(columns?.means ?? [], (centre, k) => ({
    centre,
    spread: Math.sqrt((columns?.squares[k] ?? 0) / straight.rows),
  }));
  const extent = extentOf(everywhere);
  const flat = straight.cols < 2 || straight.cols > 3 || points.metric === "cosine";
  const priors = [PRIOR.range, PRIOR.nugget, PRIOR.anisotropy, PRIOR.anisotropy];
  priors.push(...moments.flatMap(() => [PRIOR.effect, PRIOR.effect]));
  // Values change far faster with height or depth than across the ground.
  const hasHeight = points.metric === "euclidean" && straight.cols === 3;
  if (hasHeight) priors.push(PRIOR.vertical);
  const kernelAt = (smoothness: Smoothness, at: Float64Array): Kernel => ({
    smoothness,
    range: sites.range ?? extent * Math.exp(at[0]),
    nugget: LEAST_NUGGET + USUAL.nugget * Math.exp(at[1]),
    anisotropy: flat ? [0, 0] : [at[2], at[3], ...(hasHeight ? at.slice(-1) : [])],
    origin,
    // A covariate that never varies among the stations can say nothing.
    effects: moments.map(({ centre, spread }, k) =>
      spread > 1e-12 * Math.abs(centre)
        ? { centre, range: 20 * spread * Math.exp(at[4 + 2 * k]), slope: (0.2 * Math.exp(at[5 + 2 * k])) / spread }
        : { centre, range: Number.MAX_VALUE, slope: 0 },
    ),
    variance: 1,
  });
  const score = (kernel: Kernel): ReturnType<typeof deviance> => deviance(covarianceOn(kernel, straight, extras), data);
  // Snapshots in a row repeat each other, so they count as fewer than they are.
  const weight = 1 / Math.sqrt(data.snapshots);
  let start: Float64Array = new Float64Array(priors.length);
  if (!(score(kernelAt(orders[0], start)).variance > 0)) return { ...kernelAt(orders[0], start), variance: 0 };
  let best: (Minimum & { smoothness: Smoothness }) | null = null;
  for (const smoothness of orders) {
    const loss = (at: Float64Array): number =>
      at.reduce((sum, x, k) => sum + (x / priors[k]) ** 2, weight * score(kernelAt(smoothness, at)).deviance);
    const found = minimize(loss, start);
    if (!best || found.value < best.value) best = { ...found, smoothness };
    start = best.at;
    // The likelihood has one peak along the orders.
    if (smoothness < orders[0] && best.smoothness === smoothness) break;
  }
  const kernel = kernelAt(best?.smoothness ?? orders[0], start);
  return { ...kernel, variance: score(kernel).variance };
}

export function digestOf({ points, covariates, range: stated }: Sites): string {
  return `${stated} ${fingerprint(points.coordinates.data, covariates?.values.data ?? new Float64Array())}`;
}
