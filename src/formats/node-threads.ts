import { availableParallelism } from "node:os";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import { chooseKernels, useThreads } from "../core/linalg/kernels";
import type { Threads } from "../core/linalg/threads";

/** Node's worker threads: one for each core, or as many as GRAPH_SAMPLER_THREADS says. */
export function nodeThreads(): Threads {
  const asked = Number(process.env.GRAPH_SAMPLER_THREADS);
  return {
    count: Number.isInteger(asked) && asked > 0 ? asked : availableParallelism(),
    start(source, workerData) {
      const program = `(${source})(require("node:worker_threads").workerData)`;
      try {
        // The host's flags and preloaded modules are not meant for a helper.
        const worker = new Worker(program, { eval: true, workerData, execArgv: [], env: {} });
        worker.on("error", () => {}).unref();
      } catch {
        // Where threads are forbidden or fail to start, the caller does their work.
      }
    },
  };
}

/** Gives the kernels Node's threads, and fused multiply-add. Node 20 has that behind a flag, which is set only while they compile. */
export function useNodeEngine(): void {
  useThreads(nodeThreads());
  if (process.versions.electron || !process.versions.node.startsWith("20.")) return;
  setFlagsFromString("--experimental-wasm-relaxed-simd");
  chooseKernels();
  setFlagsFromString("--no-experimental-wasm-relaxed-simd");
}
