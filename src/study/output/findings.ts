// The figures for a decision, as sentences for the terminal, the panel and the report.
import type { Design, Events, OwnSet } from "../design/result";
import { leadChannel } from "../design/verdict";
import { commonUnit, errorUnit, figure, withUnit } from "./figures";

export type Findings = Partial<Record<"events" | "mean" | "worst" | "money" | "channels", string>> & {
  ownSets: string[];
};

/** Such as "values below 0 °C". */
export function eventName({ study: { threshold }, channels, units }: Design): string {
  const { above, below, channel } = threshold ?? {};
  const unit = units[Math.max(0, channels?.indexOf(channel ?? "") ?? 0)];
  return `${channel ?? "values"} ${above === undefined ? "below" : "above"} ${withUnit(String(above ?? below), unit)}`;
}

function eventsText(design: Design, { events, caught, falseAlarms, chance }: Events): string {
  const alarms = `${figure(falseAlarms)} false ${falseAlarms === 1 ? "alarm" : "alarms"}`;
  if (!events)
    return `The test has no ${eventName(design)} among those not measured, so it cannot show how many would be caught. It raised ${alarms}.`;
  return `Of ${figure(events)} ${eventName(design)} that were not measured, ${figure(caught)} are caught and ${figure(events - caught)} missed, with ${alarms}, at a chance of ${Math.round(100 * chance)}%.`;
}

/** Errors within this share of each other are alike. */
const ALIKE = 0.01;

function ownSetText(design: Design, { name, selected, rmse, rmseAll }: OwnSet): string {
  const lead = leadChannel(design);
  const evaluation = lead === undefined ? design.result.evaluation : design.result.evaluation?.channels[lead];
  if (rmse === null || rmseAll === null || !evaluation?.rmseAll) return `"${name}" has no error to compare.`;
  const excess = rmseAll / evaluation.rmseAll - 1;
  const verdict =
    Math.abs(excess) < ALIKE
      ? "about the design's error"
      : `${Math.round(100 * Math.abs(excess))}% ${excess > 0 ? "more" : "less"} error than the design`;
  const typical = withUnit(figure(rmse, 2, 2), errorUnit(design));
  return `"${name}", with ${figure(selected.length)}, has ${verdict} over all values. The others are typically off by ${typical}.`;
}

export function findingsIn(design: Design): Findings {
  const { evaluation, cost, saving, alternatives = [] } = design.result;
  const { threshold, mean, worst, channels = [] } = evaluation ?? {};
  const amount = (error: number, unit = commonUnit(design)): string => withUnit(figure(error, 2, 2), unit);
  const interval =
    typeof mean?.within95 === "number" &&
    ` Its 95% interval is ±${amount(mean.within95)}, which held ${Math.round(100 * (mean.coverage ?? 0))}% of the time.`;
  const needs = channels.flatMap(({ name, needs, rmse, unit }) =>
    needs && rmse !== null ? `${name} (off by ${amount(rmse, unit)}) at ${needs}` : [],
  );
  return {
    events: threshold && eventsText(design, threshold),
    mean: mean && `The mean over all places is typically off by ${amount(mean.rmse)}.${interval || ""}`,
    worst: worst && `The worst place is ${worst.name}, typically off by ${amount(worst.rmse)}.`,
    money:
      saving &&
      `It costs ${figure(cost ?? 0, 4)} of the whole network's ${figure(saving.fullCost, 4)}` +
        (saving.saved > 0
          ? `, and saves ${figure(saving.saved, 4)} (${Math.round((100 * saving.saved) / saving.fullCost)}%).`
          : "."),
    channels: needs.length
      ? `To be as well known as the hardest, each channel is needed at this many of the picks: ${needs.join("; ")}.`
      : undefined,
    ownSets: alternatives.map((own) => ownSetText(design, own)),
  };
}
