import { InputError, type Notify, valueFixes } from "../../core/errors";
import { roomFor } from "../../core/sampling/room";
import type { Rules } from "../../core/sampling/rules";
import type { Schedule } from "../../core/sampling/schedule";
import { range } from "../../core/tensor";
import type { PlacedDataset } from "../../dataset/places/places";
import { checkQuotas } from "./conflicts";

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
