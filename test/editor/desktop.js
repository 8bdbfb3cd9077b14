// Runs suite.cjs in desktop VS Code, which @vscode/test-electron downloads.
import { runTests } from "@vscode/test-electron";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const folder = mkdtempSync(join(tmpdir(), "graph-sampler-desktop-"));
try {
  await runTests({
    extensionDevelopmentPath: fileURLToPath(new URL("../..", import.meta.url)),
    extensionTestsPath: fileURLToPath(new URL("suite.cjs", import.meta.url)),
    launchArgs: [folder, "--disable-extensions"],
  });
} catch (error) {
  console.error(`${error.message}\nThis needs the internet and a display. Without them, use npm run test:editor.`);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
