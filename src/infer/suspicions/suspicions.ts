// What looks misread in a dataset. Each is a notice, whose remedy is a key of the study.
import { type Notice, valueFixes } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { firstRows, isStream } from "../../core/stream";
import { range } from "../../core/tensor";
import type { AxisSpec, DataSpec } from "../../dataset/data-schema";
import type { Dataset, FactorData } from "../../dataset/dataset";
import { listed } from "../../dataset/labels";
import { GLANCE } from "../../dataset/load";
import { areUnordered } from "../time-factor";
import { zeroNotices } from "./outages";
import { sentinelNotices } from "./sentinels";

/** The nodes at latitude 0 and longitude 0, in the Gulf of Guinea, unless others lie within 5° of there. */
function nullIsland({ coordinates: { rows, data }, metric }: Points): number[] {
  if (metric !== "haversine") return [];
  const near = range(0, rows).filter(
    (row) => Math.abs(data[2 * row]) < 5 && Math.abs(((data[2 * row + 1] + 180) % 360) - 180) < 5,
  );
  return near.length < rows / 2 && near.every((row) => !data[2 * row] && !data[2 * row + 1]) ? near : [];
}

function islandNotices({ graph }: AxisSpec, { name, points, labels }: FactorData, f: number): Notice[] {
  const isRead = graph?.kind === "knn" && (graph.file || graph.columns);
  const nodes = isRead && points ? nullIsland(points).map((node) => labels?.[node] ?? String(node)) : [];
  if (!nodes.length) return [];
  const key = ["factors", f, "graph"];
  const text = `These ${name} lie at 0, 0, far from the others, which usually means that their position is not known: ${listed(nodes)}. Mend it, or set the graph's "missing": [0].`;
  const remedies = labels ? valueFixes([...key, "missing"], [["Leave out what lies at 0, 0", [0]]]) : [];
  return [{ code: "null-island", text, place: { key }, remedies }];
}

function orderNotices({ graph, sort }: AxisSpec, { name, labels, times }: FactorData, f: number): Notice[] {
  if (graph?.kind !== "path" || sort !== undefined || times || !labels || !areUnordered(labels, name)) return [];
  const text = `The numbers of ${name} do not rise (${listed(labels.slice(0, 4))}, …), and the path follows the file's order. Set "sort" to true or false.`;
  const ways: [string, boolean][] = [
    ["Sort them by their numbers", true],
    ["Keep the file's order", false],
  ];
  const key = ["factors", f];
  return [{ code: "unordered-steps", text, place: { key }, remedies: valueFixes([...key, "sort"], ways) }];
}

export function suspicions({ signal: spec, factors: specs }: DataSpec, { signal, factors }: Dataset): Notice[] {
  const notices = factors.flatMap((own, f) => [...orderNotices(specs[f], own, f), ...islandNotices(specs[f], own, f)]);
  if (!signal) return notices;
  const { values } = signal;
  const time = factors.findIndex(({ role }) => role === "time");
  return [
    ...notices,
    ...sentinelNotices(isStream(values) ? firstRows(values, GLANCE) : values, spec),
    ...(spec && time >= 0 && !isStream(values) ? zeroNotices(values, time, spec) : []),
  ];
}
