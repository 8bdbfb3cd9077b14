// What was read, in a line: "PM2.5 at 25 cities, daily, 2015 to 2020; 12 other quantities not used."
import { rounded } from "../../core/numerals";
import { DAY, evenShare, HOUR, usualStep } from "../../core/steps";
import type { DataSpec } from "../../dataset/data-schema";
import type { Dataset, FactorData } from "../../dataset/dataset";
import { listed } from "../../dataset/labels";
import { quantityOf } from "../../infer/quantity-name";
import { timeUnit } from "../../infer/time-factor";
import { formatTime } from "../../time/stamps";

const PACES: Record<string, string> = {
  hours: "hourly",
  days: "daily",
  weeks: "weekly",
  months: "monthly",
  years: "yearly",
};
const [SECOND, MINUTE] = [1000, 60_000];

/** The file's quantities that the study does not read. */
export function unusedQuantities(study: DataSpec): string[] {
  const {
    quantities = [],
    where = {},
    channels = [],
    values = [],
    variable,
    channelColumn,
    columns,
  } = study.signal ?? {};
  if (channelColumn !== undefined) return [];
  const used = [...Object.values(where).flat(), ...channels, ...values, variable];
  // The columns of a wide table go by the name of their group, which comes first.
  const isGroup = values.length > 0 && !columns && !quantities.some((name) => used.includes(name));
  const isPooled = !used.some(Boolean);
  return isPooled ? [] : quantities.slice(Number(isGroup)).filter((name) => !used.includes(name));
}

function paceOf(times: Float64Array): string {
  const step = usualStep(times);
  if (evenShare(Array.from(times)) < 0.5) return `at ${times.length.toLocaleString("en-US")} uneven times`;
  const [length, unit] = (
    [
      [DAY, "days"],
      [HOUR, "hours"],
      [MINUTE, "minutes"],
    ] as const
  ).find(([own]) => step >= 2 * own) ?? [SECOND, "seconds"];
  return PACES[timeUnit(times)] ?? `every ${rounded(step / length)} ${unit}`;
}

/** The years of a long record, the days of a shorter one, and the stamps of a brief one. */
function spanOf(times: Float64Array, labels: string[]): string {
  const ends = [0, times.length - 1];
  const days = (times[times.length - 1] - times[0]) / DAY;
  // The dates of a model's calendar are in its labels alone.
  const stamps = ends.map((at) => (/^\d{4}-\d\d/.test(labels[at]) ? labels[at] : formatTime(times[at])));
  return stamps.map((stamp) => stamp.slice(0, days > 730 ? 4 : days > 2 ? 10 : 16)).join(" to ");
}

export function readingLine(study: DataSpec, { factors, signal }: Dataset): string {
  const counted = ({ size, name, places }: FactorData): string =>
    `${(size - (signal ? (places?.candidates.length ?? 0) : 0)).toLocaleString("en-US")} ${name}`;
  const time = factors.find(({ role }) => role === "time");
  const nodes = factors
    .filter((factor) => factor !== time)
    .map(counted)
    .join(" × ");
  if (!signal) return `${factors.map(counted).join(" × ")}, without readings.`;
  const names = signal.channels ?? [quantityOf(study) ?? "Values"];
  const what = listed(
    names.map((name, c) =>
      signal.units[c] && !name.includes(signal.units[c]) ? `${name} in ${signal.units[c]}` : name,
    ),
  );
  const when = !time
    ? []
    : time.times && time.labels && time.size > 1
      ? [paceOf(time.times), spanOf(time.times, time.labels)]
      : [counted(time)];
  const unused = unusedQuantities(study).length;
  const ignored = study.signal?.ignore?.length;
  const left = [
    unused && `${unused} other ${unused > 1 ? "quantities" : "quantity"} not used`,
    ignored && `${ignored} other ${ignored > 1 ? "columns" : "column"} left out`,
  ];
  return `${[[`${what} at ${nodes || "one site"}`, ...when].join(", "), ...left.filter(Boolean)].join("; ")}.`;
}
