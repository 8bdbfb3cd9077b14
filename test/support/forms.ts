import { expect } from "vitest";
import { range } from "../../src/core/tensor";
import { inspectFile } from "../../src/study/inspect/inspect-study";
import { memoryFiles } from "./files";

export const [STEPS, SITES] = [72, 5];
export const [HOUR, DAY] = [3_600_000, 86_400_000];
export const START = Date.UTC(2020, 0, 1);
export const steps = range(0, STEPS);
export const sites = range(0, SITES);
export const towns = ["Northfield", "Eastbrook", "Southgate", "Westmere", "Midhurst"];

/** A synthetic reading, with one decimal; `other` is a second quantity that does not follow it. */
export const value = (t: number, s: number) =>
  +(15 + 4 * Math.sin(t / 3.8 + s / 5) + 0.9 * s + ((t * 7 + s * 3) % 5) / 10).toFixed(1);
export const other = (t: number, s: number) => 60 + ((t * t * 13 + s * 29 + t * s) % 37);
export const lat = (s: number) => +(48.1234 + 0.2713 * s).toFixed(4);
export const lon = (s: number) => +(9.8765 - 0.3119 * ((s * 3) % 5)).toFixed(4);

/** A step's time in a pattern of YYYY, MM, DD, hh and mm, or of M and D without a leading zero. */
export function stamp(t: number, step: number, pattern: string): string {
  const [YYYY, MM, DD, hh, mm, ss] = new Date(START + t * step).toISOString().split(/\D/);
  const parts: Record<string, string | number> = {
    YYYY,
    MM,
    DD,
    hh,
    mm,
    ss,
    YY: YYYY.slice(2),
    "{M}": +MM,
    "{D}": +DD,
    "{h}": +hh,
  };
  return pattern.replace(/YYYY|YY|MM|DD|hh|mm|ss|\{.\}/g, (part) => String(parts[part]));
}

export const lines = (...parts: (string | string[])[]) => `${parts.flat().join("\n")}\n`;
export const bySite = (row: (t: number, s: number) => string | string[]) =>
  sites.flatMap((s) => steps.flatMap((t) => row(t, s)));
export const byStep = (row: (t: number, s: number) => string | string[]) =>
  steps.flatMap((t) => sites.flatMap((s) => row(t, s)));
export const folder = (name: (s: number) => string, text: (s: number) => string | Uint8Array) =>
  Object.fromEntries(sites.map((s) => [`/data/${name(s)}`, text(s)]));

export interface Form {
  /** The first is the one that is opened, or its folder if that is /data. */
  files: Record<string, string | Uint8Array>;
  step: number;
  /** What each node's label holds. */
  label: (s: number) => string | number;
  /** The time of the first step, where it is not the start. */
  first?: number;
  /** The answer to give wherever it is among the options. */
  answer?: string;
  expected?: (t: number, s: number) => number;
  unit?: string;
  placed?: boolean;
  named?: boolean;
}

/** Checks that a form is read as steps × sites, with the right times, labels, values and positions. */
export async function expectRead({
  files,
  step,
  label,
  first = START,
  answer,
  expected = value,
  unit,
  placed,
  named,
}: Form) {
  const path = Object.keys(files)[0].replace(/^\/data\/.*/, "/data");
  const { dataset } = await inspectFile(path, memoryFiles(files), async ({ options }) =>
    Math.max(
      0,
      options.findIndex((option) => option.label === answer),
    ),
  );
  const time = dataset.factors.findIndex(({ role }) => role === "time");
  const [{ times }, place] = [dataset.factors[time], dataset.factors[1 - time]];
  expect([dataset.factors.length, times?.length, place?.size]).toEqual([2, STEPS, SITES]);
  if (step) expect([...times!]).toEqual(steps.map((t) => first + t * step));
  const order = sites.map((s) => place.labels!.findIndex((own) => own.includes(String(label(s)))));
  expect(order.toSorted()).toEqual(sites);
  const { values, units } = dataset.signal!;
  const at = (t: number, node: number) => values.data[(time ? node * STEPS + t : t * SITES + node) * values.shape[2]];
  expect(steps.map((t) => order.map((node) => at(t, node)))).toEqual(
    steps.map((t) => sites.map((s) => expected(t, s))),
  );
  if (unit) expect(units[0]).toBe(unit);
  if (placed)
    expect(order.map((node) => [...place.points!.coordinates.data.slice(2 * node, 2 * node + 2)])).toEqual(
      sites.map((s) => [lat(s), lon(s)]),
    );
  if (named) expect(order.map((node) => place.displayNames?.[node])).toEqual(towns);
}
