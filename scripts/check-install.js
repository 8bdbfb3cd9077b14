// Installs the package outside the checkout, from `npm pack` and from a git URL of the last commit, and runs the
// main job through the command and the typed library: data → study → plan → readings → the whole signal.
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { npm, output, readJson, tool } from "./run.js";

const { name, version } = readJson("package.json");
const root = mkdtempSync(join(tmpdir(), "sampler-install-"));
process.on("exit", () => rmSync(root, { recursive: true, force: true }));

const program = `import { runStudy } from "${name}";
const run = await runStudy("temperature.sampler.json");
console.log(JSON.stringify(run.design.result));
`;
const typed = `${program}// @ts-expect-error This passes only if the package's types are found.
run.design.result.samples.toUpperCase();
`;

const cellsOf = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
const byEntry = ([header, ...rows]) =>
  new Map(rows.flatMap(([time, ...row]) => row.map((cell, c) => [`${time},${header[c + 1]}`, Number(cell || NaN)])));

/** Gives the data's last day at the planned sensors as readings. Returns the errors at the others. */
function reconstructLastDay(cwd, sampler) {
  const [header, ...rows] = cellsOf(join(cwd, "temperature.csv"));
  const planned = new Set(cellsOf(join(cwd, "plan.csv")).flat());
  const day = [header, ...rows.slice(-24)];
  const readings = day.map((row) => row.filter((_, c) => c === 0 || planned.has(header[c])));
  writeFileSync(join(cwd, "readings.csv"), readings.join("\n"));
  sampler("reconstruct", "net.design.json", "readings.csv", "--out", "full.csv");
  const [given, full] = [byEntry(readings), byEntry(cellsOf(join(cwd, "full.csv")))];
  const unseen = [...byEntry(day)].filter(([entry, value]) => !given.has(entry) && !Number.isNaN(value));
  return unseen.map(([entry, value]) => full.get(entry) - value);
}

function check(label, source) {
  const cwd = join(root, label);
  mkdirSync(cwd);
  cpSync("dist/examples/sensors", cwd, { recursive: true, filter: (path) => !path.endsWith(".sampler.json") });
  writeFileSync(join(cwd, "package.json"), '{ "private": true, "type": "module" }');
  writeFileSync(join(cwd, "use.js"), program);
  writeFileSync(join(cwd, "typed.ts"), typed);
  npm(["install", "--no-audit", "--no-fund", source], { cwd });

  const sampler = (...args) =>
    npm(["exec", "--no", "--", "graph-sampler", ...args], { cwd, stdio: ["ignore", "pipe", "inherit"] });
  sampler("init", "temperature.csv");
  const outputs = ["--out", "net.design.json", "--plan", "plan.csv", "--report", "report.html"];
  const result = JSON.parse(sampler("design", "temperature.sampler.json", "--json", ...outputs));
  assert.ok(result.evaluation.rmse < result.evaluation.baselines.mean, "The design must beat guessing the mean.");
  const page = readFileSync(join(cwd, "report.html"), "utf8");
  assert.ok(page.includes(result.factors[1].labels[0]), "The report must name the picked sensors.");
  const errors = reconstructLastDay(cwd, sampler);
  const rmse = Math.hypot(...errors) / Math.sqrt(errors.length);
  assert.ok(rmse < 2 * result.evaluation.rmse, `Readings give an RMSE of ${rmse}, far above the design's.`);
  assert.ok(existsSync(join(cwd, "node_modules", name, "docs", "command-line.md")), "The manual must be packed.");
  assert.deepEqual(JSON.parse(output(process.execPath, ["use.js"], { cwd })), result);
  const settings = "--ignoreConfig --noEmit --strict --module nodenext --target es2023".split(" ");
  tool("typescript", "tsc", ...settings, join(cwd, "typed.ts"));
  console.log(`Installed from ${label}: design, reconstruction (RMSE ${rmse.toFixed(2)}), library and types work.`);
}

npm(["pack", "--loglevel=warn", "--pack-destination", root]);
check("tarball", join(root, `${name}-${version}.tgz`));
check("git", `git+${pathToFileURL(process.cwd()).href}`);
