import { InputError, type KeyPath } from "../../core/errors";
import { fewestFor, roomFor } from "../../core/selection/room";
import { range } from "../../core/tensor";
import type { PlacedFactor } from "../../dataset/places/places";
import type { FactorSpec } from "../schema";
import { checkQuotas, rulesOf } from "./constraints";
import { addingFactor, dimensionOf, isScheduled, type Task, typeOf } from "./task";

// What a study demands of each factor, and whether its budget can meet that.

/** The key of a factor's groups or areas, if it has any. */
export function boundBy(spec: FactorSpec): string | undefined {
  return (["groups", "allowed", "forbidden"] as const).find((key) => spec[key]);
}

/** Whether a factor has no nodes of its own to pick. A schedule may still pass over some of its steps. */
export function isWhole(task: Task, f: number): boolean {
  const { study, problem, history } = task;
  if (isScheduled(task)) return f === history?.axis;
  const { perFactor, cost, rmse, add } = study.budget;
  if (add) return f !== addingFactor(task);
  if (rmse !== undefined) {
    // The question is how many places are needed, unless the study says how to thin time too.
    const { model, bandwidth, basis, minSpacing, exclude } = study.factors[f];
    const hasPlaces = problem.factors.some(({ role }) => role !== "time");
    const isOrder = problem.factors[f].role === "time" || study.history?.factor === study.factors[f].name;
    return (
      hasPlaces && isOrder && problem.factors.length > 1 && !(model ?? bandwidth ?? basis ?? minSpacing ?? exclude)
    );
  }
  if (cost === undefined) return perFactor?.[f] === "all";
  const { costs, exclude } = problem.factors[f];
  return (
    !costs &&
    !boundBy(study.factors[f]) &&
    !study.factors[f].minSpacing &&
    !(study.factors[f].exclude?.length && exclude.length)
  );
}

/** The frequencies that the study states outright; null where they are to be chosen, or the model has none. */
export function statedBand(task: Task, f: number): number[] | null {
  const { bandwidth, basis } = task.study.factors[f];
  if (!typeOf(task, f).hasBandwidth) return null;
  if (typeof bandwidth === "number") return range(0, bandwidth);
  if (bandwidth === undefined && basis) return range(0, dimensionOf(task, f));
  return typeof bandwidth === "object" && "indices" in bandwidth ? [...new Set(bandwidth.indices)] : null;
}

/** The fewest nodes that a factor may keep. */
export function floorOf(task: Task, f: number, band: number[] | null): number {
  const { size, include } = task.problem.factors[f];
  const needed = typeOf(task, f).hasBandwidth ? (band?.length ?? 1) + (task.study.slack ?? 0) : 1;
  const { places }: PlacedFactor = task.problem.factors[f];
  const fewest = places?.quotas.length ? fewestFor(rulesOf(task, f)) : 0;
  // Quotas that no count meets are named by `checkBudget`.
  return Math.max(Math.min(needed, size), include.length, fewest < Infinity ? fewest : 0);
}

export function fault(key: KeyPath, reason: string, value?: unknown): InputError {
  const fixes = value === undefined ? [] : [{ title: `Set it to ${JSON.stringify(value)}`, edits: [{ key, value }] }];
  return new InputError(reason, { key }, fixes);
}

/** Checks that the budget and the constraints can hold together, given each factor's frequencies where known. */
export function checkBudget(task: Task, bands: (number[] | null)[]): void {
  const { budget, slack } = task.study;
  const { factors } = task.problem;
  const floors = bands.map((band, f) => (isWhole(task, f) ? 0 : floorOf(task, f, band)));
  const why = (f: number): string => {
    const { name, include } = factors[f];
    if (floors[f] === include.length) return `${floors[f]} ${name} (those in "include")`;
    if (floors[f] === fewestFor(rulesOf(task, f))) return `${floors[f]} ${name} (for the "groups")`;
    return `${floors[f]} ${name}` + (bands[f] ? ` (the bandwidth${slack ? " plus slack" : ""})` : "");
  };
  factors.forEach(({ name, size, exclude }, f) => {
    if (isWhole(task, f)) return;
    const stated = budget.perFactor?.[f];
    const count = typeof stated === "number" ? stated : floors[f];
    const key = stated ? ["budget", "perFactor", f] : ["factors", f];
    const rules = rulesOf(task, f);
    const asked = stated ? count : Math.max(count, ...(rules.quotas ?? []).map(({ least }) => least));
    checkQuotas(rules, Math.min(asked, size), name, f, stated ? key : null);
    if (count < floors[f]) {
      throw fault(
        key,
        `a budget of ${count} is too small: at least ${why(f)} are needed. Raise it, or ask for less.`,
        floors[f],
      );
    }
    const room = roomFor(rules, count);
    if (room === count) return;
    const limits = [
      exclude.length && `"exclude" and nodes without data`,
      boundBy(task.study.factors[f]) && "the groups and areas",
      task.study.factors[f].minSpacing && '"minSpacing"',
    ];
    const cause =
      count > size
        ? `there are only ${size}`
        : `with ${limits.filter(Boolean).join(" and ")} room was found for only ${room}`;
    const remedy = count > size ? "Lower the budget." : "Relax the constraints, or ask for fewer.";
    throw fault(
      key,
      `${count} ${name} are to be picked, but ${cause}. ${remedy}`,
      stated && room >= floors[f] ? room : undefined,
    );
  });
  const needs = floors.map((_, f) => why(f));
  const least = { nodes: floors.reduce((a, b) => a + b), samples: floors.reduce((a, b) => a * b) };
  for (const [kind, sign] of [
    ["nodes", " + "],
    ["samples", " × "],
  ] as const) {
    if ((budget[kind] ?? Infinity) >= least[kind]) continue;
    const reason = `a budget of ${budget[kind]} ${kind} is too small: ${needs.join(sign)} need ${least[kind]}. Raise it, or lower the bandwidths.`;
    throw fault(["budget", kind], reason, least[kind]);
  }
  if (budget.nodes === undefined) return;
  const room = factors.reduce((sum, _, f) => sum + roomFor(rulesOf(task, f), budget.nodes as number), 0);
  if (room < budget.nodes) {
    const reason = `the budget asks for ${budget.nodes} nodes, but the factors and their constraints leave only ${room}. Lower it.`;
    throw fault(["budget", "nodes"], reason, room);
  }
}
