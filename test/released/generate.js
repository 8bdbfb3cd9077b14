// Writes fixtures/ with version 0.1.0: `node test/released/generate.js CHECKOUT`, where CHECKOUT is a built copy of
// commit f8eff03. The fixtures stand for files that users hold, so no later version may write them.
import { range } from "d3";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { csv, cube, files, hourOf, humidity, npy, rain, stations, temperature, wide } from "./data.js";
import { studies } from "./studies.js";

const dist = resolve(process.argv[2], "dist");
const library = createRequire(import.meta.url)(`${dist}/index.js`);
const folder = fileURLToPath(new URL("fixtures", import.meta.url));
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
process.chdir(folder);
for (const [name, content] of Object.entries(files)) writeFileSync(name, content);

const valuesOf = ({ signal }) => (signal?.file === "rain.csv" ? rain : temperature);

/** Complete readings, by the end of their file's name: the filled-in plan, an array, and a table of later hours. */
function readingsOf(design) {
  const { study, channels, result } = design;
  const picks = result.factors.map(({ selected, offset }) => selected.map((node) => node + offset));
  if (picks.length === 3) {
    const [steps, rows, columns] = picks;
    const values = steps.map((t) => rows.map((y) => columns.map((x) => cube[t][y][x])));
    return { "array.npy": npy([steps.length, rows.length, columns.length], values) };
  }
  const fields = channels ? [temperature, humidity] : [valuesOf(study)];
  const [header, ...rows] = library.planCsv(design).trim().split(/\r?\n/);
  const filled = rows.map((row) => {
    const [time, station] = row.split(",");
    const t = /^\d+$/.test(time) ? Number(time) : hourOf(time);
    return [time, station, ...fields.map((field) => field[t][stations.indexOf(station)])];
  });
  const hasLater = !channels && !result.factors[0].method;
  return {
    "plan.csv": csv([[header], ...filled.reverse()]),
    ...(hasLater && { "later.csv": wide(fields[0], range(35, 42), picks[1]) }),
  };
}

const short = (_, value) =>
  value instanceof Float64Array ? Array.from(value, (number) => Number(number.toPrecision(9))) : value;

for (const [name, study] of Object.entries(studies)) {
  writeFileSync(`${name}.sampler.json`, `${JSON.stringify(study)}\n`);
  const { design } = await library.runStudy(`${name}.sampler.json`);
  await library.saveDesign(design, `${name}.design.json`);
  const estimates = {};
  for (const [ending, content] of Object.entries(readingsOf(design))) {
    const file = `${name}.${ending}`;
    writeFileSync(file, content);
    const { signal, deviation } = await library.reconstructReadings(design, file);
    estimates[file] = { signal, deviation };
  }
  const expected = { plan: library.planCsv(design), nodes: library.nodesCsv(design), estimates };
  writeFileSync(`${name}.expected.json`, `${JSON.stringify(expected, short)}\n`);
}

const help = (command) => execFileSync(process.execPath, [`${dist}/cli.js`, command, "--help"], { encoding: "utf8" });
const { name, publisher, bin, contributes } = JSON.parse(readFileSync(`${dist}/../package.json`, "utf8"));
const surface = {
  exports: Object.keys(library),
  flags: Object.fromEntries(
    ["init", "design", "reconstruct"].map((command) => [command, help(command).match(/(?<= )--?[a-z][a-z-]*/g)]),
  ),
  manifest: { name, publisher, bin },
  commands: contributes.commands.map(({ command }) => command),
  languages: contributes.languages.map(({ id, extensions }) => ({ id, extensions })),
};
writeFileSync("surface.json", `${JSON.stringify(surface, null, 2)}\n`);
