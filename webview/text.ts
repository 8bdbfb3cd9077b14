import { DAY } from "../src/core/steps";
import type { Labelled, Nodes } from "../src/views/shown";

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** Three significant digits, or a dash where there is no figure. */
export function figure(value: number | null | undefined): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e7 || (size > 0 && size < 1e-3)) return value.toExponential(2);
  return (size >= 100 ? whole : threeDigits).format(value);
}

/** A value with as many decimals as tell it from others in a range of this width: 281.4 K, and not 281. */
export function reading(value: number, width: number): string {
  const decimals = 2 - Math.floor(Math.log10(width));
  if (Number.isNaN(value) || !(decimals <= 6) || Math.abs(value) >= 1e7) return figure(value);
  return value.toLocaleString("en", { maximumFractionDigits: Math.max(0, decimals) }).replace(/^-0$/, "0");
}

export function withUnit(text: string, unit: string | null): string {
  return unit && text !== "–" ? `${text} ${unit}` : text;
}

export function amount(value: number | null | undefined, unit: string | null): string {
  return withUnit(figure(value), unit);
}

/** The name of an axis or a column, with its unit. */
export function quantity(name: string, unit: string | null): string {
  return unit ? `${name} (${unit})` : name;
}

export function percent(share: number | null | undefined): string {
  return share === null || share === undefined ? "–" : `${figure(100 * share)}%`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function shortened(label: string, most = 20): string {
  return label.length > most ? `${label.slice(0, most - 1)}…` : label;
}

/** How the study's `include` and `exclude` name a node. */
export function keyOf({ labels, offset }: Labelled, node: number): string | number {
  return labels?.[node] ?? node + offset;
}

export const wrapped = (longitude: number): number => longitude - 360 * Math.round(longitude / 360);

/** `sides` names the positive and the negative side, as in "NS". */
export function degrees(value: number, [positive, negative]: string): string {
  return `${+Math.abs(value).toFixed(3)}°${value > 0 ? positive : value < 0 ? negative : ""}`;
}

export function positionText(
  { drawing }: Pick<Nodes, "drawing">,
  [x, y]: ArrayLike<number> & Iterable<number>,
): string {
  return drawing === "map"
    ? `${degrees(y, "NS")} ${degrees(wrapped(x), "EW")}`
    : `${+x.toPrecision(5)}, ${+y.toPrecision(5)}`;
}

/** What people call a node: a cell by its position, and a time without the parts that are always 0. */
export function nameOf(nodes: Labelled | Nodes, node: number): string {
  const { displayNames, times } = nodes;
  if (displayNames?.[node]) return displayNames[node];
  if ("cells" in nodes && nodes.cells && nodes.positions)
    return positionText(nodes, nodes.positions.subarray(2 * node));
  const label = String(keyOf(nodes, node));
  if (!times) return label;
  const spaced = label.replace(/(?<=\d)T(?=\d)/, " ").replace(/(?<=\d:\d\d):00$/, "");
  return Math.abs(times[1] - times[0]) >= DAY ? spaced.replace(/ 00:00$/, "") : spaced;
}

/** A node's name where it stands alone: a bare index gets its factor's name. */
export function titleOf(nodes: Labelled, node: number): string {
  return nodes.labels || nodes.displayNames ? nameOf(nodes, node) : `${nodes.name} #${nameOf(nodes, node)}`;
}

/** The meaning of each plain term, with the paper's word for it. It shows on hover and on focus. */
export const glossary = {
  "Typical error": "The root-mean-square error (RMSE) over the values that were not measured.",
  "Error over all values": "The RMSE over every true value, measured or not. Designs of any size compare by it.",
  "Expected error": "The RMSE that the model predicts. No data from these places can confirm it.",
  Importance: "By how much the error over all values rises if this one is lost and not replaced.",
  "Stand-ins": "The picked ones on which its estimate leans most, or would if it were lost, with their shares.",
  "Relative error": "The size of the error as a share of the size of the signal.",
  "Best simple method": "The least typical error of the baselines, which get the same readings and the same history.",
  "Distance to completed values": "The RMSE against values that were themselves estimated. It is not a true error.",
  "Completion error": "The RMSE, on the test entries, of the model that filled the data's gaps.",
  "Noise gain": "How much noise in the readings is amplified, summed over all nodes. Lower is better.",
  "Error from noise": "The RMSE that the study's stated noise is predicted to add.",
  "Inside the error bars": "Coverage: the share of held-out true values inside their 95% interval. Near 95% is right.",
  "Values measured": "Samples: the number of entries to measure.",
  Caught: "Of the events among the values that were not measured, the share that raised an alarm.",
  "Error of the mean": "The RMSE of the mean over all places at each step, with their weights.",
  "Worst place": "The largest typical error of any one place.",
  Patterns: "Bandwidth: how many of the graph's slowest patterns describe the data. At least as many must be picked.",
  Model: "What is assumed about how the values vary.",
  Method: "The rule by which the picks are made.",
  Limit: "Budget: what is held fixed. Choosing another changes nothing until you enter a figure.",
  Knee: "Where the curve bends most. Beyond it, each one more buys little.",
  Redundancy: "Frame potential: how much the kept nodes repeat each other's information. Lower is better.",
  "Lower bound": "No choice of this many nodes can have a lower frame potential.",
  Singular: "The measurements do not determine the signal, whatever is computed from them.",
  Energy: "The share of the signal's summed squares that a pattern explains. Slow patterns come first.",
};
