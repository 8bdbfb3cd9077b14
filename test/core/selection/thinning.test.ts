import { expect, test } from "vitest";
import { type Matrix, pickRows, rowOf } from "../../../src/core/linalg/matrix";
import {
  interleave,
  leadingPotentials,
  potentialBound,
  thin,
  unitRows,
} from "../../../src/core/selection/frame-potential";
import { noRules } from "../../../src/core/selection/rules";
import { range } from "../../../src/core/tensor";
import { randomBasis } from "../../support/datasets";

function cosines(basis: Matrix) {
  const rows = range(0, basis.rows).map((i) => [...rowOf(basis, i)]);
  const lengths = rows.map((row) => Math.hypot(...row));
  return rows.map((a, i) =>
    rows.map((b, j) => (i === j ? 0 : (a.reduce((s, v, k) => s + v * b[k], 0) / lengths[i] / lengths[j]) ** 2)),
  );
}
const potential = (table: number[][], nodes: number[]) =>
  nodes.reduce((sum, i) => nodes.reduce((s, j) => s + table[i][j], sum), 0);

test.each([1, 2, 3])("each step lowers the product of the potentials as much as brute force can (seed %i)", (seed) => {
  const bases = [randomBasis(14, 3, seed), randomBasis(11, 4, seed + 10)];
  const tables = bases.map(cosines);
  const thinnings = bases.map((basis) => thin(basis, noRules(basis.rows), basis.cols));
  let expected: number | null = null;
  const taken = interleave(thinnings, (steps) => {
    const kept = thinnings.map(({ ranking }, f) => ranking.slice(0, ranking.length - steps[f]));
    const values = kept.map((nodes, f) => potential(tables[f], nodes));
    values.forEach((value, f) => expect(thinnings[f].potential[steps[f]]).toBeCloseTo(value, 9));
    if (expected !== null) expect(values[0] * values[1]).toBeCloseTo(expected, 8);
    const after = (nodes: number[], f: number) =>
      nodes.map(
        (x) =>
          values[1 - f] *
          potential(
            tables[f],
            nodes.filter((n) => n !== x),
          ),
      );
    expected = Math.min(...kept.flatMap((nodes, f) => (nodes.length > bases[f].cols ? after(nodes, f) : [])));
    return true;
  });
  expect(taken).toEqual([11, 7]);
});

test.each([
  [1100, 6],
  [900, 33],
  [300, 2],
  [200, 150],
])("each removed node is the worst by a full table of scores, or ties with it (%i × %i)", (rows, cols) => {
  const basis = randomBasis(rows, cols, 4);
  const table = cosines(basis);
  const scores = table.map((row) => row.reduce((a, b) => a + b));
  const { ranking } = thin(basis, noRules(rows), cols + 4);
  for (const removed of ranking.slice(cols + 4).reverse()) {
    expect(scores[removed] / Math.max(...scores)).toBeGreaterThan(1 - 2e-9);
    table[removed].forEach((value, i) => (scores[i] -= value));
    scores[removed] = -Infinity;
  }
});

test("of twins the first goes first, however many there are", () => {
  const twins = pickRows(
    randomBasis(3, 2, 1),
    range(0, 900).map((i) => i % 3),
  );
  const removed = thin(twins, noRules(900), 2).ranking.slice(2).reverse();
  for (const kind of [0, 1, 2]) {
    const own = removed.filter((node) => node % 3 === kind);
    expect(own).toEqual(range(0, own.length).map((k) => 3 * k + kind));
  }
});

test("rows of zero length go first", () => {
  const basis = randomBasis(10, 2, 1);
  rowOf(basis, 4).fill(0);
  expect(thin(basis, noRules(10), 2).ranking.at(-1)).toBe(4);
});

test("potentials along an order equal the direct sums and stay above the bound", () => {
  const basis = randomBasis(20, 3, 2);
  const counts = [4, 9, 20];
  leadingPotentials(unitRows(basis), range(0, 20), counts).forEach((value, at) => {
    expect(value).toBeCloseTo(potential(cosines(basis), range(0, counts[at])), 9);
    expect(value).toBeGreaterThan(potentialBound(counts[at], 3));
  });
});

test.each([1, 2, 3])(
  "G is normalised, monotone and submodular, and greedy reaches half its optimum (seed %i)",
  (seed) => {
    const bases = [randomBasis(5, 2, seed), randomBasis(5, 2, seed + 10)];
    const units = bases.map(unitRows);
    const keptOf = (removed: number, f: number) => range(0, 5).filter((i) => !((removed >> (5 * f + i)) & 1));
    const F = (removed: number) =>
      units.reduce((product, unit, f) => {
        const kept = keptOf(removed, f);
        return kept.length ? product * leadingPotentials(unit, kept, [kept.length])[0] : 0;
      }, 1);
    const G = range(0, 1024).map((removed) => F(0) - F(removed));
    expect(G[0]).toBe(0);
    let [fall, synergy] = [0, 0];
    for (const set of range(0, 1024)) {
      for (const x of range(0, 10).map((i) => 1 << i)) {
        fall = Math.max(fall, G[set] - G[set | x]);
        for (const y of range(0, 10).map((i) => 1 << i)) {
          if (y !== x) synergy = Math.max(synergy, G[set | x | y] - G[set | y] - (G[set | x] - G[set]));
        }
      }
    }
    expect(Math.max(fall, synergy)).toBeLessThan(1e-9);
    const thinnings = bases.map((basis) => thin(basis, noRules(5), 2));
    for (const removals of [2, 3, 4]) {
      const steps = interleave(thinnings, ([a, b]) => a + b < removals);
      const greedy = F(0) - thinnings[0].potential[steps[0]] * thinnings[1].potential[steps[1]];
      const feasible = G.filter((_, set) => {
        const [a, b] = [0, 1].map((f) => keptOf(set, f).length);
        return a >= 2 && b >= 2 && a + b === 10 - removals;
      });
      expect(greedy).toBeGreaterThanOrEqual(Math.max(...feasible) / 2);
    }
  },
);
