import type { Notice } from "../../core/errors";
import type { Suspect } from "../../core/estimation/suspects";
import { type Axis, nodeName } from "../../core/graph/axis";
import { quantile } from "../../core/linalg/matrix";
import { rounded } from "../../core/numerals";
import type { Signal } from "../../dataset/dataset";
import { listed } from "../../dataset/labels";
import { nodeKey } from "../../dataset/quality/discard";
import { writeCsv } from "../../formats/table/write";
import { figure, withUnit } from "./figures";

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
  /** In the signal's unit: how much too high it reads (a drift at its end), the deviation of its noise, or how far off a stuck value typically is. */
  size?: number;
  /** Of a wrong gain or unit: the factor on the sensor's variations. */
  gain?: number;
  /** Whether it lasts to the sensor's last reading. */
  ongoing?: boolean;
  text: string;
}

const NAMED = 8;

/** A sensor by its node in each of the given axes. */
export function sensorOf(axes: Axis[], nodes: number[]): Record<"label" | "name", string> {
  return {
    label: axes.map((axis, f) => nodeKey(axis, nodes[f])).join(" × "),
    name: axes.map((axis, f) => nodeName(axis, nodes[f])).join(" × "),
  };
}

/** What the sensor did, in words that follow its name. */
export function faultText(
  { kind, size, gain, values, ongoing }: Suspect,
  [from, to]: [string, string],
  unit: string | null,
): string {
  const [amount, value] = [rounded(Math.abs(size), 2), rounded(quantile(values, Number(size > 0)), 6)].map((own) =>
    withUnit(String(own), unit),
  );
  const off = `${amount} too ${size > 0 ? "high" : "low"}`;
  const when = from === to ? `at ${from}` : ongoing ? `since ${from}` : `from ${from} to ${to}`;
  const [was, read] = ongoing ? ["has been", "has read"] : ["was", "read"];
  if (gain)
    return `${read} ${rounded(gain, 2)} times the variations that it should, as with a wrong gain or unit, ${when}`;
  return {
    spike: `read ${from === to ? "" : "as far as "}${value}, which is ${off}, ${when}`,
    stuck: `${was} stuck at ${value} ${when}`,
    offset: `${read} ${off} ${when}`,
    drift: `${ongoing ? "has drifted" : "drifted"} ${when}, ending ${off}`,
    noise: `${was} noisy, by about ${amount}, ${when}`,
  }[kind];
}

export function namedSuspects(
  suspects: Suspect[],
  axes: Axis[],
  { channels, units }: Pick<Signal, "channels" | "units">,
): NamedSuspect[] {
  return suspects.map((suspect) => {
    const { kind, nodes, channel, time, steps, size, gain, ongoing } = suspect;
    const { label, name } = sensorOf(axes.toSpliced(time, 1), nodes.toSpliced(time, 1));
    const [from, to] = [steps[0], steps[steps.length - 1]];
    const period: [string, string] = [String(nodeKey(axes[time], from)), String(nodeKey(axes[time], to))];
    const called = name === label ? name : `${name} (${label})`;
    const who = `${called || "The sensor"}${channels && channels.length > 1 ? `, ${channels[channel]},` : ""}`;
    const text = `${who} ${faultText(suspect, period, units[channel])}`;
    const factor = axes.length > 1 ? Number(time === 0) : time;
    const readings = steps.length;
    return {
      kind,
      factor,
      node: nodes[factor],
      label,
      name,
      channel,
      from,
      to,
      period,
      readings,
      size,
      gain,
      ongoing,
      text,
    };
  });
}

/** The faults of the sensors that have the most suspect readings, in a sentence. */
export function suspectsText(suspects: NamedSuspect[]): string {
  const count = suspects.reduce((sum, { readings }) => sum + readings, 0);
  const worst = suspects
    .toSorted((a, b) => b.readings - a.readings)
    .filter(({ label }, at, all) => at < 100 * NAMED && all.findIndex((other) => other.label === label) === at)
    .slice(0, NAMED);
  const more = suspects.length > worst.length ? `; and ${suspects.length - worst.length} more` : "";
  return `${figure(count)} ${count > 1 ? "readings look" : "reading looks"} faulty: ${worst.map(({ text }) => text).join("; ")}${more}.`;
}

/** Names the sensors that are still at fault at their last reading; empty where there is none. */
export function repairText(suspects: NamedSuspect[]): string {
  const names = [...new Set(suspects.flatMap(({ ongoing, name }) => (ongoing ? name || "The sensor" : [])))];
  return names.length ? `${listed(names)} ${names.length > 1 ? "need" : "needs"} repair.` : "";
}

/** What an estimate did with suspect readings. */
export function suspectNotices(suspects: NamedSuspect[]): Notice[] {
  if (!suspects.length) return [];
  const sentences = [
    suspectsText(suspects),
    suspects.some(({ kind }) => kind !== "spike") && "Their estimates take the place of lasting faults.",
    suspects.some(({ kind }) => kind === "spike") &&
      "A spike may be real, so it stays at its own place, and no other estimate uses it.",
    repairText(suspects),
  ];
  return [{ code: "suspect-readings", text: sentences.filter(Boolean).join(" ") }];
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
