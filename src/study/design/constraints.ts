import { InputError, type KeyPath, type Notify, valueFixes } from "../../core/errors";
import { distanceBetween } from "../../core/graph/distance";
import type { Quota } from "../../core/selection/quotas";
import { conflictOf, fewestFor, roomFor } from "../../core/selection/room";
import { allowedNodes, type Rules } from "../../core/selection/rules";
import type { Schedule } from "../../core/selection/schedule";
import { range } from "../../core/tensor";
import { listed } from "../../dataset/labels";
import type { PlacedDataset, PlacedFactor } from "../../dataset/places/places";
import { addingFactor, type Task } from "./task";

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
export function candidatesOf({ factors, signal }: PlacedDataset, f: number): Set<number> {
  return new Set(factors[f].places?.candidates ?? range(0, signal ? 0 : factors[f].size));
}

/**
 * The factor's rules once its stations are kept: those stay where an area bars them, where they crowd each other, and
 * where they overfill a group. Only `exclude` drops one.
 */
export function addingRules(dataset: PlacedDataset, f: number, given: Rules, add: number): Rules {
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
export function withStationsLeftOut(dataset: PlacedDataset, f: number, { selected }: Schedule): number[] {
  const candidates = candidatesOf(dataset, f);
  const stations = selected[f].filter((node) => !candidates.has(node));
  return stations.filter((_, at) => at % 5 !== Math.min(2, stations.length - 1) || stations.length < 2);
}

/** Under a budget that thins, a picked candidate is tested as a sensor that never reports. */
export function noteUntestedPicks({ factors, signal }: PlacedDataset, { selected }: Schedule, notify: Notify): void {
  factors.forEach(({ name, places }, f) => {
    const candidates = new Set(signal ? places?.candidates : []);
    const count = selected[f].filter((node) => candidates.has(node)).length;
    const text = `${count} of the picked ${name} are candidates. They have no readings to test with, so the errors are those of the other picks alone. For the error to expect from new sensors, use "budget": {"add": ${count}}.`;
    if (count) notify({ code: "untested-picks", text, place: { key: ["factors", f, "candidates"] } });
  });
}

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
