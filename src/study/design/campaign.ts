import { InputError, valueFixes } from "../../core/errors";
import type { Screen } from "../../core/estimation/screen";
import { type Axis, axisOn } from "../../core/graph/axis";
import { sumOf } from "../../core/linalg/matrix";
import type { Model } from "../../core/models/model";
import { restoreModel, type SavedModel } from "../../core/models/models";
import { rounded } from "../../core/numerals";
import { sampleCount, type Schedule, stepsAt } from "../../core/selection/schedule";
import { range } from "../../core/tensor";
import { type Dataset, stepsUpTo } from "../../dataset/dataset";
import { futureAxis } from "../../time/later-steps";
import { figure } from "../output/figures";
import { calibrateOnHistory, screenOf } from "./evaluation";
import { carriedOver, type Proposal, stretched } from "./propose";
import type { Campaign, Result } from "./result";
import { quiet, type Task, timeFactor } from "./task";

/** An axis without what only a data set needs. */
export function plainAxis(axis: Axis): Axis {
  return axisOn(axis, range(0, axis.size));
}

/** The factor that a horizon extends. */
export function horizonAxis({ dataset: { factors }, history }: Task): number {
  const time = history?.axis ?? timeFactor({ factors });
  if (factors[time]?.role === "time" && !factors[time].basis) return time;
  const reason =
    'a horizon needs a factor of time: one with time stamps or a "path" graph, and no basis of its own. Add one, or remove "horizon".';
  throw new InputError(reason, { key: ["horizon"] }, [{ title: 'Remove "horizon"', edits: [{ key: ["horizon"] }] }]);
}

/** What measuring the selected nodes costs; undefined where no factor has costs. `shares` scales a factor's part. */
export function costOf({ factors }: Dataset, { selected }: Schedule, shares: number[] = []): number | undefined {
  const parts = factors.flatMap(({ costs }, f) =>
    costs ? (shares[f] ?? 1) * sumOf(selected[f].map((node) => costs[node])) : [],
  );
  return parts.length ? sumOf(parts) : undefined;
}

/**
 * The plan's own steps, count and cost, with a notice where they exceed the budget. A later step is taken to cost what a
 * picked one does on average.
 */
export function horizonResult(
  task: Task,
  { allocations, schedule }: Proposal,
  whole: Dataset,
  steps: number,
): Result["horizon"] {
  const { study, dataset } = task;
  const factor = horizonAxis(task);
  const [own, revisit] = [allocations[factor], allocations[1 - factor]?.revisit];
  const measured = own ? stretched(task, factor, own, steps).count : stepsAt(revisit?.every ?? 1, steps).length;
  const plan = { ...schedule, selected: schedule.selected.with(factor, range(0, measured)) };
  const sizes = dataset.factors.map(({ size }, f) => (f === factor ? steps : size));
  const samples = sampleCount(plan, sizes, dataset.signal?.outside ?? null);
  const cost = costOf(
    dataset,
    schedule,
    plan.selected.map(({ length }, f) => length / schedule.selected[f].length),
  );
  const spent = { samples, cost: cost ?? 0, nodes: sumOf(plan.selected.map(({ length }) => length)) };
  const { name, size } = dataset.factors[factor];
  for (const kind of ["samples", "cost", "nodes"] as const) {
    const limit = study.budget[kind];
    if (limit === undefined || rounded(spent[kind], 12) <= limit) continue;
    const amount = (value: number): string =>
      kind === "cost" ? `a cost of ${figure(value)}` : `${figure(value)} ${kind}`;
    const text = `The budget, ${amount(limit)}, is for the ${figure(size)} ${name} that were tested. At the same rate, the plan's ${figure(steps)} ${name} take ${amount(spent[kind])}. To spend less, shorten the horizon or lower the budget.`;
    const key = ["horizon", "steps"];
    task.notify({
      code: "plan-over-budget",
      text,
      place: { key },
      remedies: valueFixes(key, [[`Plan for ${size} ${name}`, size]]),
    });
  }
  const { labels } = futureAxis(whole.factors[factor], steps);
  return {
    factor,
    steps,
    from: labels?.[0] ?? null,
    to: labels?.at(-1) ?? null,
    samples,
    ...(cost !== undefined && { cost }),
  };
}

export function campaignModel({ model, axes, earlierSolver }: Campaign): Model {
  const restored = restoreModel(model, axes);
  return { ...restored, condition: (readings) => restored.condition({ ...readings, earlierSolver }) };
}

function campaign(
  task: Task,
  { model, schedule }: Proposal,
  bars: Pick<Campaign, "calibration" | "spread">,
  screen: Screen | null,
): Campaign {
  return {
    axes: task.dataset.factors.map(plainAxis),
    schedule,
    model: model.save() as SavedModel,
    ...bars,
    screen,
  };
}

/**
 * What goes into the field. With a horizon, that is the tested places at the steps after the data's end, and a model that
 * has learned from all of the data. `screen` is the test's, if it had one.
 */
export function campaignOf(
  task: Task,
  proposal: Proposal,
  bars: Pick<Campaign, "calibration" | "spread">,
  whole: Dataset,
  screen?: Screen | null,
): Campaign {
  const { study } = task;
  if (!study.horizon) return campaign(task, proposal, bars, screen ?? screenOf(task, proposal.schedule));
  const time = horizonAxis(task);
  const { size } = whole.factors[time];
  const steps = {
    ...futureAxis(whole.factors[time], study.horizon.steps),
    basis: null,
    costs: null,
    include: [],
    exclude: [],
  };
  const ahead: Task = {
    ...quiet(task),
    dataset: { factors: task.dataset.factors.with(time, steps), signal: null },
    history: whole.signal ? { axis: time, steps: size, dataset: stepsUpTo(whole, time, size) } : null,
  };
  const carried = carriedOver(task, proposal, ahead, time);
  const later = screenOf(ahead, carried.schedule);
  return campaign(
    ahead,
    carried,
    ahead.history ? calibrateOnHistory(ahead, carried, later) : { calibration: null },
    later,
  );
}
