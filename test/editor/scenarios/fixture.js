import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const fromRoot = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const sharedData = fromRoot("../shared/data");

/** The reason to skip a test of real data, or false. */
export const withoutShared = !existsSync(sharedData) && "../shared/data is absent";

export function copyShared(editor, set, names) {
  for (const name of names) copyFileSync(join(sharedData, set, name), join(editor.folder, name));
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
