import type { Rules } from "../../core/sampling/rules";
import { InputError } from "../../core/errors";
import { distanceBetween } from "../../core/graph/distance";
import type { PlacedFactor } from "../../dataset/places/places";
import { addingRules } from "../places/rules";
import { addingFactor, type Task } from "./task";

/** A factor's constraints. `limit` is its share of a `cost` budget. */
export function rulesOf(task: Task, f: number, limit?: number): Rules {
  const { places }: PlacedFactor = task.problem.factors[f];
  const rules = { ...ownRules(task, f, limit), quotas: places?.quotas };
  return f === addingFactor(task) ? addingRules(task.problem, f, rules, task.study.budget.add as number) : rules;
}

function ownRules({ study, problem }: Task, f: number, limit?: number): Rules {
  const { name, size, labels, include, exclude, graph, points, costs } = problem.factors[f];
  const spacing = study.factors[f].minSpacing;
  const called = (node: number): string => labels?.[node] ?? `node ${node}`;
  const fault = (key: string, reason: string): InputError => new InputError(reason, { key: ["factors", f, key] });
  const both = include.find((node) => exclude.includes(node));
  if (both !== undefined) {
    throw fault(
      "include",
      `${called(both)} is included, but is also excluded or has no data. Remove it from one list.`,
    );
  }
  const purse = costs && limit !== undefined ? { costs, limit } : null;
  if (!spacing) return { size, include, exclude, purse, tooClose: null };
  if (!points && (!graph || graph.kind === "general")) {
    throw fault(
      "minSpacing",
      `"minSpacing" needs positions, and ${name} has none. Give it a "knn" graph from coordinates.`,
    );
  }
  const steps = (a: number, b: number): number =>
    Math.min(Math.abs(a - b), graph?.kind === "cycle" ? size - Math.abs(a - b) : Infinity);
  const distance = points ? distanceBetween(points) : steps;
  for (const a of include) {
    const b = include.find((other) => other > a && distance(a, other) < spacing);
    if (b === undefined) continue;
    const apart = `${called(a)} and ${called(b)} are both in "include" but only ${+distance(a, b).toPrecision(3)} apart`;
    throw fault("minSpacing", `${apart}, less than "minSpacing" (${spacing}). Lower the spacing or drop one of them.`);
  }
  return { size, include, exclude, purse, tooClose: (a, b) => distance(a, b) < spacing };
}
