import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import type { Matrix } from "../../core/linalg/matrix";
import type { Objective } from "../../core/models/model";
import type { Pace } from "../../core/models/spacetime/schedules";
import { allowedNodes, type Rules } from "../../core/sampling/rules";
import { evenGain, type Method, POOR_GAIN, select } from "../../core/sampling/select";
import { thin, type Thinning } from "../../core/sampling/thinning";
import type { PotentialCurve } from "../design";
import { checkQuotas } from "../places/conflicts";
import { rulesOf } from "./constraints";
import { type Task, typeOf } from "./task";

/** How much of one factor to measure at a time. */
export interface Allotment {
  count: number;
  /** The frequencies of a model that has a bandwidth. */
  band: number[] | null;
  /** The factor's share of a `cost` budget. */
  limit?: number;
  /** Of places under a `schedule`: how often they are measured, and whether in turns. */
  pace?: Pace;
}

/** The nodes picked of one factor. */
export interface Choice {
  method: Method;
  selected: number[];
  /** The noise gain, where the model has a basis. */
  gain: number | null;
  /** Null where the nodes follow from the schedule. */
  objective: Objective | null;
  curve(): PotentialCurve | null;
}

/** The curve of a design that was not found by thinning runs over at most about this many nodes besides the picked. */
const CURVE_NODES = 2000;

export function methodOf(task: Task, f: number): Method {
  return task.study.method ?? typeOf(task, f).defaultMethod;
}

function isUnbound({ tooClose, purse, quotas }: Rules): boolean {
  return !tooClose && !purse && !quotas?.length;
}

/** The order of removal depends on no budget, so one thinning serves them all. */
export function thinningOf(task: Task, f: number, directions: Matrix, rules: Rules): Thinning {
  const floor = isUnbound(rules) ? directions.cols : 1;
  const key = JSON.stringify([rules.include, rules.exclude, task.study.factors[f].minSpacing, floor]);
  return rules.purse ? thin(directions, rules, floor) : derive(directions, key, () => thin(directions, rules, floor));
}

export function pickNodes(
  task: Task,
  f: number,
  objective: Objective,
  { count, limit }: Allotment,
  method: Method,
): Choice {
  const { name } = task.problem.factors[f];
  const rules = rulesOf(task, f, limit);
  const thinning = (): Thinning => thinningOf(task, f, objective.directions(), rules);
  const finish = (selected: number[], gain: number | null, thinned: boolean): Choice => ({
    method,
    selected,
    gain,
    objective,
    curve() {
      const directions = objective.directions();
      const { kept, potential } = thinned ? thinning() : thinTo(directions, rules, selected);
      const end = kept[0] - count + 1;
      return { dimension: directions.cols, kept: kept.slice(0, end), potential: potential.slice(0, end) };
    },
  });
  const best = method === "a-optimal" && objective.best?.(rules, count);
  if (best && best.length === count) {
    return finish(
      best.toSorted((a, b) => a - b),
      null,
      false,
    );
  }
  const frame = objective.frame();
  const request = { frame, rules, count, seed: (task.study.seed ?? 1) + 7919 * f, ranking: () => thinning().ranking };
  const { nodes, gain, repairedFrom } = select(method, request);
  // A count that a joint budget or a target arrived at may be one that the quotas rule out.
  if (nodes.length < count) checkQuotas(rules, count, name, f, null);
  const place = { key: ["factors", f] };
  if (gain === Infinity) {
    throw new InputError(
      `no ${count} ${name} were found that determine its ${frame.rows.cols} frequencies. ` +
        "Raise the budget, lower the bandwidth, or exclude fewer nodes.",
      place,
    );
  }
  const shown = (value: number): string => (Number.isFinite(value) ? String(+value.toPrecision(3)) : "infinite");
  const remedies = [{ title: "Use the a-optimal method", edits: [{ key: ["method"], value: "a-optimal" }] }];
  if (gain !== null && repairedFrom !== null) {
    const text =
      `The ${method} design of ${name} was badly conditioned (noise gain ${shown(repairedFrom)}) and was repaired by ` +
      `exchanges (${shown(gain)}). Add "slack", or use the a-optimal method, to avoid this.`;
    task.notify({ code: "repaired", text, place, remedies });
  }
  if (gain !== null && gain > 5 * POOR_GAIN * evenGain(frame, count)) {
    const text =
      `The design of ${name} amplifies noise strongly (noise gain ${shown(gain)}). Pick more nodes, lower the ` +
      "bandwidth, relax the constraints or try the a-optimal method.";
    task.notify({ code: "noise-gain", text, place, remedies: method === "a-optimal" ? [] : remedies });
  }
  return finish(nodes, gain, method === "frame-potential" && repairedFrom === null && isUnbound(rules));
}

/** The greedy descent that ends at the given design. */
function thinTo(directions: Matrix, rules: Rules, selected: number[]): Thinning {
  const spared = new Set(selected);
  const allowed = new Set(allowedNodes({ ...rules, tooClose: null }));
  const step = Math.ceil(rules.size / CURVE_NODES);
  const exclude: number[] = [];
  for (let node = 0; node < rules.size; node++) {
    if (!spared.has(node) && (node % step || !allowed.has(node))) exclude.push(node);
  }
  return thin(directions, { size: rules.size, include: selected, exclude, tooClose: null, purse: null }, 1);
}
