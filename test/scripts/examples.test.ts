import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { writeExamples } from "../../scripts/examples/examples";
import { runStudy } from "../../src/index";

const root = mkdtempSync(join(tmpdir(), "sampler-examples-"));
beforeAll(() => writeExamples(root));
afterAll(() => rmSync(root, { recursive: true }));

test.each([
  ["seattle", [364, 24]],
  ["sensors", [336, 80]],
  ["ratings", [200, 300]],
  ["figure", [1502, 573]],
])("the %s example runs without a false alarm, and beats guessing the mean", async (name, sizes) => {
  const { factors, evaluation, notices } = (await runStudy(join(root, name, `${name}.sampler.json`))).design.result;
  expect(factors.map(({ size }) => size)).toEqual(sizes);
  expect(notices.map(({ code }) => code).filter((code) => /faulty|suspect|unchecked/.test(code))).toEqual([]);
  expect(evaluation!.rmse).toBeLessThan(evaluation!.baselines.mean!);
});
