import { build } from "esbuild";
import { basename, resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** Imports a TypeScript module, which Node 20 cannot do by itself. */
export async function importTypeScript(entry) {
  const outfile = resolve("build/scripts", `${basename(entry, ".ts")}.js`);
  await build({ entryPoints: [entry], outfile, bundle: true, packages: "external", format: "esm", platform: "node" });
  return import(pathToFileURL(outfile).href);
}
