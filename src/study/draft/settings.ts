import { createCache } from "../../core/cache";
import { InputError } from "../../core/errors";
import { guessedRange } from "../../core/graph/positions";
import { FEWEST_PLACES } from "../../core/models/model";
import { AUTO, type ModelKind } from "../../core/models/models";
import { geometricCounts } from "../../core/selection/allocate";
import { DAY, usualStep } from "../../core/steps";
import { entryCount, range, type Tensor } from "../../core/tensor";
import { type Dataset, excerptOf, type FactorData } from "../../dataset/dataset";
import { areaOf, hullOf, isMapped } from "../../dataset/places/geometry";
import { followsLatitude } from "../../dataset/weights";
import { curvePoint, kneeOf } from "../comparisons";
import { onTrialNodes, trialNodes } from "../design/trial-nodes";
import { type Run, runDataset } from "../run";
import type { FactorSpec, Study } from "../schema";

/** The curve of error against count is drawn on about this many entries, but never on fewer steps than this. */
const [ENTRIES, STEPS] = [60_000, 240];

/** A part of the data that is quick to try designs on. Of the factor `time`, only the first `past` nodes may be used. */
function trialData(study: Study, whole: Dataset<Tensor>, time: number, past: number): Dataset {
  const nodes = trialNodes(study, whole, time);
  if (time < 0) return onTrialNodes(study, whole, nodes);
  const width = entryCount([
    ...nodes.map((own, f) => (f === time ? 1 : (own?.length ?? whole.factors[f].size))),
    whole.signal?.units.length ?? 1,
  ]);
  const steps = Math.min(past, Math.max(STEPS, Math.floor(ENTRIES / width)));
  return onTrialNodes(study, whole, nodes.with(time, range(past - steps, past)));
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
/** It is drawn with the first of these that runs: the quickest of the models that do well. */
const CURVE_KINDS: ModelKind[] = ["learned", "smooth", "kriging", "bandlimited"];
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
function countFor(run: Run, factor: FactorData): number | null {
  const most = Math.min(CURVE_END, Math.ceil((2 * usable(factor)) / 3), usable(factor) - 1);
  const points =
    most < 3 ? [] : geometricCounts(1, most, CURVE_POINTS).map((count) => curvePoint(run, count, { rivals: false }));
  const knee = kneeOf(points);
  if (knee === null) return null;
  const known = points.flatMap(({ count, rmseAll }) => (rmseAll === null ? [] : { count, error: rmseAll }));
  const target = known[0].error - FALL * (known[0].error - Math.min(...known.map(({ error }) => error)));
  const at = known.findIndex(({ error }) => error <= target);
  const [before, after] = [known[at - 1], known[at]];
  const share = (before.error - target) / (before.error - after.error);
  return Math.max(knee, Math.round(before.count * (after.count / before.count) ** share));
}

/** Draws the curve of the one sampled factor on a sample of the history alone, where there is one, so that the rest stays a fair test. */
function countsFor(
  study: Study,
  dataset: Dataset<Tensor>,
  path: string,
  time: number,
  thirds: (number | null)[],
): (number | null)[] {
  const [f, other] = thirds.flatMap((count, f) => (count === null ? [] : f));
  if (f === undefined || other !== undefined) return thirds;
  const past = time < 0 ? 0 : Math.floor(dataset.factors[time].size * (study.history?.fraction ?? 1));
  const trial = trialData(study, dataset, time, past);
  for (const kind of CURVE_KINDS) {
    try {
      const run = runDataset(withDesign(study, kind, thirds.with(f, 1)), trial, path, createCache(), { brief: true });
      return thirds.with(f, countFor(run, trial.factors[f]) ?? thirds[f]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return thirds;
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

function designed(study: Study, whole: Dataset, path: string, keep?: number): Study {
  const dataset = excerptOf(whole);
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
  const thirds = whole.factors.map((factor, f) => (f === time ? null : thirdOf(factor)));
  if (!signal || hasMasks) return withDesign(study, undefined, thirds);
  const chosen = withDesign(study, AUTO, keep ? thirds : countsFor(study, dataset, path, time, thirds));
  return factors[time]?.role === "time" ? { ...chosen, horizon: horizonOf(whole.factors[time]) } : chosen;
}

/** Given the signal, the graphs and the history, settles the models, the budget and the horizon. With a count to `keep`, none is sought. */
export function chooseSettings(study: Study, dataset: Dataset, path: string, keep?: number): Study {
  const { version, description, signal, history, horizon, factors, budget } =
    draftPlaces(study, dataset) ?? designed(study, dataset, path, keep);
  const weighted = factors.map((factor, f) =>
    followsLatitude(dataset.factors[f]) ? { ...factor, weights: "area" as const } : factor,
  );
  return { version, description, signal, history, horizon, factors: weighted, budget };
}
