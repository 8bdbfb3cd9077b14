import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const fromRoot = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const sharedData = fromRoot("../shared/data");

/** The reason to skip a test of real data, or false. */
export const withoutShared = !existsSync(sharedData) && "../shared/data is absent";

/** Copies the named files of a real data set into the workspace; without names, all of it but its studies. */
export function copyShared(editor, set, names, into = ".") {
  const filter = (path) => !path.endsWith(".sampler.json");
  if (!names) return cpSync(join(sharedData, set), join(editor.folder, into), { recursive: true, filter });
  for (const name of names) cpSync(join(sharedData, set, name), join(editor.folder, into, name));
}

/** The rows of a table without quoted cells. */
export const rowsOf = (text) =>
  text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));

/** Drafts a study of Molène's temperatures, whose table does not state their unit, and states it. */
export async function designMolene(editor) {
  copyShared(editor, "molene", ["temperature.csv", "stations.csv"]);
  await editor.open();
  await editor.rightClick("temperature.csv", "Design Sampler");
  await editor.headline(/of 32 stations/);
  await editor.settled();
  await editor.setField("Unit of the values", "°C");
  await editor.headline("°C");
  await editor.view("Selection");
}

export const stations = ["ash", "birch", "cedar", "elm", "fir", "hazel", "larch", "oak"];

/** A synthetic table of 24 hours at 8 stations. */
export function signalCsv(labels = stations) {
  const rows = Array.from({ length: 24 }, (_, hour) => [
    `2024-06-01 ${String(hour).padStart(2, "0")}:00`,
    ...labels.map((_, at) => (10 + 3 * Math.sin(hour / 4 + at / 3) + Math.cos(hour * at) / 10).toFixed(3)),
  ]);
  return [["time", ...labels], ...rows].join("\n");
}

export const studyText = `{
  "version": 1,
  "signal": { "file": "signal.csv" },
  "factors": [
    { "name": "hours", "graph": { "kind": "path" }, "bandwidth": 5 },
    { "name": "stations", "graph": { "kind": "path" }, "bandwidth": 3 }
  ],
  // What we can afford.
  "budget": { "perFactor": [8, 4] }
}
`;

/** Opens a workspace that holds small.sampler.json and its data. */
export async function openSmall(editor, { study = studyText, signal = signalCsv() } = {}) {
  editor.write("signal.csv", signal);
  editor.write("small.sampler.json", study);
  await editor.open();
}

export async function designSmall(editor, files) {
  await openSmall(editor, files);
  await editor.rightClick("small.sampler.json", "Design Sampler");
}

/** A synthetic temperature: a daily cycle, and two slow waves that cross the stations. */
export function temperatureAt(stamp, station) {
  const [hour, at] = [(Date.parse(`${stamp}Z`) - Date.UTC(2024, 5, 1)) / 3_600_000, stations.indexOf(station)];
  const waves = Math.sin(hour / 7.3 + at / 2) + Math.cos(hour / 4.7 - at / 3) + Math.sin(hour * hour * (at + 1)) / 20;
  return +(12 + at / 2 + 4 * Math.sin((hour * Math.PI) / 12) + waves).toFixed(3);
}

const stamps = Array.from({ length: 480 }, (_, hour) =>
  new Date(Date.UTC(2024, 5, 1, hour)).toISOString().slice(0, 16),
);

/** Opens the panel on 20 days of that temperature at 8 stations on a map, with these keys in the study. */
export async function designNetwork(editor, keys = {}, valueAt = temperatureAt) {
  const positions = stations.map((name, at) => [name, 47 + at / 5, 2 + (at % 3) / 2]);
  editor.write("places.csv", [["id", "latitude", "longitude"], ...positions].join("\n"));
  const graph = { kind: "knn", k: 3, file: "places.csv", id: "id", columns: ["latitude", "longitude"] };
  const study = {
    version: 1,
    signal: { file: "signal.csv", unit: "°C" },
    history: { factor: "hours", fraction: 0.5 },
    factors: [
      { name: "hours", graph: { kind: "path" } },
      { name: "stations", model: "learned", graph: { ...graph, metric: "haversine" } },
    ],
    budget: { perFactor: ["all", 4] },
    ...keys,
  };
  const rows = stamps.map((stamp) => [stamp, ...stations.map((station) => valueAt(stamp, station))]);
  await designSmall(editor, {
    study: JSON.stringify(study, null, 2),
    signal: [["time", ...stations], ...rows].join("\n"),
  });
  await editor.settled();
}

/** The design's error and the best simple method's, as a headline gives them. */
export function errorsIn(headline) {
  const [, error, baseline] = /off by (\d+(?:\.\d+)?).*gives (\d+(?:\.\d+)?)/.exec(headline).map(Number);
  return { error, baseline };
}
