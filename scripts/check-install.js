// Installs the package outside the checkout, from `npm pack` and from a git URL of the last commit, and runs the
// main job through the command and the typed library.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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
  const result = JSON.parse(sampler("design", "temperature.sampler.json", "--json", "--report", "report.html"));
  assert.ok(result.evaluation.rmse < result.evaluation.baselines.mean, "The design must beat guessing the mean.");
  assert.match(readFileSync(join(cwd, "report.html"), "utf8"), /sensor-01/);
  assert.deepEqual(JSON.parse(output(process.execPath, ["use.js"], { cwd })), result);
  const settings = "--ignoreConfig --noEmit --strict --module nodenext --target es2023".split(" ");
  tool("typescript", "tsc", ...settings, join(cwd, "typed.ts"));
  console.log(`Installed from ${label}: the command, the library and its types work.`);
}

npm(["pack", "--loglevel=warn", "--pack-destination", root]);
check("tarball", join(root, `${name}-${version}.tgz`));
check("git", `git+${pathToFileURL(process.cwd()).href}`);
