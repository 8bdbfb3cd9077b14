import { expect, it } from "vitest";
import { createMatrix } from "../../../src/core/linalg/matrix";
import { criteria, growOnFrame } from "../../../src/core/selection/optimal-design";
import { rotationPanels } from "../../../src/core/selection/rotation";
import { noRules } from "../../../src/core/selection/rules";
import { range } from "../../../src/core/tensor";
import { randomMatrix } from "../../support/matrices";

const frameOf = (size: number) => ({ rows: randomMatrix(size, 8), prior: new Float64Array(8).fill(1) });

const panelsOf = (frame: any, rules: any, count: number, fixed: number) =>
  rotationPanels(frame, rules, growOnFrame(frame, criteria["a-optimal"], rules, count), fixed);

it("visits every place, and keeps the fixed ones in each panel", () => {
  const panels = panelsOf(frameOf(22), { ...noRules(22), include: [5] }, 6, 2);
  const visits = range(0, 22).map((node) => panels.filter((panel) => panel.includes(node)).length);
  expect(panels.map((panel) => new Set(panel).size)).toEqual([6, 6, 6, 6, 6]);
  expect(visits[5]).toBe(5);
  expect(visits.toSorted()).toEqual([...range(0, 20).fill(1), 5, 5]);
});

it("deals twins into different panels", () => {
  const rows = createMatrix(12, 4, (i, k) => Number(Math.floor(i / 3) === k));
  const panels = panelsOf({ rows, prior: new Float64Array(4).fill(0.1) }, noRules(12), 4, 0);
  expect(panels.map((panel) => panel.map((node) => Math.floor(node / 3)))).toEqual(range(0, 3).map(() => [0, 1, 2, 3]));
});

it("obeys the rules within each panel", () => {
  const quotas = [{ name: "west", nodes: range(0, 6), least: 2, most: 2 }];
  const tooClose = (a: number, b: number) => Math.abs(a - b) < 3;
  const panels = panelsOf(frameOf(40), { ...noRules(40), exclude: [10, 11], tooClose, quotas }, 5, 1);
  expect(panels.length).toBeGreaterThan(5);
  for (const panel of panels) {
    expect(panel.filter((node) => node < 6)).toHaveLength(2);
    expect(panel.filter((node, at) => node === 10 || node === 11 || node - panel[at - 1] < 3)).toEqual([]);
    expect(panel).toHaveLength(5);
  }
});

it("lets a bounded number of very many places take turns", () => {
  const panels = panelsOf(frameOf(20_000), noRules(20_000), 50, 0);
  expect([panels.length, new Set(panels.flat()).size]).toEqual([5, 250]);
});

it("has one panel where nothing can move", () => {
  expect(panelsOf(frameOf(4), noRules(4), 4, 0)).toEqual([[0, 1, 2, 3]]);
  expect(panelsOf(frameOf(9), { ...noRules(9), include: [7, 2] }, 2, 0)).toEqual([[2, 7]]);
});
