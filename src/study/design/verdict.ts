// How far a design can be trusted, in a word.
import type { Notice } from "../../core/errors";
import { sumOf } from "../../core/linalg/matrix";
import type { Baseline } from "../../core/models/model";
import { haveOneUnit } from "../../dataset/dataset";
import type { Design, Evaluation, Result } from "./result";

/** The simple method of least error. */
export function bestBaseline({ baselines }: Pick<Evaluation, "baselines">): { name: Baseline; rmse: number } | null {
  const known = Object.entries(baselines).flatMap(([name, rmse]) =>
    rmse === null ? [] : [{ name: name as Baseline, rmse }],
  );
  return known.sort((a, b) => a.rmse - b.rmse)[0] ?? null;
}

/** The error over that of a simple method. Channels count alike, whatever their units. NaN where none has both. */
export function errorRatio(
  channels: Evaluation["channels"],
  of: (baselines: Evaluation["baselines"]) => number | null,
): number {
  const logs = channels.flatMap(({ rmse, baselines }) => {
    const rival = of(baselines);
    return rmse === null || !rival ? [] : Math.log(rmse / rival);
  });
  return Math.exp(sumOf(logs) / logs.length);
}

/** The share of the error of guessing each place's usual value above which a design is poor, or weak: it explains under a fifth, or half, of the variance. */
const LEFT = { poor: 0.9, weak: 0.7 };
/** A design is weak too where its error is this many times the best simple method's. */
export const BEHIND = 1.03;

/** The error of guessing each place's usual value. */
export function usualError({ history, mean }: Evaluation["baselines"]): number | null {
  return history === null ? mean : Math.min(history, mean ?? history);
}

/** Errors in different units have no sum. There the channel that is known least well, beside its usual error, stands for all. */
export function leadChannel({ units, result }: Pick<Design, "units" | "result">): number | undefined {
  if (!result.evaluation || haveOneUnit(units)) return undefined;
  const left = result.evaluation.channels.map((channel) => errorRatio([channel], usualError) || 0);
  return left.indexOf(Math.max(...left));
}

export function verdictOf({ channels }: Evaluation): Result["verdict"] {
  const left = errorRatio(channels, usualError);
  if (Number.isNaN(left)) return undefined;
  if (left > LEFT.poor) return "poor";
  return left > LEFT.weak || errorRatio(channels, (baselines) => bestBaseline({ baselines })?.rmse ?? null) > BEHIND
    ? "weak"
    : "good";
}

/** The notices that put the answer itself in doubt, the gravest first. */
const SERIOUS = [
  "one-site",
  "faulty-sensors",
  "mixed-systems",
  "sentinel",
  "zero-runs",
  "out-of-range",
  "worse-than-baseline",
  "target-missed",
  "low-coverage",
];

/** The serious notices first, and marked; the others in their order. */
export function bySeverity(notices: Notice[]): Notice[] {
  const serious = SERIOUS.flatMap((code) => notices.filter((notice) => notice.code === code));
  return [
    ...serious.map((notice) => ({ ...notice, serious: true })),
    ...notices.filter(({ code }) => !SERIOUS.includes(code)),
  ];
}
