import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, it } from "vitest";

const local = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const folder = realpathSync(mkdtempSync(join(tmpdir(), "lint-")));
const ORDER = "import-x/no-restricted-paths";
const PACKAGE = "no-restricted-imports";
const CYCLE = "local/no-cycle";

const layers = ["linalg", "graph", "gaussian", "selection", "models", "estimation", "validation"]
  .map((layer) => `core/${layer}`)
  .concat("time", "formats", "dataset", "study", "views", "extension")
  .map((layer) => `src/${layer}`);
/** A file of a layer that the later ones may import. */
const leafOf = (layer: string) => `${layer}/${layer.endsWith("models") ? "model" : "leaf"}`;
const leaves = [...layers, "src/cli", "webview"]
  .map((layer) => `${leafOf(layer)}.ts`)
  .concat("src/core/models/kriging/a.ts");
const importing = (file: string, other: string) => `import "./${posix.relative(posix.dirname(file), other)}";`;
const edge = (file: string, other: string, rules: string[]): Case => [file, importing(file, other), rules];

/** A file, its text, and the rules that it breaks. */
type Case = [string, string, string[]];
const cases: Case[] = [
  ...layers
    .slice(1)
    .flatMap((later, i) => [
      edge(`${layers[i]}/up.ts`, leafOf(later), [ORDER]),
      edge(`${later}/deep/down.ts`, leafOf(layers[i]), []),
    ]),
  edge("src/core/cache.ts", "src/core/linalg/leaf", [ORDER]),
  edge("src/core/models/own.ts", "src/core/models/kriging/a", []),
  ...["src/core/validation", "src/study", "webview"].map((layer) =>
    edge(`${layer}/inside.ts`, "src/core/models/kriging/a", [ORDER]),
  ),
  ["src/study/types/a.ts", 'export type { Leaf } from "./b";', [CYCLE]],
  ["src/study/types/b.ts", 'import type { Leaf } from "./a"; export type Own = Leaf;', [CYCLE]],
  edge("src/core/unlisted/a.ts", "src/study/leaf", [ORDER]),
  edge("src/language/a.ts", "src/extension/leaf", [ORDER]),
  edge("src/views/a.ts", "webview/leaf", [ORDER]),
  edge("webview/a.tsx", "src/cli/leaf", [ORDER]),
  edge("webview/b.tsx", "src/views/leaf", []),
  ["src/formats/types.ts", 'export type { Leaf } from "../study/leaf";', [ORDER]],
  ["src/formats/lazy.ts", 'void import("../study/leaf");', [ORDER]],
  ["src/core/graph/node.ts", 'import "node:fs";', [PACKAGE]],
  ["webview/node.ts", 'import "node:fs";', [PACKAGE]],
  ["webview/button.ts", 'import "@vscode/webview-ui-toolkit";', [PACKAGE]],
  ["src/study/editor.ts", 'import "vscode";', [PACKAGE]],
  ["src/extension/editor.ts", 'import "vscode";', []],
  ...["a", "b", "c"].map((name, i): Case => {
    const text = `import { ${"bca"[i]} } from "./${"bca"[i]}"; export const ${name} = ${"bca"[i]};`;
    return [`src/study/cycle/${name}.ts`, text, [CYCLE]];
  }),
];

let reports: { filePath: string; messages: { ruleId: string }[] }[];
beforeAll(() => {
  for (const [file, text] of [...cases, ...leaves.map((leaf) => [leaf, "export type Leaf = number;"])]) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
  for (const file of ["eslint.config.js", "scripts/no-cycle.js", "package.json"])
    cpSync(local(file), join(folder, file));
  symlinkSync(local("node_modules"), join(folder, "node_modules"), "junction");
  const args = [local("node_modules/eslint/bin/eslint.js"), "--format", "json", "src", "webview"];
  reports = JSON.parse(spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" }).stdout);
});
afterAll(() => rmSync(folder, { recursive: true }));

it.each(cases)("%s, with %s breaks %j", (file, _, rules) => {
  const { messages } = reports.find(({ filePath }) => filePath === join(folder, file))!;
  expect([...new Set(messages.map(({ ruleId }) => ruleId))]).toEqual(rules);
});
