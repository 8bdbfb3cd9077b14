import { InputError, type KeyPath, type Notify, valueFixes } from "../../core/errors";
import { distanceBetween } from "../../core/graph/positions";
import type { Quota } from "../../core/selection/quotas";
import { allowedNodes, conflictOf, fewestFor, roomFor, type Rules } from "../../core/selection/rules";
import type { Schedule } from "../../core/selection/schedule";
import { range } from "../../core/tensor";
import type { Dataset } from "../../dataset/dataset";
import { listed } from "../../dataset/labels";
import type { FactorSpec } from "../schema";
import { addingFactor, dimensionOf, isScheduled, type Task, typeOf } from "./task";

function demand({ name, nodes, least, most }: Quota, { include }: Rules, allowed: Set<number>): string {
  const bounds =
    least === most
      ? `exactly ${least}`
      : [least && `at least ${least}`, most < Infinity && `at most ${most}`].filter(Boolean).join(" and ");
  const pinned = new Set(include);
  const [open, fixed] = [allowed, pinned].map((set) => nodes.filter((node) => set.has(node)).length);
  const facts =
    open < least ? ` (which has only ${open} that may be picked)` : fixed ? ` (which has ${fixed} already)` : "";
  return `${fixed && fixed === most ? "no more" : bounds} in ${name}${facts}`;
}

/**
 * Refuses a count that the quotas of factor `f` rule out, and names those that conflict. `budget` is the key that states
 * the count, less the `kept` nodes.
 */
export function checkQuotas(
  rules: Rules,
  count: number,
  name: string,
  f: number,
  budget: KeyPath | null,
  kept = 0,
): void {
  const conflict = conflictOf(rules, count);
  if (!conflict.length) return;
  const allowed = new Set(allowedNodes(rules));
  const fewest = fewestFor(rules);
  const possible = (fewest > count ? fewest : roomFor(rules, count)) - kept;
  const mends = possible > 0 && possible < Infinity;
  const asked = kept ? `${count - kept} more ${name}` : `${count} ${name}`;
  const others = rules.tooClose ? ' and "minSpacing"' : "";
  throw new InputError(
    `no ${asked} were found that meet the groups${others}: ${listed(conflict.map((quota) => demand(quota, rules, allowed)))}. ` +
      `Relax ${conflict.length > 1 ? "one of these" : "this"}${mends ? `, or pick ${possible}` : ""}.`,
    { key: ["factors", f, "groups"] },
    mends && budget ? [{ title: `Pick ${possible}`, edits: [{ key: budget, value: possible }] }] : [],
  );
}

const KEY = ["budget", "add"];

/** The nodes that the study offers for new sensors. Without data, all are. */
export function candidatesOf({ factors, signal }: Dataset, f: number): Set<number> {
  return new Set(factors[f].places?.candidates ?? range(0, signal ? 0 : factors[f].size));
}

/**
 * The factor's rules once its stations are kept: those stay where an area bars them, where they crowd each other, and
 * where they overfill a group. Only `exclude` drops one.
 */
function addingRules(dataset: Dataset, f: number, given: Rules, add: number): Rules {
  const { name, size, places } = dataset.factors[f];
  const [empty, barred] = [candidatesOf(dataset, f), new Set(places?.barred)];
  const excluded = new Set(given.exclude);
  const kept = range(0, size).filter((node) => !empty.has(node) && (!excluded.has(node) || barred.has(node)));
  const isKept = new Set(kept);
  const pinned = given.include.filter((node) => empty.has(node));
  const { tooClose } = given;
  const include = [...kept, ...pinned];
  const isFixed = new Set(include);
  const rules: Rules = {
    ...given,
    include,
    exclude: given.exclude.filter((node) => !isKept.has(node)),
    tooClose: tooClose && ((a, b) => tooClose(a, b) && !(isFixed.has(a) && isFixed.has(b))),
    quotas: given.quotas?.map((quota) => ({
      ...quota,
      most: Math.max(quota.most, quota.nodes.filter((node) => isKept.has(node)).length),
    })),
  };
  if (!empty.size) {
    const fixes = valueFixes(
      ["factors", f, "candidates"],
      [["Take a grid in the network's hull", { listed: true, grid: {} }]],
    );
    throw new InputError(
      `there is no place without data for a new sensor. Give the ${name} "candidates".`,
      { key: KEY },
      fixes,
    );
  }
  if (pinned.length > add) {
    const reason = `"include" names ${pinned.length} candidates, but only ${add} are to be added. Raise it.`;
    throw new InputError(reason, { key: KEY }, valueFixes(KEY, [[`Add ${pinned.length}`, pinned.length]]));
  }
  const room = roomFor({ ...rules, quotas: [] }, kept.length + add) - kept.length;
  if (room < add) {
    const limits = [
      tooClose && '"minSpacing"',
      barred.size && "the areas",
      rules.exclude.length > barred.size && '"exclude"',
    ].filter(Boolean);
    const cause =
      room < empty.size
        ? `with ${limits.join(" and ") || '"exclude"'} room was found for only ${room}`
        : `there are only ${room} candidates`;
    const reason = `${add} ${name} are to be added, but ${cause}. Add candidates, or ask for fewer.`;
    throw new InputError(reason, { key: KEY }, room > 0 ? valueFixes(KEY, [[`Add ${room}`, room]]) : []);
  }
  checkQuotas(rules, kept.length + add, name, f, KEY, kept.length);
  return rules;
}

/** The stations of a schedule but every fifth. Only where a station is left out is there an error to set error bars by. */
export function withStationsLeftOut(dataset: Dataset, f: number, { selected }: Schedule): number[] {
  const candidates = candidatesOf(dataset, f);
  const stations = selected[f].filter((node) => !candidates.has(node));
  return stations.filter((_, at) => at % 5 !== Math.min(2, stations.length - 1) || stations.length < 2);
}

/** Under a budget that thins, a picked candidate is tested as a sensor that never reports. */
export function noteUntestedPicks({ factors, signal }: Dataset, { selected }: Schedule, notify: Notify): void {
  factors.forEach(({ name, places }, f) => {
    const candidates = new Set(signal ? places?.candidates : []);
    const count = selected[f].filter((node) => candidates.has(node)).length;
    const text = `${count} of the picked ${name} are candidates. They have no readings to test with, so the errors are those of the other picks alone. For the error to expect from new sensors, use "budget": {"add": ${count}}.`;
    if (count) notify({ code: "untested-picks", text, place: { key: ["factors", f, "candidates"] } });
  });
}

/** A factor's constraints. `limit` is its share of a `cost` budget. */
export function rulesOf(task: Task, f: number, limit?: number): Rules {
  const { places } = task.dataset.factors[f];
  const rules = { ...ownRules(task, f, limit), quotas: places?.quotas };
  return f === addingFactor(task) ? addingRules(task.dataset, f, rules, task.study.budget.add as number) : rules;
}

function ownRules({ study, dataset }: Task, f: number, limit?: number): Rules {
  const { name, size, labels, include, exclude, graph, points, costs } = dataset.factors[f];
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
  const budget = costs && limit !== undefined ? { costs, limit } : null;
  if (!spacing) return { size, include, exclude, budget, tooClose: null };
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
  return { size, include, exclude, budget, tooClose: (a, b) => distance(a, b) < spacing };
}

// What a study demands of each factor, and whether its budget can meet that.

/** The key of a factor's groups or areas, if it has any. */
export function boundBy(spec: FactorSpec): string | undefined {
  return (["groups", "allowed", "forbidden"] as const).find((key) => spec[key]);
}

/** Whether a factor has no nodes of its own to pick. A schedule may still pass over some of its steps. */
export function isWhole(task: Task, f: number): boolean {
  const { study, dataset, history } = task;
  if (isScheduled(task)) return f === history?.axis;
  const { perFactor, cost, rmse, add } = study.budget;
  if (add) return f !== addingFactor(task);
  if (rmse !== undefined) {
    // The question is how many places are needed, unless the study says how to thin time too.
    const { model, bandwidth, basis, minSpacing, exclude } = study.factors[f];
    const hasPlaces = dataset.factors.some(({ role }) => role !== "time");
    const isOrder = dataset.factors[f].role === "time" || study.history?.factor === study.factors[f].name;
    return (
      hasPlaces && isOrder && dataset.factors.length > 1 && !(model ?? bandwidth ?? basis ?? minSpacing ?? exclude)
    );
  }
  if (cost === undefined) return perFactor?.[f] === "all";
  const { costs, exclude } = dataset.factors[f];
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
  const { size, include } = task.dataset.factors[f];
  const needed = typeOf(task, f).hasBandwidth ? (band?.length ?? 1) + (task.study.slack ?? 0) : 1;
  const { places } = task.dataset.factors[f];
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
  const { factors } = task.dataset;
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
