import { build } from "esbuild";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { InputError } from "../../src/core/errors";
import { Cancelled, Engine } from "../../src/extension/engine";
import type { faults } from "./faulty-worker";

const folder = mkdtempSync(join(tmpdir(), "engine-"));
const outfile = join(folder, "worker.cjs");
const engine = new Engine<typeof faults>(
  outfile,
  { double: (value: number) => 2 * value },
  { resourceLimits: { maxOldGenerationSizeMb: 32 } },
);
const works = () => expect(engine.use((worker) => worker.askHost(21))).resolves.toBe(42);

beforeAll(async () => {
  await build({
    entryPoints: [join(import.meta.dirname, "faulty-worker.ts")],
    outfile,
    bundle: true,
    platform: "node",
  });
});
afterEach(() => engine.stop());
afterAll(() => rmSync(folder, { recursive: true }));

test("a fault in the input keeps its place across threads", async () => {
  const error = await engine.use((worker) => worker.refuse()).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error).toMatchObject({ message: "a.csv, line 3: bad cell.", place: { file: "/a.csv", line: 3 } });
});

test("an endless computation can be stopped, and the next one works", async () => {
  await works();
  const endless = engine.use((worker) => worker.spin());
  expect(await engine.settles(20)).toBe(false);
  engine.stop();
  await expect(endless).rejects.toBeInstanceOf(Cancelled);
  await works();
});

test.each([
  ["exit", /stopped with status 7/],
  ["throwLater", /stray/],
  ["fillHeap", /ran out of memory/],
  ["allocateTooMuch", /ran out of memory/],
] as const)("after a worker fails by %s, the caller is told and the next call works", async (fault, message) => {
  await expect(engine.use<unknown>((worker) => worker[fault]())).rejects.toThrow(message);
  await works();
});

test("a worker may use less than half of the heap that desktop VS Code shares among all", async () => {
  const usual = new Engine<typeof faults>(outfile, {});
  expect(await usual.use((worker) => worker.heapLimit()).finally(() => usual.stop())).toBeLessThan(2048);
});
