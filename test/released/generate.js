// Writes a release's fixtures: `node test/released/generate.js CHECKOUT`, where CHECKOUT is a built copy of that release
// (0.1.0 is commit f8eff03, and 0.2.0 is 1dac93a). They stand for files that users hold, so no later version may write them.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { fieldTypes, libraryObjects } from "./fields.js";

const dist = resolve(process.argv[2], "dist");
const library = createRequire(import.meta.url)(`${dist}/index.js`);
const { name, version, publisher, bin, contributes } = JSON.parse(readFileSync(`${dist}/../package.json`, "utf8"));
const { files, readingsOf } = await import(`./${version}/data.js`);
const { studies } = await import(`./${version}/studies.js`);
const folder = fileURLToPath(new URL(`fixtures/${version}`, import.meta.url));
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
process.chdir(folder);
for (const [name, content] of Object.entries(files)) writeFileSync(name, content);

const short = (_, value) =>
  value instanceof Float64Array ? Array.from(value, (number) => Number(number.toPrecision(9))) : value;

for (const [name, study] of Object.entries(studies)) {
  writeFileSync(`${name}.sampler.json`, `${JSON.stringify(study)}\n`);
  const { design } = await library.runStudy(`${name}.sampler.json`);
  await library.saveDesign(design, `${name}.design.json`);
  const plan = library.planCsv(design);
  const estimates = {};
  for (const [ending, content] of Object.entries(readingsOf(design, plan))) {
    const file = `${name}.${ending}`;
    writeFileSync(file, content);
    const { signal, deviation } = await library.reconstructReadings(design, file);
    estimates[file] = { signal, deviation };
  }
  const expected = { plan, nodes: library.nodesCsv(design), estimates };
  writeFileSync(`${name}.expected.json`, `${JSON.stringify(expected, short)}\n`);
}

const help = (...words) => execFileSync(process.execPath, [`${dist}/cli.js`, ...words, "--help"], { encoding: "utf8" });
const commands = help().match(/(?<=^ {2})[a-z]+(?= \[options\])/gm);
const surface = {
  exports: Object.keys(library),
  flags: Object.fromEntries(commands.map((command) => [command, help(command).match(/(?<= )--?[a-z][a-z-]*/g)])),
  manifest: { name, publisher, bin },
  commands: contributes.commands.map(({ command }) => command),
  languages: contributes.languages.map(({ id, extensions }) => ({ id, extensions })),
};
writeFileSync("surface.json", `${JSON.stringify(surface, null, 2)}\n`);
if (library.inspect)
  writeFileSync("fields.json", `${JSON.stringify(fieldTypes(await libraryObjects(library, folder)), null, 1)}\n`);
