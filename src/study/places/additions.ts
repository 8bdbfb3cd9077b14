import { rowOf } from "../../core/linalg/matrix";
import { type Check, leaveStationsOut } from "../../core/models/kriging/check";
import { expectedErrors, inOrderOfUse } from "../../core/models/kriging/placement";
import { derive } from "../../core/cache";
import type { PlacedDataset } from "../../dataset/places/places";
import { kernelText, type Network, networkOf, rounded } from "./network";

/** Sensors to add to a network. Their errors are what the model expects; only `check` is measured. */
export interface Additions {
  factor: number;
  /** Whether errors are shares of the field's standard deviation, as without data or with several channels. */
  relative: boolean;
  /** The expected RMSE over all places with the network as it is; null for the first sensors. */
  expectedBefore: number | null;
  /** The most useful first. Each has the expected RMSE once it and those before it are there. */
  sensors: { node: number; label: string; position: number[]; expectedRmse: number; fall: number | null }[];
  /** Null without enough stations to leave some out. */
  check: Check | null;
  /** The covariance, in words. */
  model: string;
}

/** The check on real stations, in the signal's unit where there is one. */
export function checkOf({ sites, values, covariance }: Omit<Network, "scale">, scale: number): Check | null {
  const check = values && derive(covariance, "check", () => leaveStationsOut(sites, values, covariance.kernel));
  if (!check) return null;
  const { rmse, expectedRmse, inverseDistance } = check;
  return { ...check, rmse: scale * rmse, expectedRmse: scale * expectedRmse, inverseDistance: scale * inverseDistance };
}

/** Orders the added nodes by their use, and says what each is expected to gain. */
export function describeAdditions(
  dataset: PlacedDataset,
  f: number,
  kept: number[],
  added: number[],
  checked: boolean,
): Additions {
  const network = networkOf(dataset, f);
  const { covariance, sites, scale } = network;
  const order = inOrderOfUse(covariance, kept, added);
  const errors = expectedErrors(covariance, kept, order).map((error) =>
    error < Infinity ? error * (scale ?? 1) : null,
  );
  return {
    factor: f,
    relative: scale === null,
    expectedBefore: errors[0],
    sensors: order.map((node, at) => {
      const [before, after] = [errors[at], errors[at + 1] as number];
      const label = dataset.factors[f].labels?.[node] ?? String(node);
      const position = [...rowOf(sites.points.coordinates, node)];
      return { node, label, position, expectedRmse: after, fall: before === null ? null : before - after };
    }),
    check: checked ? checkOf(network, scale ?? 1) : null,
    model: kernelText(covariance.kernel, sites),
  };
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
export function additionLines(
  { relative, expectedBefore, sensors, check, model }: Additions,
  unit: string | null,
): string[] {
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
export function additionsHeadline(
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
