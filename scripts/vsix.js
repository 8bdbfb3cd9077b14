// Packages dist/ as product-graph-sampler.vsix.
import { createVSIX } from "@vscode/vsce";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { standalone } from "./manual.js";

function prepared(page, options) {
  if (!existsSync(page)) return undefined;
  mkdirSync("build/vsix", { recursive: true });
  writeFileSync(`build/vsix/${page}`, standalone(".", page, options).text);
  return `build/vsix/${page}`;
}

console.error("Packaging the extension…");
await createVSIX({
  packagePath: "product-graph-sampler.vsix",
  readmePath: prepared("README.md", { follow: true }),
  changelogPath: prepared("CHANGELOG.md", { follow: false }),
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
