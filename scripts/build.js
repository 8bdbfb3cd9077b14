// Builds dist/. With no argument it builds everything; `node scripts/build.js cli webview` builds those targets only.
import { build } from "esbuild";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { importTypeScript } from "./load.js";
import { node, output, tool } from "./run.js";
import { fromVendor, vendorEntries } from "./vendor.js";

const nodeEntries = {
  cli: "src/cli/launch.ts",
  index: "src/index.ts",
  worker: "src/extension/worker.ts",
  server: "src/language/server.ts",
};
const known = [...Object.keys(nodeEntries), "vendor", "extension", "webview", "types", "examples"];
const asked = process.argv.slice(2);
const wanted = (target) => asked.length === 0 || asked.includes(target);
const unknown = asked.find((target) => !known.includes(target));
if (unknown) {
  console.error(`There is no target "${unknown}". Choose from: ${known.join(", ")}.`);
  process.exit(2);
}

/** The maps of the world are data, read when a map is first drawn. */
const atlases = ["10m", "50m", "110m"].map((scale) => `countries-${scale}.json`);
const fromAtlas = {
  name: "atlas",
  setup(build) {
    build.onResolve({ filter: /^world-atlas\// }, ({ path }) => ({ path: basename(path), namespace: "atlas" }));
    build.onResolve({ filter: /^\.\/vendor\//, namespace: "atlas" }, ({ path }) => ({ path, external: true }));
    build.onLoad({ filter: /./, namespace: "atlas" }, ({ path }) => ({
      contents: `module.exports = require("./vendor/${path}");`,
    }));
  },
};

const common = { outdir: "dist", bundle: true, metafile: true, minifyWhitespace: true, minifySyntax: true };
const forNode = {
  ...common,
  platform: "node",
  target: "node20",
  // Node starts CommonJS faster than ES modules.
  format: "cjs",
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
    plugins: [fromAtlas, fromVendor],
  },
  {
    // The launcher, cli.js, compiles this as a script, which can have a code cache but cannot call import().
    ...forNode,
    entryPoints: [{ in: "src/cli/main.ts", out: "cli" }],
    outExtension: { ".js": ".cjs" },
    plugins: [fromAtlas, fromVendor],
    supported: { "dynamic-import": false },
    banner: { js: "(function (require, __dirname) {" },
    footer: { js: "})" },
  },
  { ...forNode, entryPoints: vendorEntries, minify: true, define: { "import.meta.url": '"file:///"' } },
  {
    ...forNode,
    entryPoints: [{ in: "src/extension/main.ts", out: "extension" }],
    outExtension: { ".js": ".cjs" },
    external: ["vscode"],
  },
  { ...common, entryPoints: [{ in: "webview/main.tsx", out: "webview" }], target: "es2022", minify: true },
];

const announce = (stage) => asked.length || console.error(`${stage}…`);

if (asked.length === 0) rmSync("dist", { recursive: true, force: true });
announce("Compiling the kernels");
node("scripts/build-kernels.js");
announce("Bundling");
const results = await Promise.all(
  bundles
    .map((options) => ({ ...options, entryPoints: options.entryPoints.filter(({ out }) => wanted(out.split("/")[0])) }))
    .filter(({ entryPoints }) => entryPoints.length > 0)
    .map((options) => build(options)),
).catch((error) => {
  if (!error.errors) throw error;
  process.exit(1); // esbuild has printed the errors.
});
// Node reads and parses pure ASCII faster, and esbuild leaves other characters in regular expressions as they are.
if (wanted("cli")) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync("dist/cli.cjs", readFileSync("dist/cli.cjs", "utf8").replace(/[\x80-\uffff]/g, escaped));
  // Node would accept the cache of any script of the same length.
  for (const name of readdirSync("dist")) if (name.endsWith(".cache")) rmSync(`dist/${name}`);
}
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
if (wanted("vendor")) for (const name of atlases) cpSync(`node_modules/world-atlas/${name}`, `dist/vendor/${name}`);
if (wanted("types")) {
  announce("Writing the library's types");
  // The declarations infer `Study` from zod, which is why it alone is not a devDependency.
  tool("typescript", "tsc", "--project", "scripts/tsconfig.types.json");
}
announce("Making the examples");
if (wanted("examples")) await (await importTypeScript("scripts/examples/examples.ts")).writeExamples("dist/examples");
if (asked.length === 0) {
  output(process.execPath, ["scripts/cache-code.js"], { stdio: "ignore" });
  const metafiles = results.map(({ metafile }) => metafile);
  (await import("./notices.js")).writeNotices(metafiles, "dist/THIRD-PARTY-NOTICES.txt");
}
