import { createCache } from "../../core/cache";
import { InputError } from "../../core/errors";
import { guessedRange } from "../../core/graph/positions";
import { FEWEST_PLACES } from "../../core/models/model";
import { DEFAULT_KIND, factorTypes, type ModelKind, modelKinds, SPATIAL_KIND } from "../../core/models/models";
import { geometricCounts } from "../../core/selection/allocate";
import { entryCount, range, type Tensor } from "../../core/tensor";
import { type Dataset, datasetOn, excerptOf, type FactorData, type Signal } from "../../dataset/dataset";
import { areaOf, hullOf, isMapped } from "../../dataset/places/geometry";
import { curvePoint, kneeOf } from "../comparisons";
import { bestBaseline } from "../output/summary";
import { type Run, runDataset } from "../run";
import type { Study } from "../schema";
import { horizonOf } from "./time-factor";

/** Trials see at most this many nodes of a factor, and about this many entries, but never fewer steps than this. */
const [NODES, ENTRIES, STEPS] = [300, 60_000, 240];
/** Below this share of known values, the nodes with the most stand for all. */
const SPARSE = 0.25;
const GOLDEN = 0.618034;

function onNodes(whole: Dataset, f: number, nodes: number[], study: Study): Dataset {
  const { graph } = study.factors[f];
  const dataset = datasetOn(whole, f, nodes, graph);
  // The edges among a sample of a graph's nodes are too few to be a graph.
  if (graph?.kind === "file") dataset.factors[f].graph = null;
  return dataset;
}

/** Nodes from all over a factor, at uneven steps so that no row of a grid repeats; or the best known of sparse data. */
function sampledNodes({ values: { shape, data } }: Signal<Tensor>, f: number): number[] {
  const [size, inner] = [shape[f], entryCount(shape.slice(f + 1))];
  const spread = range(0, NODES).map((i) => Math.floor((size / NODES) * (i + ((i * GOLDEN) % 1))));
  const knownAt = (node: number): number => {
    let known = 0;
    for (let start = node * inner; start < data.length; start += size * inner)
      for (let e = start; e < start + inner; e++) if (!Number.isNaN(data[e])) known++;
    return known;
  };
  if (spread.reduce((sum, node) => sum + knownAt(node), 0) >= (SPARSE * NODES * data.length) / size)
    return [...new Set(spread)];
  const known = range(0, size).map(knownAt);
  return range(0, size)
    .sort((a, b) => known[b] - known[a])
    .slice(0, NODES)
    .sort((a, b) => a - b);
}

/** A part of the data that is quick to try designs on. Of the factor `time`, only the first `past` nodes may be used. */
function trialData(study: Study, whole: Dataset, time: number, past: number): Dataset {
  const { shape } = (whole.signal as Signal<Tensor>).values;
  const width = entryCount(shape.map((size, f) => (f === time ? 1 : Math.min(size, NODES))));
  const steps = Math.min(past, Math.max(STEPS, Math.floor(ENTRIES / width)));
  let dataset = time < 0 ? whole : onNodes(whole, time, range(past - steps, past), study);
  for (const [f, { size }] of whole.factors.entries()) {
    if (f === time || size <= NODES) continue;
    const isPath = study.factors[f].graph?.kind === "path";
    dataset = onNodes(dataset, f, isPath ? range(0, NODES) : sampledNodes(dataset.signal as Signal<Tensor>, f), study);
  }
  return dataset;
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
    return { ...study, description, factors: [factor], budget: { perFactor: [add] } };
  }
  const description = `Keeps the ${name}, and adds ${add} sensors where kriging of this snapshot expects them to help most.`;
  return { ...study, description, factors: [{ ...factor, candidates: { listed: true, grid: {} } }], budget: { add } };
}

/** Caps on the nodes picked, which keep a drafted study to seconds: of any factor, and of a large one without data. */
const [MAX_PICKED, MAX_PICKED_OF_LARGE, LARGE] = [150, 50, 5000];
/** The curve of error against count has this many points, up to this count. */
const [CURVE_POINTS, CURVE_END] = [7, 80];
/** A model with less than this share of the best simple method's error is taken without trying the rest. */
const CLEAR = 0.9;
/** The share of the error's fall along the curve that a draft's budget reaches. */
const FALL = 0.75;
/** A trial learns from half of what the study does, so the error of a model that learns is taken at this share. */
const MORE_HISTORY = 0.85;

const usable = ({ size, exclude }: FactorData): number => size - exclude.length;

/** The rule of thumb, where nothing shows better: a third of the nodes. */
function thirdOf(factor: FactorData): number {
  return Math.max(1, Math.min(factor.size > LARGE ? MAX_PICKED_OF_LARGE : MAX_PICKED, Math.ceil(usable(factor) / 3)));
}

/** The study with one model for every factor that is sampled. A count of null measures a factor whole. */
function withDesign(study: Study, model: ModelKind, counts: (number | null)[]): Study {
  return {
    ...study,
    factors: study.factors.map((factor, f) =>
      counts[f] === null || model === DEFAULT_KIND ? factor : { ...factor, model },
    ),
    budget: { perFactor: counts.map((count) => count ?? "all") },
  };
}

/** Whether a design's error is above that of interpolation from the same readings, and then that error. */
function standing({ design }: Run, kind: ModelKind): [loses: number, error: number] {
  const { rmse, rmseAll, baselines } = design.result.evaluation ?? {};
  return [
    Number((rmse ?? 0) > (baselines?.interpolation ?? Infinity)),
    (rmseAll ?? Infinity) * (factorTypes[kind].needsHistory ? MORE_HISTORY : 1),
  ];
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

/** Tries the models on a sample of the history alone, where there is one, so that the rest stays a fair test. */
function tried(
  study: Study,
  dataset: Dataset,
  path: string,
  time: number,
  kinds: ModelKind[],
  thirds: (number | null)[],
): Study {
  const past = time < 0 ? 0 : Math.floor(dataset.factors[time].size * (study.history?.fraction ?? 1));
  const trial = trialData(study, dataset, time, past);
  const cache = createCache();
  const run = (kind: ModelKind, counts: (number | null)[]): Run[] => {
    try {
      return [runDataset(withDesign(study, kind, counts), trial, path, cache, { brief: true })];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  };
  const sampled = thirds.flatMap((count, f) => (count === null ? [] : f));
  let counts = thirds;
  // The curve is drawn with the first model that runs, and the others meet it at its knee.
  for (const kind of sampled.length === 1 ? kinds : []) {
    const [first] = run(kind, thirds.with(sampled[0], 1));
    if (!first) continue;
    counts = thirds.with(sampled[0], countFor(first, trial.factors[sampled[0]]) ?? thirds[sampled[0]]);
    break;
  }
  const fitting = counts.map((count, f) => count && Math.min(count, Math.max(1, usable(trial.factors[f]) - 1)));
  const trials: { kind: ModelKind; rank: [number, number] }[] = [];
  for (const kind of kinds.length > 1 ? kinds : []) {
    const [own] = run(kind, fitting);
    if (!own) continue;
    trials.push({ kind, rank: standing(own, kind) });
    const { evaluation } = own.design.result;
    // What a graph does well, distance often does far better.
    if (!factorTypes[kind].needsHistory && kinds.indexOf(SPATIAL_KIND) > kinds.indexOf(kind)) continue;
    if (evaluation && (evaluation.rmse ?? Infinity) < CLEAR * (bestBaseline(evaluation)?.rmse ?? 0)) break;
  }
  trials.sort((a, b) => a.rank[0] - b.rank[0] || a.rank[1] - b.rank[1]);
  return withDesign(study, trials[0]?.kind ?? kinds[0], counts);
}

function designed(study: Study, whole: Dataset, path: string): Study {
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
  if (!signal || hasMasks) return withDesign(study, DEFAULT_KIND, thirds);
  const rank = (kind: ModelKind): number =>
    Number(!factorTypes[kind].needsHistory) + Number(factorTypes[kind].hasBandwidth);
  const kinds = modelKinds
    .filter((kind) => factors.every((factor, f) => f === time || !factorTypes[kind].lack(factor, Boolean(history))))
    .sort((a, b) => rank(a) - rank(b));
  const chosen = kinds.length
    ? tried(study, dataset, path, time, kinds, thirds)
    : withDesign(study, DEFAULT_KIND, thirds);
  return factors[time]?.role === "time" ? { ...chosen, horizon: horizonOf(whole.factors[time]) } : chosen;
}

/** Given the signal, the graphs and the history, settles the models, the budget and the horizon. */
export function chooseSettings(study: Study, dataset: Dataset, path: string): Study {
  const { version, description, signal, history, horizon, factors, budget } =
    draftPlaces(study, dataset) ?? designed(study, dataset, path);
  return { version, description, signal, history, horizon, factors, budget };
}
