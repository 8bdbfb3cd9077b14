// Runs inside the extension host, and watches its event loop during a run of the largest example.
/* eslint-disable @typescript-eslint/no-require-imports -- VS Code loads a suite as CommonJS. */
exports.run = async () => {
  const { commands, Uri, workspace } = require("vscode");
  const at = (name) => Uri.joinPath(workspace.workspaceFolders[0].uri, "figure", name);
  await commands.executeCommand("graphSampler.openExample", "figure");
  const delays = require("node:perf_hooks").monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  await commands.executeCommand("graphSampler.exportNodes", at("figure.sampler.json"), { target: at("nodes.csv") });
  delays.disable();
  await workspace.fs.stat(at("nodes.csv"));
  console.log(`${Math.round(delays.max / 1e6)} ms`);
};
