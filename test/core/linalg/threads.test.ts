import { afterEach, expect, test } from "vitest";
import { fingerprint } from "../../../src/core/cache";
import { graphBasis } from "../../../src/core/graph/fourier";
import { knnGraph } from "../../../src/core/graph/knn";
import { inParallel, inWorkspace, kernels, reserve, useThreads, view } from "../../../src/core/linalg/kernels";
import { createMatrix } from "../../../src/core/linalg/matrix";
import { gram, multiply, multiplyTransposed, transposeMultiply } from "../../../src/core/linalg/multiply";
import { symmetricEigen } from "../../../src/core/linalg/symmetric-eigen";
import type { Threads } from "../../../src/core/linalg/threads";
import { uniformSource } from "../../../src/core/random";
import { thin } from "../../../src/core/selection/frame-potential";
import { criteria, growOnFrame } from "../../../src/core/selection/optimal-design";
import { noRules } from "../../../src/core/selection/rules";
import { nodeThreads } from "../../../src/formats/node-threads";

afterEach(() => useThreads({ count: 1, start() {} }));

const random = (rows: number, cols: number, uniform = uniformSource(rows)) =>
  createMatrix(rows, cols, () => uniform() - 0.5);

/** Real threads that are all running by the time this returns. Each adds to `ended` when it leaves its loop. */
function startCrew(count: number) {
  const [started, ended] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
  const tell = (name: string) => `Atomics.add(data.${name}, 0, 1); Atomics.notify(data.${name}, 0);`;
  const start: Threads["start"] = (source, data) =>
    nodeThreads().start(`(data) => { ${tell("started")} (${source})(data); ${tell("ended")} }`, {
      ...(data as object),
      started,
      ended,
    });
  useThreads({ count, start });
  inParallel("scratchOf", 1e10, 2, () => [0]);
  const reach = (counter: Int32Array) => {
    for (let seen; (seen = Atomics.load(counter, 0)) < count - 1;)
      expect(Atomics.wait(counter, 0, seen, 60_000)).not.toBe("timed-out");
  };
  reach(started);
  return { awaitEnd: () => reach(ended) };
}

function results() {
  const [tall, wide] = [random(1501, 131), random(131, 703)];
  const products = (["double", "single"] as const).flatMap((precision) => [
    multiply(tall, wide, precision),
    multiplyTransposed(tall, random(37, 131), precision),
    transposeMultiply(tall, random(1501, 61), precision),
    gram(wide, precision),
  ]);
  const graph = knnGraph({ coordinates: random(9001, 2), metric: "euclidean", names: ["x", "y"] }, 6, "gaussian");
  const { vectors } = graphBasis(graph, "laplacian", 25);
  const { ranking, potential } = thin(vectors, noRules(9001), 25);
  const picks = growOnFrame({ rows: vectors, prior: null }, criteria["a-optimal"], noRules(9001), 30);
  const matrices = [...products, vectors, symmetricEigen(gram(random(500, 523)), 200).vectors];
  const lists = [graph.weights.values, potential, Int32Array.from(ranking), Int32Array.from(picks)];
  return [...matrices.map(({ data }) => data), ...lists].map((list) => fingerprint(list));
}

test("results are the same, bit for bit, with any number of threads, and where none starts", () => {
  const alone = results();
  for (const count of [2, 3]) {
    startCrew(count);
    expect(results()).toEqual(alone);
  }
  useThreads({ count: 5, start() {} });
  expect(results()).toEqual(alone);
});

test("small work starts no thread, and large work starts each once", () => {
  let started = 0;
  useThreads({ count: 4, start: () => started++ });
  gram(random(300, 100));
  expect(started).toBe(0);
  for (const seed of [1, 2]) gram(random(1000 + seed, 700));
  expect(started).toBe(3);
});

test("helpers do the calls, in memory that grew after they started, and end when dismissed", () => {
  const { awaitEnd } = startCrew(2);
  inWorkspace(() => {
    reserve(2 ** 24);
    const address = reserve(200);
    const list = view(address, 200).fill(1);
    inParallel("clear", 1e9, 200, (part) => {
      // This thread takes no call while it is posting, so only the helper can have done the first.
      for (const deadline = Date.now() + 60_000; part === 1 && list[0] && Date.now() < deadline;);
      if (part === 1) expect(list[0]).toBe(0);
      return [1, address + 8 * part];
    });
    expect(Math.max(...list)).toBe(0);
  });
  useThreads({ count: 1, start() {} });
  awaitEnd();
});

test("a failing call throws in the caller, and the next one works", () => {
  startCrew(2);
  expect(() => inParallel("clear", 1e9, 8, () => [100, 2 ** 32 - 8])).toThrow(RangeError);
  expect(() => inParallel("scratchOf", 1e9, 8, () => [0])).not.toThrow();
});

test("a large workspace is let go of after a run, and reused for as long as it lives", async () => {
  const used = () =>
    inWorkspace(() => {
      const address = reserve(2 ** 25);
      return ++view(address, 1)[0];
    });
  const first = used();
  expect(used()).toBe(first + 1);
  // The kernels keep their memory alive.
  const held = kernels;
  await Promise.resolve();
  expect(kernels).not.toBe(held);
  expect(used()).toBe(first + 2);
  expect(held.scratchOf(0)).toBe(kernels.scratchOf(0));
});
