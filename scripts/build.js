// Builds dist/. With no argument it builds everything; `node scripts/build.js cli webview` builds those targets only.
import { build } from "esbuild";
import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { importTypeScript } from "./load.js";
import { node, tool } from "./run.js";

const nodeEntries = {
  cli: "src/cli/main.ts",
  index: "src/index.ts",
  worker: "src/extension/worker.ts",
  server: "src/language/server.ts",
};
const known = [...Object.keys(nodeEntries), "extension", "webview", "types", "examples"];
const asked = process.argv.slice(2);
const wanted = (target) => asked.length === 0 || asked.includes(target);
const unknown = asked.find((target) => !known.includes(target));
if (unknown) {
  console.error(`There is no target "${unknown}". Choose from: ${known.join(", ")}.`);
  process.exit(2);
}

const common = { outdir: "dist", bundle: true, metafile: true, minifyWhitespace: true, minifySyntax: true };
const forNode = {
  ...common,
  platform: "node",
  target: "node20",
  // The `main` of these packages is UMD, whose require() calls a bundler cannot follow.
  alias: {
    "jsonc-parser": "jsonc-parser/lib/esm/main.js",
    "vscode-json-languageservice": "vscode-json-languageservice/lib/esm/jsonLanguageService.js",
  },
};
const bundles = [
  {
    ...forNode,
    entryPoints: Object.entries(nodeEntries).map(([out, source]) => ({ in: source, out })),
    format: "esm",
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    // Bundled CommonJS packages call require() for Node's own modules.
    banner: {
      js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
    },
  },
  {
    ...forNode,
    entryPoints: [{ in: "src/extension/main.ts", out: "extension" }],
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    external: ["vscode"],
  },
  { ...common, entryPoints: [{ in: "webview/main.tsx", out: "webview" }], target: "es2022", minify: true },
];

/** Chunks are named by their content, so earlier builds leave theirs behind. */
function removeStaleChunks(metafiles) {
  const current = new Set(metafiles.flatMap(({ outputs }) => Object.keys(outputs)));
  for (const name of existsSync("dist/chunks") ? readdirSync("dist/chunks") : []) {
    if (!current.has(`dist/chunks/${name}`)) rmSync(`dist/chunks/${name}`);
  }
}

node("scripts/build-kernels.js");
const results = await Promise.all(
  bundles
    .map((options) => ({ ...options, entryPoints: options.entryPoints.filter(({ out }) => wanted(out)) }))
    .filter(({ entryPoints }) => entryPoints.length > 0)
    .map((options) => build(options)),
).catch((error) => {
  if (!error.errors) throw error;
  process.exit(1); // esbuild has printed the errors.
});
if (wanted("types")) {
  // The declarations infer `Study` from zod, which is why it alone is not a devDependency.
  tool("typescript", "tsc", "--project", "scripts/tsconfig.types.json");
  // Their imports have no extension, which `nodenext` resolves only outside ES modules.
  writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
}
if (wanted("examples")) await (await importTypeScript("scripts/examples/examples.ts")).writeExamples("dist/examples");
if (asked.length === 0) {
  const metafiles = results.map(({ metafile }) => metafile);
  removeStaleChunks(metafiles);
  (await import("./notices.js")).writeNotices(metafiles, "dist/THIRD-PARTY-NOTICES.txt");
}
