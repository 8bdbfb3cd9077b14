import { InputError } from "../../core/errors";
import type { Screen } from "../../core/estimation/screen";
import { type Axis, axisOn } from "../../core/graph/axis";
import type { Matrix } from "../../core/linalg/matrix";
import { range } from "../../core/tensor";
import type { Dataset } from "../../dataset/dataset";
import { futureAxis } from "../../time/later-steps";
import type { Campaign } from "./design-types";
import { calibrateOnHistory, screenOf } from "./evaluation";
import { carriedOver, type Proposal } from "./propose";
import { historyUpTo, quiet, type Task } from "./task";

/** An axis without what only a data set needs. */
export function plainAxis(axis: Axis): Axis {
  return axisOn(axis, range(0, axis.size));
}

/** The factor that a horizon extends. */
export function horizonAxis({ problem: { factors }, history }: Task): number {
  const time = history?.axis ?? factors.findIndex(({ role }) => role === "time");
  if (factors[time]?.role === "time" && !factors[time].basis) return time;
  const reason =
    'a horizon needs a factor of time: one with time stamps or a "path" graph, and no basis of its own. Add one, or remove "horizon".';
  throw new InputError(reason, { key: ["horizon"] }, [{ title: 'Remove "horizon"', edits: [{ key: ["horizon"] }] }]);
}

function campaign(
  task: Task,
  { model, schedule }: Proposal,
  calibration: Matrix | null,
  screen: Screen | null,
): Campaign {
  return { axes: task.problem.factors.map(plainAxis), schedule, model: model.save(), calibration, screen };
}

/**
 * What goes into the field. With a horizon, that is the tested places at the steps after the data's end, and a model that
 * has learned from all of the data. `screen` is the test's, if it had one.
 */
export function campaignOf(
  task: Task,
  proposal: Proposal,
  calibration: Matrix | null,
  whole: Dataset,
  screen?: Screen | null,
): Campaign {
  const { study } = task;
  if (!study.horizon) return campaign(task, proposal, calibration, screen ?? screenOf(task, proposal.schedule));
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
    problem: { factors: task.problem.factors.with(time, steps), signal: null },
    history: whole.signal || whole.stored ? { axis: time, steps: size, problem: historyUpTo(whole, time, size) } : null,
  };
  const carried = carriedOver(task, proposal, ahead, time);
  return campaign(
    ahead,
    carried,
    ahead.history && calibrateOnHistory(ahead, carried),
    screenOf(ahead, carried.schedule),
  );
}
