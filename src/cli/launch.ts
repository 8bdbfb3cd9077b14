#!/usr/bin/env node
import { commandScript } from "./script";

/** By default the engine reserves 10 GiB of addresses around WebAssembly's memory, in place of checking its bounds. */
const SPARING = "--disable-wasm-trap-handler";

async function runWithFewerAddresses(): Promise<void> {
  if (process.execArgv.includes(SPARING) || !process.allowedNodeEnvironmentFlags.has(SPARING)) {
    console.error(
      "graph-sampler cannot reserve its memory under this limit on address space. Raise it (ulimit -v) to 16 GiB.",
    );
    process.exit(2);
  }
  const { spawnSync } = await import("node:child_process");
  process.exit(
    spawnSync(process.execPath, [SPARING, ...process.execArgv, ...process.argv.slice(1)], { stdio: "inherit" })
      .status ?? 1,
  );
}

try {
  commandScript(__dirname).runInThisContext()(require, __dirname);
} catch (error) {
  if (!(error instanceof RangeError && /WebAssembly/.test(error.message))) throw error;
  void runWithFewerAddresses();
}
