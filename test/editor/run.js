// Drives the packaged extension in real VS Code. Words after the command keep only the tests whose names hold one.
// In place of the tests, --measure prints timings, --pictures renews those of the README and the walkthrough, and
// --tour FOLDER takes screenshots of every view.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { chromium } from "playwright-core";
import { install } from "./install.js";
import { data } from "./scenarios/data.js";
import { decisions } from "./scenarios/decisions.js";
import { design } from "./scenarios/design.js";
import { explore } from "./scenarios/explore.js";
import { field } from "./scenarios/field.js";
import { health } from "./scenarios/health.js";
import { language } from "./scenarios/language.js";
import { molene } from "./scenarios/molene.js";
import { pictures } from "./scenarios/pictures.js";
import { timings } from "./scenarios/timings.js";
import { tour } from "./scenarios/tour.js";
import { workspaces } from "./scenarios/workspaces.js";
import { startServer } from "./server.js";
import { PATIENCE, workbench } from "./workbench.js";

const { values: options, positionals: words } = parseArgs({
  options: { pictures: { type: "boolean" }, measure: { type: "boolean" }, tour: { type: "string" } },
  allowPositionals: true,
});
const checks = [
  ...molene,
  ...decisions,
  ...design,
  ...data,
  ...explore,
  ...field,
  ...health,
  ...language,
  ...workspaces,
];
const tests = (options.measure ? timings : options.tour ? tour : options.pictures ? pictures : checks).filter(
  ({ name }) => words.length === 0 || words.some((word) => name.includes(word)),
);

process.on("SIGINT", () => process.exit(130));
process.on("SIGTERM", () => process.exit(143));
const programs = install();
const home = mkdtempSync(join(tmpdir(), "graph-sampler-editor-"));
const vsix = fileURLToPath(new URL("../../product-graph-sampler.vsix", import.meta.url));
const server = await startServer(programs.entry, vsix, home);
const browser = await chromium.launch({
  executablePath: programs.chromium,
  args: [
    ...["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`),
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ],
});
const context = await browser.newContext({ viewport: { width: 1400, height: 900 } });
context.setDefaultTimeout(PATIENCE);

/** The errors that our view logs or throws, and its breaches of the content-security policy. */
function viewErrors(page) {
  const errors = [];
  const note = (text, origin) =>
    (/webview\.js/.test(origin) || /Content Security Policy/.test(text)) && errors.push(text);
  page.on("console", (message) => message.type() === "error" && note(message.text(), message.location().url));
  page.on("pageerror", (error) => note(error.message, error.stack));
  return errors;
}

async function passes({ name, run, restricted }, index) {
  const folder = join(home, String(index), "workspace");
  mkdirSync(folder, { recursive: true });
  const own = restricted ? await startServer(programs.entry, vsix, join(home, String(index)), true) : server;
  const page = await context.newPage();
  const errors = viewErrors(page);
  const editor = workbench(page, own, folder);
  const started = Date.now();
  try {
    await run(editor, options);
    assert.deepEqual(errors, [], "The view's console shows errors");
    console.log(`ok    ${name} (${Math.round((Date.now() - started) / 1000)} s)`);
    return true;
  } catch (error) {
    const path = join(home, `${index}.png`);
    await page.screenshot({ path }).catch(() => {});
    const outline = await editor.panel.locator("body").ariaSnapshot({ timeout: 3000 }).catch(String);
    writeFileSync(join(home, `${index}.txt`), outline);
    console.log(
      `FAIL  ${name}\n${error.stack}\n${errors.join("\n")}\nScreenshot, with the panel's outline beside it: ${path}`,
    );
    return false;
  } finally {
    await page.close();
  }
}

let passed = 0;
let failed = 0;
for (const [index, test] of tests.entries()) {
  if (test.skip) console.log(`skip  ${test.name}: ${test.skip}`);
  else if (await passes(test, index)) passed++;
  else failed++;
}
await browser.close();
if (failed === 0) process.on("exit", () => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));
console.log(`${passed} passed, ${failed} failed`);
process.exit(failed === 0 && passed > 0 ? 0 : 1);
