import { type MessagePort, parentPort, resourceLimits } from "node:worker_threads";
import { InputError } from "../../src/core/errors";
import { threadPort } from "../../src/extension/service";
import { connect } from "../../src/views/channel";

export const faults = {
  askHost: (value: number): Promise<number> => host.double(value),
  refuse() {
    throw new InputError("bad cell.", { file: "/a.csv", line: 3 });
  },
  spin() {
    for (;;);
  },
  heapLimit: () => resourceLimits.maxOldGenerationSizeMb,
  exit: () => process.exit(7),
  throwLater: () =>
    new Promise(() =>
      setImmediate(() => {
        throw new Error("stray");
      }),
    ),
  fillHeap() {
    for (const kept = []; ;) kept.push(new Array(1000).fill(0));
  },
  allocateTooMuch: () => new ArrayBuffer(2 ** 52),
};

const host = connect<{ double(value: number): number }>(threadPort(parentPort as MessagePort), faults).remote;
