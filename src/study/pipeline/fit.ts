import { admit, allowedNodes, type Rules } from "../../core/sampling/rules";
import { evenGain, POOR_GAIN, select } from "../../core/sampling/select";
import { thin, type Thinning } from "../../core/sampling/thinning";
import { InputError } from "../../core/errors";
import type { Matrix } from "../../core/linalg/matrix";
import { evenNodes } from "../../core/model/frame";
import type { Method } from "../../core/model/model";
import { operatorOf } from "../../core/reconstruct/operator";
import type { Step } from "../../core/reconstruct/reconstruct";
import { derive } from "../../core/cache";
import type { FactorDesign, PotentialCurve } from "../design";
import { rulesOf } from "./constraints";
import { type FittedModel, modelKind, modelOf } from "./models";
import type { Task } from "./task";

/** How much of one factor to measure; null for all of it. */
export type Plan = {
  count: number;
  /** The frequencies of a bandlimited model. */
  band: number[] | null;
  /** The factor's share of a `cost` budget. */
  limit?: number;
} | null;

export interface Fit extends FittedModel {
  method: Method;
  selected: number[];
  gain: number | null;
  curve(): PotentialCurve;
}

/** The curve of a design that was not found by thinning runs over at most about this many nodes. */
const CURVE_NODES = 2000;

export function methodOf(task: Task, f: number): Method {
  return task.study.method ?? (modelKind(task, f) === "bandlimited" ? "frame-potential" : "a-optimal");
}

/** The order of removal depends on no budget, so one thinning serves them all. */
export function thinningOf(task: Task, f: number, directions: Matrix, rules: Rules): Thinning {
  const key = JSON.stringify([rules.include, rules.exclude, task.study.factors[f].minSpacing]);
  const floor = rules.tooClose || rules.purse ? 1 : directions.cols;
  return rules.purse ? thin(directions, rules, floor) : derive(directions, key, () => thin(directions, rules, floor));
}

export function fitFactor(task: Task, f: number, plan: NonNullable<Plan>, method = methodOf(task, f)): Fit {
  const { name, size } = task.problem.factors[f];
  const fitted = modelOf(task, f, plan.count, plan.band);
  const { model } = fitted;
  const rules = rulesOf(task, f, plan.limit);
  const { count } = plan;
  const thinning = (): Thinning => thinningOf(task, f, fitted.directions(), rules);
  const finish = (selected: number[], gain: number | null, thinned: boolean): Fit => ({
    ...fitted,
    method,
    selected,
    gain,
    curve: () =>
      curveOf(fitted.directions(), thinned ? thinning() : thinTo(fitted.directions(), rules, selected), count),
  });
  if (model.kind === "smooth" && model.graph.kind !== "general" && method === "a-optimal") {
    const even = admit(evenNodes(size, count), rules, count).sort((a, b) => a - b);
    const uniform = model.graph.weights.values.every((weight) => weight === 1);
    if (even.length === count && uniform && !rules.include.length) return finish(even, null, false);
  }
  const frame = fitted.frame();
  const request = { frame, rules, count, seed: (task.study.seed ?? 1) + 7919 * f, ranking: () => thinning().ranking };
  const { nodes, gain, repairedFrom } = select(method, request);
  if (gain === Infinity) {
    throw new InputError(
      `no ${count} ${name} were found that determine its ${frame.rows.cols} frequencies. ` +
        "Raise the budget, lower the bandwidth, or exclude fewer nodes.",
      { key: ["factors", f] },
    );
  }
  const shown = (value: number): string => (Number.isFinite(value) ? String(+value.toPrecision(3)) : "infinite");
  if (gain !== null && repairedFrom !== null) {
    task.warn(
      `The ${method} design of ${name} was badly conditioned (noise gain ${shown(repairedFrom)}) and was repaired by ` +
        `exchanges (${shown(gain)}). Add "slack", or use the a-optimal method, to avoid this.`,
    );
  }
  if (gain !== null && gain > 5 * POOR_GAIN * evenGain(frame, count)) {
    task.warn(
      `The design of ${name} amplifies noise strongly (noise gain ${shown(gain)}). Pick more nodes, lower the ` +
        "bandwidth, relax the constraints or try the a-optimal method.",
    );
  }
  const thinned = method === "frame-potential" && repairedFrom === null && !rules.tooClose && !rules.purse;
  return finish(nodes, gain, thinned);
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

function curveOf(directions: Matrix, { kept, potential }: Thinning, count: number): PotentialCurve {
  const end = kept[0] - count + 1;
  return { dimension: directions.cols, kept: kept.slice(0, end), potential: potential.slice(0, end) };
}

export function stepOf(factor: Pick<FactorDesign, "model" | "mean" | "selected"> | null): Step {
  return factor?.model ? { operator: operatorOf(factor.model, factor.selected), mean: factor.mean } : null;
}
