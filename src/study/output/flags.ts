import type { Notice } from "../../core/errors";
import type { Suspect } from "../../core/estimation/suspects";
import { type Axis, nodeName } from "../../core/graph/axis";
import { writeCsv } from "../../formats/table/write";

/** Readings of one sensor, in a row, that the other readings contradict. */
export interface NamedSuspect {
  kind: Suspect["kind"];
  /** The factor of places, and the sensor's node in it. On a lattice, the first such factor. */
  factor: number;
  node: number;
  /** The sensor's label, and what people call it. */
  label: string;
  name: string;
  channel: number;
  /** The first and the last step, and their labels. */
  from: number;
  to: number;
  period: [string, string];
  readings: number;
  text: string;
}

const NAMED = 8;

export function namedSuspects(suspects: Suspect[], axes: Axis[], channels: string[] | null): NamedSuspect[] {
  return suspects.map(({ kind, nodes, channel, time, steps, values }) => {
    const places = axes.flatMap((axis, f) => (f === time ? [] : [{ axis, f, node: nodes[f] }]));
    const labelOf = ({ labels }: Axis, node: number): string => labels?.[node] ?? String(node);
    const label = places.map(({ axis, node }) => labelOf(axis, node)).join(" × ");
    const name = places.map(({ axis, node }) => nodeName(axis, node)).join(" × ");
    const [from, to] = [steps[0], steps[steps.length - 1]];
    const period: [string, string] = [labelOf(axes[time], from), labelOf(axes[time], to)];
    const when = from === to ? `at ${period[0]}` : `from ${period[0]} to ${period[1]}`;
    const value = +values[0].toPrecision(6);
    const what = {
      spike: `read ${value}, unlike the others,`,
      stuck: `was stuck at ${value}`,
      offset: "disagreed with the others",
    };
    const who = `${name === label ? name : `${name} (${label})`}${channels && channels.length > 1 ? `, ${channels[channel]},` : ""}`;
    const text = `${who} ${what[kind]} ${when}`;
    const { f: factor = time, node = from } = places[0] ?? {};
    return { kind, factor, node, label, name, channel, from, to, period, readings: steps.length, text };
  });
}

/** One notice, which names the sensors with the most suspect readings. */
export function suspectNotices(suspects: NamedSuspect[]): Notice[] {
  if (!suspects.length) return [];
  const count = suspects.reduce((sum, { readings }) => sum + readings, 0);
  const worst = suspects
    .toSorted((a, b) => b.readings - a.readings)
    .filter(({ label }, at, all) => at < 100 * NAMED && all.findIndex((other) => other.label === label) === at)
    .slice(0, NAMED);
  const more = suspects.length > worst.length ? `; and ${suspects.length - worst.length} more` : "";
  const text =
    `${count} ${count > 1 ? "readings look" : "reading looks"} faulty: ${worst.map((suspect) => suspect.text).join("; ")}${more}. ` +
    "Each is kept at its own place, and no other estimate uses it. Check these sensors.";
  return [{ code: "suspect-readings", text }];
}

/** A row for each sensor and period. */
export function flagsCsv(suspects: NamedSuspect[], channels: string[] | null): string {
  return writeCsv([
    ["sensor", "name", "channel", "kind", "from", "to", "readings"],
    ...suspects.map(({ label, name, channel, kind, period, readings }) => [
      ...[label, name, channels?.[channel] ?? "value", kind],
      ...[...period, readings],
    ]),
  ]);
}
