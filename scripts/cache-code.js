// Runs the built command on the examples, and saves the bytecode that this made, which later starts need not compile.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { importTypeScript } from "./load.js";

const { cachePath, commandScript } = await importTypeScript("src/cli/script.ts");
const folder = resolve("dist");
const script = commandScript(folder);
for (const study of ["figure/figure", "sensors/sensors"]) {
  process.argv.splice(2, Infinity, "design", `dist/examples/${study}.sampler.json`);
  script.runInThisContext()(createRequire(`${folder}/cli.js`), folder);
  await once(process, "beforeExit");
  // Without new work, Node would not come to the next "beforeExit".
  await new Promise(setImmediate);
}
writeFileSync(cachePath(folder), script.createCachedData());
