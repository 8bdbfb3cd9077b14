import type { Design } from "./design";
import type { FactorResult } from "./result";

const LISTED = 12;

function figure(value: number): string {
  return value.toLocaleString("en-US", value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

function share(value: number): string {
  return `${figure(100 * value)}%`;
}

function counted({ name, size, selected }: FactorResult): string {
  return `${selected.length === size ? "all" : `${figure(selected.length)} of`} ${figure(size)} ${name}`;
}

/** The answer in a sentence, and its error beside the baseline. */
export function headline({ result: { factors, samples, evaluation }, factors: axes }: Design): string {
  const isTime = (f: number): boolean => Boolean(axes[f].times) || (axes[f].graph?.kind ?? "general") !== "general";
  const places = factors.filter((_, f) => !isTime(f)).map(counted);
  const times = factors.filter((_, f) => isTime(f)).map(counted);
  const what = [places, times].flatMap((list) => (list.length ? [list.join(" × ")] : [])).join(" at ");
  const answer = `Measure ${what}: ${share(samples / factors.reduce((n, { size }) => n * size, 1))} of the values.`;
  if (typeof evaluation?.rmse !== "number") return answer;
  const { mean, interpolation } = evaluation.baselines;
  const [rival, error] = interpolation === null ? ["the mean", mean] : ["interpolation", interpolation];
  return `${answer} Typical error ${figure(evaluation.rmse)}${error === null ? "" : `; ${rival} gives ${figure(error)}`}.`;
}

function factorLines(factor: FactorResult): string[] {
  const { name, model, method, bandwidth, noiseGain, labels, selected } = factor;
  if (!method) return [`${name}: measured whole`];
  const traits = [model, bandwidth && `bandwidth ${bandwidth}`, method, noiseGain && `noise gain ${figure(noiseGain)}`];
  const more = selected.length > LISTED ? `, and ${figure(selected.length - LISTED)} more` : "";
  return [
    `${name}: ${traits.filter(Boolean).join(", ")}`,
    `  ${(labels ?? selected).slice(0, LISTED).join(", ")}${more}`,
  ];
}

/** A few lines for a terminal. The warnings are not among them. */
export function summary(design: Design): string {
  const { factors, evaluation, completion, uncertainty, choices, ...result } = design.result;
  const rows: [string, number | null | undefined, ((value: number) => string)?][] = [
    ["Samples", result.samples],
    ["Cost", result.cost],
    ["Noise gain", result.noiseGain],
    ["RMSE, unsampled entries", evaluation?.rmse],
    ["  by interpolation", evaluation?.baselines.interpolation],
    ["  by the mean", evaluation?.baselines.mean],
    ["RMSE, all entries", evaluation?.rmseAll],
    ["Relative error", evaluation?.relativeError, share],
    ["Distance to completed values", evaluation?.rmseAgainstCompletion],
    ["Completion's test RMSE", completion?.testRmse],
    ["RMSE added by noise", result.predictedNoiseRmse],
    ["Inside the 95% intervals", uncertainty?.coverage, share],
  ];
  const figures = rows.flatMap(([name, value, show = figure]) =>
    typeof value === "number" ? [name.padEnd(30) + show(value)] : [],
  );
  return [[headline(design)], factors.flatMap(factorLines), figures, choices]
    .flatMap((lines) => (lines.length ? [lines.join("\n")] : []))
    .join("\n\n");
}
