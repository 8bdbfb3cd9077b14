import { InputError, type KeyPath, valueFixes } from "../../core/errors";
import { guessedRange } from "../../core/graph/positions";
import { SPATIAL_KIND } from "../../core/models/models";
import { horizonAxis } from "./campaign";
import { boundBy, checkBudget, fault, isWhole, rulesOf, statedBand } from "./constraints";
import { ownPicks } from "./decisions";
import { thresholdOf } from "./events";
import { addingFactor, dimensionOf, hasTraining, isScheduled, modelKind, type Task, typeOf } from "./task";

function dataRemedy({ dataset }: Task): string {
  return dataset.signal ? 'This signal is too large to hold: add a "history"' : 'Add a "signal"';
}

function checkRange(task: Task, f: number): void {
  const { name, points, range } = task.dataset.factors[f];
  if (!points || range || hasTraining(task)) return;
  const key = ["factors", f, "range"];
  const guess = guessedRange(points);
  const unit = points.metric === "haversine" ? "km" : "the coordinates' unit";
  const reason = task.dataset.signal
    ? `kriging has no data in memory to learn from. ${dataRemedy(task)}, or state a "range".`
    : `kriging has no data to learn from. Set "range" to the distance, in ${unit}, at which ${name} are no longer alike.`;
  throw new InputError(reason, { key }, valueFixes(key, [[`Start from ${guess}, half their extent`, guess]]));
}

function checkModel(task: Task, f: number): void {
  const { bandwidth } = task.study.factors[f];
  const { name, exclude } = task.dataset.factors[f];
  const at = (key: string): KeyPath => ["factors", f, key];
  if (isWhole(task, f)) {
    const { exclude: listed, minSpacing } = task.study.factors[f];
    const key = minSpacing
      ? "minSpacing"
      : listed?.length && exclude.length
        ? "exclude"
        : boundBy(task.study.factors[f]);
    if (!key) return;
    throw fault(
      at(key),
      `the budget measures "all" ${name}, which conflicts with "${key}". Give a count, or remove it.`,
    );
  }
  const lack = typeOf(task, f).lack(task.dataset.factors[f], task.history !== null);
  if (lack) throw fault(lack.key ? at(lack.key) : ["factors", f], lack.reason);
  if (modelKind(task, f) === SPATIAL_KIND) checkRange(task, f);
  if (!typeOf(task, f).hasBandwidth) return;
  if (typeof bandwidth === "object" && "energy" in bandwidth && !hasTraining(task)) {
    throw fault(at("bandwidth"), `a share of the energy needs data. ${dataRemedy(task)}, or give a count.`);
  }
  const most = dimensionOf(task, f);
  const highest =
    typeof bandwidth === "object" && "indices" in bandwidth ? Math.max(...bandwidth.indices) + 1 : bandwidth;
  if (typeof highest === "number" && highest > most) {
    const reason = `the bandwidth asks for ${highest} frequencies, but ${name} has only ${most}. Lower it to ${most} or less.`;
    throw fault(at("bandwidth"), reason, most);
  }
}

function checkSchedule({ study: { schedule, budget, method }, dataset: { factors }, history }: Task): void {
  if (!history || factors.length !== 2 || factors[history.axis].role !== "time") {
    const reason = `a "${schedule}" schedule needs two factors, one of them time, and a "history" along it. Add them, or use "grid".`;
    throw fault(["schedule"], reason, "grid");
  }
  const { perFactor, samples } = budget;
  const [steps, places] = [factors[history.axis].size, factors[1 - history.axis].size];
  const stated = perFactor?.[1 - history.axis];
  const count = typeof stated === "number" ? stated : Math.ceil(samples ? samples / steps : places / 4);
  if (schedule === "auto" && !samples) {
    throw fault(["budget"], 'an "auto" schedule spends a number of "samples". Give the budget so.', {
      samples: count * steps,
    });
  }
  const wanted = factors.map((_, f) => (f === history.axis ? "all" : Math.min(count, places)));
  if (schedule === "rotating" && (perFactor?.[history.axis] !== "all" || typeof stated !== "number")) {
    const reason = `a "rotating" schedule measures a number of places at every step. Give "perFactor": ${JSON.stringify(wanted)}.`;
    throw fault(["budget"], reason, { perFactor: wanted });
  }
  if (method && method !== "a-optimal") {
    throw fault(["method"], `a "${schedule}" schedule is chosen by its expected error. Use "a-optimal".`, "a-optimal");
  }
}

function checkAdding(task: Task): void {
  const f = addingFactor(task);
  if (f < 0)
    throw fault(
      ["budget", "add"],
      'sensors can only be added to places. Give a factor a "knn" graph from coordinates.',
    );
  checkRange(task, f);
  if (!typeOf(task, f).hasBandwidth) return;
  throw fault(
    ["factors", f, "model"],
    `this model says nothing of places without data. Use "${SPATIAL_KIND}".`,
    SPATIAL_KIND,
  );
}

/** Every check that needs no heavy work. */
export function checkTask(task: Task): void {
  const { budget, factors } = task.study;
  if (budget.perFactor && budget.perFactor.length !== factors.length) {
    const reason = `"perFactor" has ${budget.perFactor.length} counts for ${factors.length} factors. Give one for each.`;
    throw fault(["budget", "perFactor"], reason);
  }
  if (budget.cost !== undefined && !task.dataset.factors.some(({ costs }) => costs)) {
    throw fault(["budget", "cost"], 'no factor has "costs". Add them to a factor, or use another kind of budget.');
  }

  for (const kind of ["relativeError", "rmse"] as const) {
    if (budget[kind] === undefined || hasTraining(task)) continue;
    throw fault(["budget", kind], `an error can only be measured on data. ${dataRemedy(task)}, or give counts.`);
  }
  const units = [...new Set(task.dataset.signal?.units.filter(Boolean))];
  if (budget.rmse !== undefined && units.length > 1) {
    const reason = `one RMSE cannot be in ${units.join(" and ")} at once. Keep one channel, or use "relativeError".`;
    throw fault(["budget", "rmse"], reason);
  }
  thresholdOf(task.study, task.dataset.signal ?? { channels: null, units: [null] });
  ownPicks(task);
  if (isScheduled(task)) checkSchedule(task);
  if (task.study.horizon) horizonAxis(task);
  if (budget.add) checkAdding(task);
  factors.forEach((_, f) => checkModel(task, f));
  if (budget.add) return void rulesOf(task, addingFactor(task));
  checkBudget(
    task,
    factors.map((_, f) => statedBand(task, f)),
  );
}
