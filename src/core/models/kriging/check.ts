import { distanceBetween, embed } from "../../graph/distance";
import { nearestTo, spreadOf } from "../../graph/tiles";
import { type Matrix, pickColumns, pickRows, rowOf } from "../../linalg/matrix";
import { Z_95 } from "../../random";
import { range } from "../../tensor";
import { krigeWithGaps } from "./gaps";
import { covarianceOf, type Kernel, type Sites, sitesOn } from "./matern";
import { FEWEST_PLACES, fitKernel, nodesWithData } from "./reml";

/** How kriging did on real readings, at stations that it had not seen. */
export interface Check {
  stations: number;
  folds: number;
  rmse: number;
  /** What the model expected of those same errors. */
  expectedRmse: number;
  /** The RMSE of weighting the same readings by their inverse squared distance. */
  inverseDistance: number;
  /** The share of the errors inside their 95% interval. */
  coverage: number;
}

const FOLDS = 5;
/** At most this many stations are scored in a fold, on as many evenly spaced snapshots as this much work allows. */
const SCORED = 200;
const WORK = 4e6;
/** Inverse distance weighs the nearest so many stations. */
const NEIGHBOURS = 200;
/** Leaves out every fifth station in turn, fits anew at the kernel's smoothness, and estimates those left out. */
export function leaveStationsOut(places: Sites, all: Matrix, { smoothness }: Kernel): Check | null {
  const nodes = nodesWithData(all);
  if (nodes.length <= FEWEST_PLACES) return null;
  const [sites, values, known] = [sitesOn(places, nodes), pickRows(all, nodes), range(0, nodes.length)];
  const step = Math.ceil((values.cols * known.length * Math.min(known.length, 1000)) / WORK);
  const truth = pickColumns(
    values,
    range(0, values.cols).filter((t) => t % step === 0),
  );
  const [distance, straight] = [distanceBetween(sites.points), embed(sites.points).positions];
  let [stations, count, squares, expected, plain, inside] = [0, 0, 0, 0, 0, 0];
  for (let fold = 0; fold < FOLDS; fold++) {
    const left = known.filter((_, at) => at % FOLDS === fold);
    const kept = known.filter((_, at) => at % FOLDS !== fold);
    const without = ({ rows, cols, data }: Matrix): Matrix => {
      const rest = { rows, cols, data: data.slice() };
      for (const node of left) rowOf(rest, node).fill(NaN);
      return rest;
    };
    const covariance = covarianceOf(fitKernel(sites, without(values), [smoothness]), sites);
    const scored = spreadOf(covariance.positions, left, SCORED);
    const { mean, variances } = krigeWithGaps(covariance, without(truth), scored);
    stations += scored.length;
    scored.forEach((node, row) => {
      const near = nearestTo(straight, kept, node, NEIGHBOURS);
      const weights = near.map((other) => Math.max(distance(node, other), 1e-100) ** -2);
      rowOf(truth, node).forEach((value, t) => {
        const [error, variance] = [mean.data[row * mean.cols + t] - value, variances.data[row * mean.cols + t]];
        let [sum, total] = [0, 0];
        near.forEach((other, at) => {
          const reading = truth.data[other * truth.cols + t];
          if (Number.isNaN(reading)) return;
          sum += weights[at] * reading;
          total += weights[at];
        });
        if (Number.isNaN(error) || !total) return;
        count++;
        squares += error ** 2;
        expected += variance;
        plain += (sum / total - value) ** 2;
        inside += Number(error ** 2 <= Z_95 ** 2 * variance);
      });
    });
  }
  const [rmse, expectedRmse, inverseDistance] = [squares, expected, plain].map((sum) => Math.sqrt(sum / count));
  return count ? { stations, folds: FOLDS, rmse, expectedRmse, inverseDistance, coverage: inside / count } : null;
}
