// The figures that a decision rests on. All are of the one design, and need no other search.
import { InputError } from "../../core/errors";
import { COVERED, RESIDUALS, shortHistoryFactor } from "../../core/estimation/calibration";
import { deviationWithin } from "../../core/estimation/estimate";
import { nodeName } from "../../core/graph/axis";
import { type Matrix, quantile, rootMeanSquare, stack } from "../../core/linalg/matrix";
import { inOrderOfGain } from "../../core/selection/search";
import { isStream } from "../../core/stream";
import { ascending, entryCount, range } from "../../core/tensor";
import { errorsWithout } from "../../core/validation/importance";
import { figuresOf } from "../../core/validation/measure";
import { type Dataset, haveOneUnit, type Signal } from "../../dataset/dataset";
import { listedNodes } from "../../dataset/load-factor";
import { nodeKey } from "../../dataset/quality/discard";
import { costOf } from "./campaign";
import { candidatesOf, isWhole } from "./constraints";
import { errorBars, type Test, test } from "./evaluation";
import { countEvents, EVEN_CHANCE, thresholdOf } from "./events";
import { type Proposal, propose, withBlend } from "./propose";
import type { Campaign, Evaluation, Events, FactorDesign, OwnSet, RegionalMean, Result } from "./result";
import { quiet, type Task, timeFactor } from "./task";
import { fixedBand, validateOnHistory, withBand } from "./validated-choices";
import { errorRatio, usualError } from "./verdict";

/** The factor whose nodes are kept or dropped: the first sampled one that is not time, if there is one. */
export function keptAmong(factors: Pick<FactorDesign, "whole" | "role">[]): number {
  const ranks = factors.map(({ whole, role }) => 2 * Number(whole) + Number(role === "time"));
  return ranks.indexOf(Math.min(...ranks));
}

function keptFactor(task: Task): number {
  return keptAmong(task.dataset.factors.map(({ role }, f) => ({ role, whole: isWhole(task, f) })));
}

export function worstOf(task: Task, { errors }: Test): Evaluation["worst"] {
  const { factors } = task.dataset;
  const f = [keptFactor(task), ...factors.keys()].find((own) => factors[own].role !== "time") ?? -1;
  const own = errors.byNode[f];
  const rmse = own?.reduce((most, error) => (error > most ? error : most), 0);
  if (!rmse || !haveOneUnit(task.dataset.signal?.units)) return undefined;
  const [axis, node] = [factors[f], own.indexOf(rmse)];
  return { label: String(nodeKey(axis, node)), name: nodeName(axis, node), rmse };
}

/** Fewer errors of the mean set no interval. */
const LEAST_STEPS = 20;

/**
 * The places' errors are correlated, so the mean's interval cannot come from theirs. It comes from the mean's own errors
 * in the hardest block of the history, since those persist from step to step; or, without a history, at every other step.
 */
export function addRegionalMean(task: Task, proposal: Proposal, { errors }: Test, evaluation: Evaluation): void {
  const { factors, signal } = task.dataset;
  const hasPlaces =
    factors.some(({ role }) => role === "place") || (timeFactor(task.dataset) >= 0 && factors.length > 1);
  if (!hasPlaces || signal?.turn) return;
  const past =
    task.history && validateOnHistory(quiet(task), proposal, RESIDUALS).splits.map(({ regional }) => regional);
  const figures = (channels: number[]): RegionalMean | undefined => {
    const sizes = ({ cols, data }: Matrix, parity?: number): Float64Array =>
      data
        .filter(
          (error, e) => !Number.isNaN(error) && channels.includes(e % cols) && Math.floor(e / cols) % 2 !== parity,
        )
        .map(Math.abs);
    const all = sizes(errors.regional);
    const [earlier, judged] = past?.length
      ? [sizes(stack(past)), all]
      : [0, 1].map((parity) => sizes(errors.regional, parity));
    if (!all.length) return undefined;
    const rmse = rootMeanSquare(all);
    if (earlier.length < LEAST_STEPS) return { rmse, within95: null, coverage: null };
    const hardest = Math.max(
      1,
      ...(past ?? []).map((block) => rootMeanSquare(sizes(block)) / rootMeanSquare(earlier) || 0),
    );
    const within95 =
      hardest * quantile(earlier, COVERED) * Math.sqrt(shortHistoryFactor(earlier.length / channels.length));
    return { rmse, within95, coverage: judged.filter((size) => size <= within95).length / judged.length };
  };
  const all = range(0, evaluation.channels.length);
  if (haveOneUnit(task.dataset.signal?.units)) evaluation.mean = figures(all);
  if (all.length > 1) evaluation.channels.forEach((channel, c) => (channel.mean = figures([c])));
}

/** Without `bars` they are worked out, unless an even chance makes the counts those of the bare estimate. */
export function eventsOf(
  task: Task,
  proposal: Proposal,
  tested: Test,
  bars?: Pick<Campaign, "calibration" | "spread">,
): Events | undefined {
  const signal = task.dataset.signal as Signal;
  const threshold = thresholdOf(task.study, signal);
  if (!threshold) return undefined;
  const { chance = EVEN_CHANCE } = task.study.threshold ?? {};
  const { calibration, spread } =
    bars ?? (chance === EVEN_CHANCE ? { calibration: null } : errorBars(task, proposal, tested));
  const deviation = calibration && deviationWithin(tested.estimate, { calibration, spread }, signal.outside);
  return countEvents(threshold, chance, { mean: tested.estimate.mean, deviation }, tested.truth, proposal.schedule);
}

/** Each channel's need is sought on a signal of up to this many entries. */
const MOST_TRIED = 4e6;

/** A design is as large as its hardest channel demands. The others reach the same share of their usual error with fewer. */
export function addNeeds(
  task: Task,
  { model, choices, schedule }: Proposal,
  { readings, truth }: Test,
  { channels }: Evaluation,
  result: Result,
): void {
  const f = keptFactor(task);
  const isPlain = choices.every((choice, other) => Boolean(choice) === (other === f)) && !schedule.rotation;
  if (channels.length < 2 || !isPlain || isStream(truth) || entryCount(truth.shape) > MOST_TRIED) return;
  const picks = schedule.selected[f];
  const { gains, unknown = [] } = choices[f]?.objective ?? {};
  const worth = result.factors[f].importance;
  const order =
    gains && !picks.some((node) => unknown.includes(node))
      ? inOrderOfGain(gains, [], picks).map((node) => picks.indexOf(node))
      : range(0, picks.length).sort((a, b) => (worth ? worth[b] - worth[a] : 0));
  const tried = new Map([[picks.length, channels.map(({ rmseAll }) => rmseAll)]]);
  const shareLeft = (count: number, c: number): number => {
    if (!tried.has(count))
      tried.set(
        count,
        errorsWithout({ model, readings, truth }, f, order.slice(count)).map((tally) => figuresOf([tally]).rmseAll),
      );
    return errorRatio([{ ...channels[c], rmse: tried.get(count)?.[c] ?? null }], usualError);
  };
  const hardest = Math.max(...channels.map((_, c) => shareLeft(picks.length, c) || 0));
  channels.forEach((channel, c) => {
    let [low, high] = [0, picks.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (shareLeft(middle, c) > hardest) low = middle;
      else high = middle;
    }
    channel.needs = high;
  });
}

/** What the whole network costs beside the picks. */
export function savingOf(dataset: Dataset, cost: number): Result["saving"] {
  const selected = dataset.factors.map(({ size }, f) => {
    const offered = dataset.signal ? candidatesOf(dataset, f) : new Set();
    return range(0, size).filter((node) => !offered.has(node));
  });
  const fullCost = costOf(dataset, { selected, rotation: null }) as number;
  return { fullCost, saved: fullCost - cost };
}

/** The nodes of each of the study's own sets. */
export function ownPicks(task: Task): number[][] {
  const { name, labels, size } = task.dataset.factors[keptFactor(task)];
  return (task.study.alternatives ?? []).map(({ picks }, at) =>
    ascending(
      listedNodes({ name, include: picks }, "include", labels, size, { gone: [], indexed: false }, [
        "alternatives",
        at,
        "picks",
      ]),
    ),
  );
}

/** Tests the user's own sets with the design's model. They never take turns, and heed no constraint. With a `lead` channel, the errors are its own. */
export function testOwnSets(task: Task, { allocations, choices, blend }: Proposal, lead?: number): OwnSet[] {
  const f = keptFactor(task);
  return ownPicks(task).map((selected, at) => {
    const { name } = task.study.alternatives?.[at] as { name: string };
    const factor = { ...task.dataset.factors[f], include: selected, exclude: [], places: undefined };
    const own: Task = {
      ...quiet(task),
      study: {
        ...task.study,
        schedule: undefined,
        factors: task.study.factors.with(f, { ...task.study.factors[f], minSpacing: undefined }),
      },
      dataset: { ...task.dataset, factors: task.dataset.factors.with(f, factor) },
    };
    try {
      const isSameSize = selected.length === allocations[f]?.count;
      const allocation = withBand(own, f, {
        count: selected.length,
        band: isSameSize ? (allocations[f]?.band ?? null) : fixedBand(own, f),
      });
      const kept = choices.map((choice, other) => (other === f || !allocations[other] ? null : choice));
      const proposal = withBlend(own, propose(own, allocations.with(f, allocation), { kept }), blend);
      const tested = test(own, proposal);
      const { rmse, rmseAll } = figuresOf(tested.errors.channels, lead);
      const extras = {
        worst: worstOf(own, tested),
        threshold: eventsOf(own, proposal, tested),
        cost: costOf(own.dataset, proposal.schedule),
      };
      return { name, factor: f, selected, rmse, rmseAll, ...extras };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      task.notify({
        code: "alternative-failed",
        text: `"${name}" could not be tested: ${error.reason}`,
        place: { key: ["alternatives", at] },
      });
      return { name, factor: f, selected, rmse: null, rmseAll: null };
    }
  });
}
