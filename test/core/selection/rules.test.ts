import { expect, test } from "vitest";
import { shuffled, uniformSource } from "../../../src/core/random";
import { admit, conflictOf, fewestFor, noRules, roomFor, type Rules } from "../../../src/core/selection/rules";
import { methods, select } from "../../../src/core/selection/select";
import { range } from "../../../src/core/tensor";
import { randomBasis } from "../../support/datasets";

const SIZE = 12;
const subsets = range(0, 2 ** SIZE).map((bits) => range(0, SIZE).filter((node) => (bits >> node) & 1));

function obeys({ include, exclude, tooClose, budget, quotas = [] }: Rules, picked: number[]) {
  const within = (nodes: readonly number[]) => nodes.filter((node) => picked.includes(node)).length;
  return (
    new Set(picked).size === picked.length &&
    within(include) === include.length &&
    !within(exclude) &&
    quotas.every(({ nodes, least, most }) => within(nodes) >= least && within(nodes) <= most) &&
    !picked.some((a) => picked.some((b) => a !== b && tooClose?.(a, b))) &&
    (!budget || picked.reduce((sum, node) => sum + budget.costs[node], 0) <= budget.limit + 1e-9)
  );
}

/** Four overlapping groups, and where `crowded` also a spacing and costs. */
function randomRules(seed: number, crowded: boolean): Rules {
  const uniform = uniformSource(seed);
  const quotas = range(0, 4).map((group) => {
    const least = Math.floor(3 * uniform());
    const most = uniform() < 0.3 ? Infinity : least + Math.floor(2 * uniform());
    return { name: `group ${group}`, nodes: range(0, SIZE).filter(() => uniform() < 0.4), least, most };
  });
  const spots = range(0, SIZE).map(uniform);
  return {
    size: SIZE,
    include: seed % 3 ? [] : [0],
    exclude: seed % 2 ? [] : [5],
    tooClose: crowded ? (a, b) => Math.abs(spots[a] - spots[b]) < 0.04 : null,
    budget: crowded && seed % 2 ? { costs: Float64Array.from(spots, () => 1 + uniform()), limit: 7.5 } : null,
    quotas,
  };
}

test("the counts that overlapping quotas leave room for are those of an exhaustive search", () => {
  for (const seed of range(0, 60)) {
    const rules = randomRules(seed, false);
    const counts = subsets.filter((nodes) => obeys(rules, nodes)).map(({ length }) => length);
    expect([seed, fewestFor(rules), roomFor(rules, Infinity)]).toEqual([
      seed,
      Math.min(...counts),
      Math.max(0, ...counts),
    ]);
  }
});

test.each(methods)("%s breaks no quota, alone or with spacing and costs", (method) => {
  let tried = 0;
  for (const seed of range(0, 120)) {
    const rules = randomRules(seed, seed >= 60);
    const count = 4 + (seed % 2);
    if (roomFor(rules, count) < count) continue;
    const frame = { rows: randomBasis(SIZE, 3, seed), prior: seed % 4 ? null : new Float64Array(3).fill(1) };
    const objective = { frame: () => frame, directions: () => frame.rows, basis: frame.prior ? undefined : frame.rows };
    const { nodes } = select(objective, method, rules, count, seed);
    expect([seed, nodes.length, obeys(rules, nodes)]).toEqual([seed, count, true]);
    tried++;
  }
  expect(tried).toBeGreaterThan(40);
});

test("a preference is followed as far as the quotas let it", () => {
  const quotas = [
    { name: "low", nodes: range(0, 4), least: 0, most: 2 },
    { name: "high", nodes: [10, 11], least: 1, most: Infinity },
  ];
  expect(admit(range(0, SIZE), { ...noRules(SIZE), quotas }, 5)).toEqual([0, 1, 4, 5, 10]);
});

test("one node of every row and of every column is found in a sparse table", () => {
  const cells = range(0, 15).flatMap((row) => [0, 1, 7].map((shift) => [row, (row + shift) % 15]));
  const quotas = [0, 1].flatMap((side) =>
    range(0, 15).map((line) => {
      const nodes = range(0, cells.length).filter((node) => cells[node][side] === line);
      return { name: `${side} ${line}`, nodes, least: 0, most: 1 };
    }),
  );
  const rules = { ...noRules(cells.length), quotas };
  const nodes = admit(shuffled(range(0, cells.length), uniformSource(3)), rules, 15);
  expect([nodes.length, obeys(rules, nodes)]).toEqual([15, true]);
});

test("a conflict names the quotas at fault and no others", () => {
  const quotas = [
    { name: "harmless", nodes: [8, 9], least: 1, most: 2 },
    { name: "coast", nodes: [0, 1, 2], least: 2, most: Infinity },
    { name: "west", nodes: range(0, 6), least: 0, most: 1 },
  ];
  expect(conflictOf({ ...noRules(SIZE), quotas }, 5).map(({ name }) => name)).toEqual(["coast", "west"]);
  expect(conflictOf({ ...noRules(SIZE), quotas: quotas.slice(0, 2) }, 5)).toEqual([]);
});

test("a purse leaves room for the cheapest nodes that keep their distance", () => {
  const costs = Float64Array.from(range(0, SIZE), (node) => 1 + node);
  const rules = { ...noRules(SIZE), tooClose: (a: number, b: number) => Math.abs(a - b) < 2 };
  expect([15, 16, 100].map((limit) => roomFor({ ...rules, budget: { costs, limit } }, Infinity))).toEqual([3, 4, 6]);
});
