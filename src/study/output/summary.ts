import type { Baseline, Blend } from "../../core/models/model";
import { rounded } from "../../core/numerals";
import type { Method } from "../../core/selection/select";
import type { Check } from "../../core/validation/station-check";
import { haveOneUnit } from "../../dataset/dataset";
import type { Additions, Design, Evaluation, FactorResult } from "../design/result";
import { bestBaseline } from "../design/verdict";
import { commonUnit, figure, withUnit } from "./figures";
import { findingsIn } from "./findings";

const LISTED = 12;

const baselineNames: Record<Baseline, string> = {
  interpolation: "interpolation",
  mean: "the mean",
  history: "past means",
  anomaly: "past means + anomaly",
};

export function blendText(blend: Blend): string {
  const parts = Object.entries(blend) as [Baseline, number][];
  return parts.map(([name, part]) => `${baselineNames[name]} (${Math.round(100 * part)}%)`).join(" and ");
}

function share(value: number): string {
  return `${figure(100 * value)}%`;
}

function answer({ result: { rotation }, factors }: Design): string {
  const counted = (f: number): string => {
    const { name, size, selected } = factors[f];
    const count = rotation?.place === f ? rotation.panels[0].length : selected.length;
    return `${count === size ? "all" : `${figure(count)} of`} ${figure(size)} ${name}`;
  };
  const sampled = factors.flatMap(({ whole }, f) => (whole ? [] : f));
  if (!sampled.length) return `Measure ${factors.map((_, f) => counted(f)).join(" × ")}.`;
  const [places, times] = [false, true].map((isTime) => sampled.filter((f) => (factors[f].role === "time") === isTime));
  const what = [places, times].flatMap((list) => (list.length ? list.map(counted).join(" × ") : [])).join(" at ");
  if (rotation) return `Measure ${what}${times.length ? "" : " at a time"}, in turns.`;
  return `${times.length ? "Measure" : "Keep"} ${what}.`;
}

function weakness({ channels }: Evaluation): string {
  const isBehind = channels.some((own) => (own.rmse ?? 0) > (bestBaseline(own)?.rmse ?? Infinity));
  return `That is a weak result: ${isBehind ? "the model adds nothing" : "over half of the variation is missed"}.`;
}

/** The answer in a sentence, and its error beside the best baseline's. */
export function headline(design: Design): string {
  const { evaluation, rotation, added, verdict } = design.result;
  if (added) {
    const { name, selected } = design.factors[added.factor];
    return additionsHeadline(added, name, selected.length, commonUnit(design));
  }
  if (typeof evaluation?.rmse !== "number") return answer(design);
  const isMixed = !haveOneUnit(design.units);
  const parts = isMixed ? evaluation.channels : [{ ...evaluation, name: "", unit: commonUnit(design) }];
  const listed = (of: (part: (typeof parts)[number]) => number | null | undefined): string =>
    parts
      .flatMap((part) => {
        const value = of(part);
        return typeof value === "number"
          ? withUnit(figure(value, 2, 2), part.unit) + (isMixed ? ` (${part.name})` : "")
          : [];
      })
      .join(", ");
  const rival = listed((part) => bestBaseline(part)?.rmse);
  const isOneFactor = !rotation && design.factors.filter(({ whole }) => !whole).length === 1;
  const [typical, most] = [listed(({ rmse }) => rmse), listed(({ absolute95 }) => absolute95)];
  const others = isOneFactor ? "the others" : "the rest";
  const errors = `estimates of ${others} are typically off by ${typical}${most && `, and 95% by less than ${most}`}`;
  if (verdict === "poor") {
    const usual = listed(({ baselines }) => baselines.history ?? baselines.mean);
    return `This network cannot be thinned so far. If you ${answer(design)
      .replace(/^./, (first) => first.toLowerCase())
      .slice(
        0,
        -1,
      )}, ${errors}, while ${evaluation.baselines.history === null ? "the mean" : "each one's usual value"} alone gives ${usual}. Measuring more, a longer history or another model may help.`;
  }
  const sentence = `${errors.replace(/^e/, "E")}${rival && `; the best simple method gives ${rival}`}.`;
  return `${answer(design)} ${sentence}${verdict === "weak" ? ` ${weakness(evaluation)}` : ""}`;
}

/** A line on what the errors were measured against. */
export function howTested({
  study,
  factors,
  result: { evaluation, horizon, added, factors: results },
}: Design): string {
  const spent = [
    horizon?.samples && `${figure(horizon.samples)} samples`,
    horizon?.cost && `a cost of ${figure(horizon.cost)}`,
  ].filter(Boolean);
  const ahead =
    horizon &&
    `The plan covers the next ${figure(horizon.steps)} ${factors[horizon.factor].name}${horizon.from ? `, from ${horizon.from}` : ""}${spent.length ? `, with ${spent.join(" at ")}` : ""}.`;
  const time = factors.findIndex(({ name }) => name === study.history?.factor);
  const { name, size } = factors[Math.max(0, time)];
  const tested = !evaluation
    ? added
      ? "Nothing was measured at the new places, so their errors are the model's expectation."
      : "There is no data to test on: the picks come from the graphs alone."
    : {
        "held-out": `Designed on the first ${figure(results[time]?.offset ?? 0)} ${name}, and tested on the next ${figure(size)}, which the model never saw.`,
        test: "Tested on the entries of the test mask, which nothing else saw.",
        signal: "Tested on the values that were not picked. Any automatic settings were chosen on the same data.",
      }[evaluation.truth];
  return [tested, evaluation && "Typical errors are root mean squares.", ahead].filter(Boolean).join(" ");
}

export function checkText(
  { stations, folds, rmse, expectedRmse, inverseDistance, coverage }: Check,
  unit: string | null,
): string {
  return (
    `Measured on ${stations} stations, left out in ${folds} turns: RMSE ${rounded(rmse)}${unit ? ` ${unit}` : ""} where ${rounded(expectedRmse)} was expected, ` +
    `with ${Math.round(100 * coverage)}% inside their 95% intervals. Inverse distance gives ${rounded(inverseDistance)}.`
  );
}

/** The additions as lines for a terminal. */
function additionLines({ relative, expectedBefore, sensors, check, model }: Additions, unit: string | null): string[] {
  const rows = [
    ...(expectedBefore === null ? [] : [["", "the network as it is", "", `${rounded(expectedBefore)}`, ""]]),
    ...sensors.map(({ label, position, expectedRmse, fall }, at) => [
      `${at + 1}.`,
      label,
      position
        .slice(0, 3)
        .map((value) => rounded(value, 7))
        .join(", "),
      `${rounded(expectedRmse)}`,
      fall === null ? "" : `(−${rounded(fall, 2)})`,
    ]),
  ];
  const widths = rows[0].map((_, c) => Math.max(...rows.map((row) => row[c].length)));
  const measure = relative ? ", as a share of the field's deviation" : unit ? `, in ${unit}` : "";
  return [
    `Expected RMSE over all places${measure}, with each new sensor in turn:`,
    ...rows.map((row) => `  ${row.map((cell, c) => cell.padEnd(widths[c])).join("  ")}`.trimEnd()),
    check
      ? checkText(check, relative ? null : unit)
      : "These errors rest on the model alone: there are too few readings to check it.",
    model,
  ];
}

/** The answer in a sentence, with the error that is expected. */
function additionsHeadline(
  { relative, expectedBefore, sensors }: Additions,
  name: string,
  total: number,
  unit: string | null,
): string {
  const after = sensors[sensors.length - 1].expectedRmse;
  const shown = (error: number): string => (relative ? `${rounded(100 * error, 2)}%` : `${rounded(error)}`);
  const measure = relative ? " of the field's deviation" : unit ? ` ${unit}` : "";
  return expectedBefore === null
    ? `Put the first sensors at these ${sensors.length} places. The expected error is ${shown(after)}${measure}.`
    : `Add ${sensors.length} to the ${total - sensors.length} ${name}. The expected error falls from ${shown(expectedBefore)} to ${shown(after)}${measure}.`;
}

const AIMS: Record<Method, string> = {
  "a-optimal": "for the least average error",
  "frame-potential": "for the least redundancy (frame potential)",
  "log-det": "for the most information",
  "min-eigenvalue": "for the best worst case",
  random: "at random",
};

function factorLines(factor: FactorResult, design: Design): string[] {
  const { name, model, method, bandwidth, noiseGain, labels, displayNames, selected, importance, next } = factor;
  if (!method) return [`${name}: measured whole`];
  const traits = [
    `${model} model`,
    bandwidth && `bandwidth ${bandwidth}`,
    `picked ${AIMS[method]}`,
    noiseGain && `noise gain ${figure(noiseGain)}`,
  ];
  const more = selected.length > LISTED ? `, and ${figure(selected.length - LISTED)} more` : "";
  const calledBy = (label: string, own?: string): string => (own && own !== label ? `${own} (${label})` : label);
  const called = selected.map((node, at) => calledBy(labels?.[at] ?? String(node), displayNames?.[at]));
  const error = (value: number | null, when = ""): string =>
    value === null || !haveOneUnit(design.units)
      ? ""
      : ` (${when}RMSE over all entries ${withUnit(figure(value), commonUnit(design))})`;
  const worst = importance ? Math.max(...importance) : 0;
  const separator = called.some((text) => text.includes(",")) ? "; " : ", ";
  return [
    `${name}: ${traits.filter(Boolean).join(", ")}`,
    `  ${called.slice(0, LISTED).join(separator)}${more}`,
    ...(importance ? [`  Matters most: ${called[importance.indexOf(worst)]}${error(worst, "if it is lost, ")}`] : []),
    ...(next
      ? [`  Best to add: ${calledBy(next.label ?? String(next.node), next.displayName)}${error(next.rmseAll)}`]
      : []),
  ];
}

function figureLines(design: Design): string[] {
  const { evaluation, completion, uncertainty, ...result } = design.result;
  const unit = commonUnit(design);
  // Errors in different units have no sum.
  const pooled = haveOneUnit(design.units) ? evaluation : undefined;
  const measured = (value: number): string => withUnit(figure(value), unit);
  type Row = [string, number | null | undefined, ((value: number) => string)?];
  const channels = evaluation && evaluation.channels.length > 1 ? evaluation.channels.slice(0, LISTED) : [];
  const rows: Row[] = [
    ["Samples", result.samples],
    ["  in the plan", result.horizon?.samples],
    ["Cost", result.cost],
    ["  of the new sensors", result.added?.cost],
    ["  of the plan", result.horizon?.cost],
    ["Noise gain", result.noiseGain],
    ["RMSE, unsampled entries", pooled?.rmse, measured],
    ...channels.map((own): Row => [
      `${pooled ? " " : "RMSE"} of ${own.name}`,
      own.rmse,
      (value) => withUnit(figure(value), own.unit),
    ]),
    ...Object.entries(baselineNames).map(([key, name]): Row => [
      `  by ${name}`,
      pooled?.baselines[key as Baseline],
      measured,
    ]),
    ["RMSE, all entries", pooled?.rmseAll, measured],
    ["Relative error", pooled?.relativeError, share],
    ["Distance to completed values", evaluation?.rmseAgainstCompletion],
    ["Completion's test RMSE", completion?.testRmse],
    ["RMSE added by noise", result.predictedNoiseRmse, measured],
    ["Inside the 95% intervals", uncertainty?.coverage, share],
  ];
  return rows.flatMap(([name, value, show = figure]) =>
    typeof value === "number" ? [`${name.padEnd(29)} ${show(value)}`] : [],
  );
}

/** A few lines for a terminal. The warnings are not among them. */
export function summary(design: Design): string {
  const { result } = design;
  const unit = commonUnit(design);
  const { ownSets, ...findings } = findingsIn(design);
  const factors = result.added
    ? additionLines(result.added, unit)
    : result.factors.flatMap((factor) => factorLines(factor, design));
  return [
    [headline(design), ...(result.read ? [result.read] : []), howTested(design)],
    [...Object.values(findings).filter((text) => text !== undefined), ...ownSets],
    factors,
    figureLines(design),
    result.choices,
  ]
    .flatMap((lines) => (lines.length ? [lines.join("\n")] : []))
    .join("\n\n");
}
