import { readFile } from "node:fs/promises";
import { join } from "node:path";

/** The panel's script and style, which the build puts beside every bundle. */
export async function bundledAssets(): Promise<{ script: string; style: string }> {
  const [script, style] = await Promise.all(
    ["js", "css"].map((type) => readFile(join(__dirname, `webview.${type}`), "utf8")),
  );
  return { script, style };
}
