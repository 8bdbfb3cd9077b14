import type { Cache } from "../../core/cache";
import { guessedRange } from "../../core/graph/positions";
import { FEWEST_PLACES } from "../../core/models/model";
import { AUTO, type ModelKind } from "../../core/models/models";
import { geometricCounts } from "../../core/selection/allocate";
import { DAY, usualStep } from "../../core/steps";
import { entryCount, range } from "../../core/tensor";
import { type Dataset, excerptOf, type FactorData, isHeld } from "../../dataset/dataset";
import { areaOf, hullOf, isMapped } from "../../dataset/places/geometry";
import { followsLatitude } from "../../dataset/weights";
import { kneeOf } from "../comparisons";
import { possibleKinds, splitHistory, type Task } from "../design/task";
import { onTrialNodes, trialNodes } from "../design/trial-nodes";
import { trialError } from "../design/validated-choices";
import type { FactorSpec, Study } from "../schema";

/** Where a sample of the nodes stands for all, it has about this many entries, but never fewer steps than this. */
const [ENTRIES, STEPS] = [60_000, 240];

/** The task itself, whose fits a run can then use; or, where it has very many nodes, a part that is quick to try designs on. */
function trialTask(task: Task, time: number): Task {
  const { study, history } = task;
  const known = history?.dataset ?? excerptOf(task.dataset);
  const nodes = trialNodes(study, known, time);
  if (!nodes.some(Boolean) && (history || isHeld(task.dataset))) return task;
  if (time < 0) return { ...task, dataset: onTrialNodes(study, known, nodes) };
  const width = entryCount([
    ...nodes.map((own, f) => (f === time ? 1 : (own?.length ?? known.factors[f].size))),
    known.signal?.units.length ?? 1,
  ]);
  const past = known.factors[time].size;
  const steps = Math.min(past, Math.max(STEPS, Math.floor(ENTRIES / width)));
  const dataset = onTrialNodes(study, known, nodes.with(time, range(past - steps, past)));
  return { ...task, dataset, history: history && { axis: time, steps, dataset } };
}

/** The sensors to place: a tenth of the network, or of the sites, within these bounds. */
const SENSORS = { share: 0.1, least: 3, most: 20 };
/** A snapshot of more places than this is a simulation or an image, and no network to add to. */
const FIELD = 5000;

/** Drafts where to put sensors, for a list of positions or for one snapshot. Null for any other data. */
function draftPlaces(study: Study, { factors, signal }: Dataset): Study | null {
  const [{ name, points, role, size, raster }] = factors;
  if (factors.length > 1 || role !== "place" || !isMapped(points) || size < FEWEST_PLACES) return null;
  const add = Math.min(SENSORS.most, Math.max(SENSORS.least, Math.round(SENSORS.share * size)));
  const factor = { ...study.factors[0], model: "kriging" as const };
  if (!signal) {
    const range = guessedRange(points);
    const description = `The first ${add} sensors among the ${name}. Without data, "range" is a guess: half their extent. Set it to the distance at which values are no longer alike.`;
    return { ...study, description, factors: [{ ...factor, range }], budget: { add } };
  }
  if (raster || size > FIELD || !areaOf([hullOf(points)])) {
    const description = `Picks ${add} of the ${name}, from which kriging best rebuilds this snapshot.`;
    return { ...study, description, factors: [{ ...factor, model: AUTO }], budget: { perFactor: [add] } };
  }
  const description = `Keeps the ${name}, and adds ${add} sensors where kriging of this snapshot expects them to help most.`;
  return { ...study, description, factors: [{ ...factor, candidates: { listed: true, grid: {} } }], budget: { add } };
}

/** Caps on the nodes picked, which keep a drafted study to seconds: of any factor, and of a large one without data. */
const [MAX_PICKED, MAX_PICKED_OF_LARGE, LARGE] = [150, 50, 5000];
/** The curve of error against count has this many points, up to this count. */
const [CURVE_POINTS, CURVE_END] = [7, 80];
/** Each point is validated on about this many entries. */
const CURVE_ENTRIES = 30_000;
/** The curve is drawn with the first of these that the factor can have: the quickest of the models that do well. */
const CURVE_KINDS: ModelKind[] = ["learned", "smooth", "kriging"];
/** The share of the error's fall along the curve that a draft's budget reaches. */
const FALL = 0.75;

const usable = ({ size, exclude }: FactorData): number => size - exclude.length;

/** The rule of thumb, where nothing shows better: a third of the nodes. */
function thirdOf(factor: FactorData): number {
  return Math.max(1, Math.min(factor.size > LARGE ? MAX_PICKED_OF_LARGE : MAX_PICKED, Math.ceil(usable(factor) / 3)));
}

/** The study with one model for every factor that is sampled. A count of null measures a factor whole. */
function withDesign(study: Study, model: FactorSpec["model"], counts: (number | null)[]): Study {
  return {
    ...study,
    factors: study.factors.map((factor, f) => (counts[f] === null || !model ? factor : { ...factor, model })),
    budget: { perFactor: counts.map((count) => count ?? "all") },
  };
}

/**
 * The count at which more nodes of the one sampled factor stop paying; null where the curve shows none. The first few
 * nodes always pay most, so the knee counts only once most of the error's fall lies behind it.
 */
function countFor(task: Task, f: number): number | null {
  const factor = task.dataset.factors[f];
  const most = Math.min(CURVE_END, Math.ceil((2 * usable(factor)) / 3), usable(factor) - 1);
  const known = (most < 3 ? [] : geometricCounts(1, most, CURVE_POINTS))
    .map((count) => ({ count, rmseAll: Math.sqrt(trialError(task, f, { count, band: null }, CURVE_ENTRIES)) }))
    .filter(({ rmseAll }) => rmseAll < Infinity);
  const knee = kneeOf(known);
  if (knee === null) return null;
  const target = known[0].rmseAll - FALL * (known[0].rmseAll - Math.min(...known.map(({ rmseAll }) => rmseAll)));
  const at = known.findIndex(({ rmseAll }) => rmseAll <= target);
  const [before, after] = [known[at - 1], known[at]];
  const share = (before.rmseAll - target) / (before.rmseAll - after.rmseAll);
  return Math.max(knee, Math.round(before.count * (after.count / before.count) ** share));
}

/** Draws the curve of the one sampled factor on the history alone, where there is one, so that the rest stays a fair test. */
function countsFor(
  study: Study,
  dataset: Dataset,
  cache: Cache,
  time: number,
  thirds: (number | null)[],
): (number | null)[] {
  const [f, other] = thirds.flatMap((count, f) => (count === null ? [] : f));
  if (f === undefined || other !== undefined) return thirds;
  const task = trialTask({ study, ...splitHistory(study, dataset), cache, notify() {}, explain() {} }, time);
  const kind = CURVE_KINDS.find((own) => possibleKinds(task, f).includes(own));
  const count = kind && countFor({ ...task, study: withDesign(study, kind, thirds) }, f);
  return thirds.with(f, count ?? thirds[f]);
}

/** By the longest step in days, the days that a plan covers: a week of hours, a month of days, a year of months. */
const PLANS = [
  [1 / 1440, 1 / 24],
  [1 / 96, 1],
  [0.5, 7],
  [3, 30],
  [20, 91],
  [200, 366],
];
const [FEW_STEPS, MOST_STEPS] = [5, 100];

/** The steps after the data's end that a plan covers. */
function horizonOf({ times, size }: FactorData): Study["horizon"] {
  if (!times) return { steps: Math.min(MOST_STEPS, Math.ceil(size / 2)) };
  const step = usualStep(times) / DAY;
  const [, days] = PLANS.find(([longest]) => step <= longest) ?? [0, FEW_STEPS * step];
  return { steps: Math.max(1, Math.min(size, Math.round(days / step) || 1)) };
}

function designed(study: Study, dataset: Dataset, cache: Cache, keep?: number): Study {
  const { factors, signal } = dataset;
  const { history } = study;
  const times = factors.flatMap(({ role }, f) => (role === "time" ? f : []));
  // A sensor that is kept reports at every step. With masks, every factor is sampled, as the known entries are.
  const hasMasks = Boolean(signal?.test ?? signal?.observed);
  const time = history
    ? factors.findIndex(({ name }) => name === history.factor)
    : times.length === 1 && factors.length > 1 && !hasMasks
      ? times[0]
      : -1;
  const thirds = factors.map((factor, f) => (f === time ? null : thirdOf(factor)));
  if (!signal || hasMasks) return withDesign(study, undefined, thirds);
  const chosen = withDesign(study, AUTO, keep ? thirds : countsFor(study, dataset, cache, time, thirds));
  return factors[time]?.role === "time" ? { ...chosen, horizon: horizonOf(factors[time]) } : chosen;
}

/** Given the signal, the graphs and the history, settles the models, the budget and the horizon. With a count to `keep`, none is sought. */
export function chooseSettings(study: Study, dataset: Dataset, cache: Cache, keep?: number): Study {
  const { version, description, signal, history, horizon, factors, budget } =
    draftPlaces(study, dataset) ?? designed(study, dataset, cache, keep);
  return { version, description, signal, history, horizon, factors, budget };
}

/** The cells of a grid of latitudes and longitudes count by their areas. */
export function withWeights(study: Study, dataset: Dataset): Study {
  const factors = study.factors.map((factor, f) =>
    followsLatitude(dataset.factors[f]) ? { ...factor, weights: "area" as const } : factor,
  );
  return { ...study, factors };
}
