import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

/** Where the build leaves the bytecode of a typical run. It suits only the Node that made it. */
export const cachePath = (folder: string): string => join(folder, `cli.${process.version}.${process.arch}.cache`);

/** The bundled command, as a function of `require` and `__dirname`. Without a cache that fits, it is compiled as usual. */
export function commandScript(folder: string): Script {
  const [filename, cache] = [join(folder, "cli.cjs"), cachePath(folder)];
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  return new Script(readFileSync(filename, "latin1"), { filename, cachedData });
}
