import type { FitOptions, Past } from "../model";
import type { Choices } from "./choices";
import { LEAST_CYCLES } from "./mean";

function steps(period: number): string {
  return String(Number(period.toPrecision(5)));
}

/** Says what validation chose, and warns of a period that the history is too short to show. */
export function explainChoices(
  { axes, time }: Past,
  { period, explain, notify }: FitOptions,
  { seasons, shrinkage }: Choices,
): void {
  const [history, places] = [axes[time], axes[1 - time].name];
  if (!shrinkage)
    return explain(`The covariance of ${places} was learned from the known entries alone, as a few factors.`);
  if (history.role !== "time") return;
  const periods = seasons.map((season) => season.period);
  const repeats = periods.length ? `repeats every ${periods.map(steps).join(" and ")} steps` : "is constant";
  const bands = shrinkage.centres.length;
  const memory = bands > 1 ? `${bands} bands of frequency each have a covariance` : "each step is taken alone";
  explain(`For ${places}, the mean ${repeats} and ${memory}: that did best inside the history.`);
  for (const unused of period === "auto" ? [] : period.filter((given) => !periods.includes(given))) {
    notify({
      code: "period-unused",
      text: `The period of ${steps(unused)} steps is not used: it did not help to predict one part of the history from the rest. That takes at least ${LEAST_CYCLES} cycles, and the history has ${history.size} steps.`,
      place: { key: ["history", "period"] },
    });
  }
}
