import { krigingObjective } from "../../core/models/kriging/objective";
import { bestNodes } from "../../core/models/kriging/placement";
import type { Objective } from "../../core/models/model";
import type { Dataset } from "../../dataset/dataset";
import { placeFactor } from "../../dataset/places/places";
import { candidatesOf, rulesOf } from "../design/constraints";
import { alone, pickNodes, type Proposal, propose } from "../design/propose";
import type { Task } from "../design/task";
import { type Additions, describeAdditions } from "./additions";
import { networkOf } from "./network";

/**
 * Keeps the network and adds to it. Once every station is measured, what a model has learned of them no longer bears on
 * the other places, so the choice is kriging's under any model. Nothing is held out, so it draws on all of the data.
 */
export function proposeAdditions(
  task: Task,
  whole: Dataset,
  checked: boolean,
): { proposal: Proposal; added: Additions } {
  const f = placeFactor(whole);
  const candidates = candidatesOf(whole, f);
  const kept = rulesOf(task, f).include.filter((node) => !candidates.has(node));
  const allotment = { count: kept.length + (task.study.budget.add as number), band: null };
  const { covariance } = networkOf(whole, f);
  const objective: Objective = {
    ...krigingObjective(covariance, allotment.count),
    best: (rules, count) => bestNodes(covariance, rules, count),
  };
  const choice = { ...pickNodes(task, f, objective, allotment, task.study.method ?? "a-optimal"), curve: () => null };
  // That the candidates have no history is the point of the study.
  const own: Task = { ...task, notify: (notice) => notice.code === "no-history" || task.notify(notice) };
  const allotments = alone(task, f, allotment);
  const added = choice.selected.filter((node) => candidates.has(node));
  return {
    proposal: propose(own, allotments, { kept: allotments.map((given) => given && choice) }),
    added: describeAdditions(whole, f, kept, added, checked),
  };
}
