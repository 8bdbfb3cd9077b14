import { createCache } from "../../core/cache";
import type { Axis } from "../../core/graph/axis";
import { pickColumns } from "../../core/linalg/matrix";
import { lessLevels, levelsOf } from "../../core/models/kriging/levels";
import { covarianceOf, sitesOf } from "../../core/models/kriging/matern";
import { krigingFiller } from "../../core/models/kriging/ordinary-kriging";
import { fitKernel } from "../../core/models/kriging/reml";
import { columnMoments } from "../../core/models/learned/snapshots";
import { fitSpacetime } from "../../core/models/learned/spacetime";
import { plainFiller } from "../../core/models/separable/fillers";
import { fillGaps } from "../../core/models/separable/gap-filling";
import { GOLDEN, uniformSource, Z_95 } from "../../core/random";
import { isOutside, type Outside } from "../../core/selection/schedule";
import { tensorOf } from "../../core/slabs";
import { entryCount, fibresOf, fold, forEachEntry, gapCount, range, type Tensor, unfold } from "../../core/tensor";

/** How the gaps were filled. */
export interface GapCheck {
  count: number;
  /** In words that follow "filled". */
  method: string;
  /** Known values that were hidden, in gaps of the same shapes, to choose the method and to scale its deviations. */
  hidden: number;
  /** The error on those; null where there were none. */
  rmse: number | null;
}

/** For each entry; NaN where a method has nothing to say. */
interface Filling {
  means: Float64Array;
  variances: Float64Array;
}

interface Method {
  name: string;
  fill(values: Tensor, entries: Int32Array): Filling;
}

/** Fewer snapshots show too little of how the nodes vary together. */
const LEAST_SNAPSHOTS = 12;
/** Values to hide: so many if there are, at most this share of the known, and at least so many to scale deviations by. */
const HIDDEN = { wanted: 2000, share: 0.25, least: 40 };
const SHIFTS = 50;

/** Learns how the nodes vary together, and from step to step. All factors but `time` count as one. */
function learning(axes: Axis[], time: number): Method {
  return {
    name: `by what the data shows of how the ${axes
      .filter((_, f) => f !== time)
      .map(({ name }) => name)
      .join(" × ")} vary together`,
    fill(values, entries) {
      const table = unfold(values, time);
      const { counts } = columnMoments(table);
      const seen = range(0, table.cols).filter((node) => counts[node]);
      const bare = { labels: null, displayNames: null, times: null, graph: null, points: null, raster: null };
      const whole = axes.length === 2 && seen.length === table.cols;
      const own = [
        axes[time],
        whole ? axes[1 - time] : { ...bare, name: "nodes", role: "item" as const, size: seen.length },
      ];
      const known = { shape: [table.rows, seen.length, 1], data: pickColumns(table, seen).data };
      const options = { axes: own, counts: [null, seen.length], period: "auto" as const, cache: createCache() };
      const model = fitSpacetime({ axes: own, values: known, time: 0 }, { ...options, notify() {}, explain() {} });
      const belief = model.estimate({ axes: own, nodes: own.map(({ size }) => range(0, size)), values: known });
      const column = new Int32Array(table.cols).fill(-1);
      seen.forEach((node, at) => (column[node] = at));
      const stride = entryCount(values.shape.slice(time + 1));
      const within = entries.map((entry) => {
        const at = column[Math.floor(entry / stride / table.rows) * stride + (entry % stride)];
        return at < 0 ? -1 : (Math.floor(entry / stride) % table.rows) * seen.length + at;
      });
      const { data } = tensorOf(belief.mean);
      const [variances] = belief.variances(within.map((entry) => Math.max(0, entry)));
      return { means: Float64Array.from(within, (entry) => data[entry] ?? NaN), variances };
    },
  };
}

/** Kriges across the places, and follows the graph or the times of the other factors. */
function interpolation(axes: Axis[], f: number): Method {
  return {
    name: f < 0 ? "by interpolation" : "by kriging and interpolation",
    fill(values, entries) {
      const fillers = axes.map((axis, g) => (g === f ? [] : [plainFiller(axis, range(0, axis.size))]));
      let centred = values;
      let levelAt: (entry: number) => number = () => 0;
      if (f >= 0) {
        const table = unfold(values, f);
        const levels = levelsOf(table, 1);
        const own = table.cols >= LEAST_SNAPSHOTS && !levels.data.includes(NaN);
        const rest = own ? lessLevels(table, levels) : table;
        const [sites, stride] = [sitesOf(axes[f]), entryCount(values.shape.slice(f + 1))];
        fillers[f] = [krigingFiller(covarianceOf(fitKernel(sites, rest), sites), range(0, table.rows))];
        centred = fold(rest, values.shape, f);
        if (own) levelAt = (entry) => levels.data[Math.floor(entry / stride) % table.rows];
      }
      const filled = fillGaps(centred, fillers);
      return {
        means: Float64Array.from(entries, (entry) => filled.values.data[entry] + levelAt(entry)),
        variances: Float64Array.from(entries, (entry) => filled.variances[entry]),
      };
    },
  };
}

/** Known entries on which the gaps fall when they are moved along one axis, so that an outage hides as long a run. */
function entriesToHide({ shape, data }: Tensor, axis: number, gaps: Int32Array, isSparse: boolean): Int32Array {
  const { starts, stride } = fibresOf(shape, axis);
  const most = Math.floor(HIDDEN.share * (data.length - gapCount({ shape, data })));
  const hidden = new Set<number>();
  const uniform = uniformSource(1);
  for (let turn = 1; turn <= SHIFTS && hidden.size < Math.min(most, HIDDEN.wanted); turn++) {
    const shift = Math.ceil(((turn * GOLDEN) % 1) * (shape[axis] - 1));
    const moved = gaps
      .map((entry) => {
        const node = Math.floor(entry / stride) % shape[axis];
        return entry + (((node + shift) % shape[axis]) - node) * stride;
      })
      .filter((entry) => !Number.isNaN(data[entry]));
    // Scattered gaps are easier than runs, so where too many are hit, whole fibres are spared. But where most values
    // are gaps, that would leave the other fibres with nothing.
    const share = (most - hidden.size) / moved.length;
    const draws = Float64Array.from(starts, uniform);
    for (const entry of moved) {
      const fibre = Math.floor(entry / stride / shape[axis]) * stride + (entry % stride);
      if ((isSparse || starts.length === 1 ? uniform() : draws[fibre]) < share) hidden.add(entry);
    }
  }
  return Int32Array.from(hidden).sort();
}

function tryOn(method: Method, known: Tensor, hidden: Int32Array): { method: Method; rmse: number; scale: number } {
  if (!hidden.length) return { method, rmse: NaN, scale: 1 };
  const data = known.data.slice();
  for (const entry of hidden) data[entry] = NaN;
  const { means, variances } = method.fill({ ...known, data }, hidden);
  const errors = means.map((mean, at) => Math.abs(mean - known.data[hidden[at]]));
  const made = errors.filter(Number.isFinite);
  const ratios = errors
    .map((error, at) => error / Math.sqrt(variances[at]))
    .filter(Number.isFinite)
    .sort();
  return {
    method,
    rmse: Math.sqrt(made.reduce((sum, error) => sum + error * error, 0) / made.length),
    scale: ratios.length < HIDDEN.least ? 1 : ratios[Math.floor(0.95 * ratios.length)] / Z_95,
  };
}

/** Fills the gaps of one channel by the method that does best on values hidden from it. `f` is the factor of places, or -1. */
export function fillOwnGaps(
  axes: Axis[],
  known: Tensor,
  f: number,
  outside: Outside | null,
): { values: Tensor; deviations: Tensor; gaps: GapCheck | null } {
  const { shape } = known;
  const [values, deviations] = [known.data.slice(), known.data.map((value) => value * 0)].map((data) => ({
    shape,
    data,
  }));
  const listed: number[] = [];
  forEachEntry(
    shape,
    (entry, index) => Number.isNaN(known.data[entry]) && !isOutside(outside, shape, index) && listed.push(entry),
  );
  if (!listed.length) return { values, deviations, gaps: null };
  const gaps = Int32Array.from(listed);
  const timed = axes.findIndex(({ role }) => role === "time");
  const time = timed >= 0 ? timed : axes.findIndex((_, g) => g !== f);
  const plain = interpolation(axes, f);
  const methods = axes.length > 1 && axes[time].size >= LEAST_SNAPSHOTS ? [learning(axes, time)] : [];
  // Where most values are gaps, as in ratings, each fibre has a pattern of its own, and interpolation is slow and poor.
  const isSparse = 2 * gaps.length >= known.data.length;
  if (!methods.length || !isSparse) methods.push(plain);
  const hidden = entriesToHide(known, Math.max(0, time), gaps, isSparse);
  const trials = methods.map((method) => tryOn(method, known, hidden));
  const { method, rmse, scale } = trials.reduce((best, trial) => (trial.rmse < best.rmse ? trial : best));
  const write = (entries: Int32Array, { means, variances }: Filling, factor: number): void =>
    entries.forEach(
      (entry, at) => ([values.data[entry], deviations.data[entry]] = [means[at], factor * Math.sqrt(variances[at])]),
    );
  write(gaps, method.fill(known, gaps), scale);
  const left = gaps.filter((entry) => Number.isNaN(values.data[entry]));
  if (left.length) write(left, plain.fill(known, left), 1);
  return {
    values,
    deviations,
    gaps: { count: gaps.length, method: method.name, hidden: hidden.length, rmse: Number.isNaN(rmse) ? null : rmse },
  };
}
