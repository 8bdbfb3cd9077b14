import { expect, test } from "vitest";
import { distanceBetween } from "../../../../src/core/graph/positions";
import { covarianceOf } from "../../../../src/core/models/kriging/matern";
import { expectedErrors, krigingGains } from "../../../../src/core/models/kriging/kriging-gains";
import { shuffled, uniformSource } from "../../../../src/core/random";
import { brokenQuotas } from "../../../../src/core/selection/quotas";
import { noRules, roomFor } from "../../../../src/core/selection/rules";
import { inOrderOfGain, searchShortlist } from "../../../../src/core/selection/search";
import { range } from "../../../../src/core/tensor";
import { largestGap } from "../../../support/datasets";
import { plainKernel, scattered, textbookCovariance, textbookKriging } from "../../../support/fields";

const sites = scattered(30, 1);
const covariance = covarianceOf(plainKernel, sites);
const all = range(0, 30);
const rmse = (nodes: number[]) =>
  Math.sqrt(
    textbookKriging(textbookCovariance(plainKernel, sites), nodes, all).reduce(
      (sum, { variance }) => sum + variance,
      0,
    ) / 30,
  );

test.each([[[0, 1, 2]], [[]]])("the expected errors after %j are those of the explicit system", (fixed) => {
  const added = [9, 17, 4, 22];
  const expected = added.map((_, k) => rmse([...fixed, ...added.slice(0, k + 1)]));
  expect(largestGap(expectedErrors(covariance, fixed, added).slice(1), expected)).toBeLessThan(1e-8);
});

test("no swap betters the added nodes, and they are ordered by their use", () => {
  const include = [0, 1, 2];
  const nodes = searchShortlist(krigingGains(covariance), { ...noRules(30), include }, 7);
  const others = all.filter((node) => !nodes.includes(node));
  const swaps = range(3, 7).flatMap((at) => others.map((node) => rmse(nodes.with(at, node))));
  expect(rmse(nodes)).toBeLessThanOrEqual(Math.min(...swaps) * (1 + 1e-6));
  const order = inOrderOfGain(krigingGains(covariance), include, nodes.slice(3));
  order.forEach((node, k) => {
    const errorWith = (next: number) => rmse([...include, ...order.slice(0, k), next]);
    expect(errorWith(node)).toBe(Math.min(...order.slice(k).map(errorWith)));
  });
});

test("no quota, exclusion or spacing is broken", () => {
  const distance = distanceBetween(sites.points);
  let tried = 0;
  for (const seed of range(0, 40)) {
    const uniform = uniformSource(seed);
    const some = (share: number) => all.filter((node) => node > 0 && uniform() < share);
    const quotas = range(0, 3).map((g) => ({ name: `${g}`, nodes: some(0.3), least: (seed + g) % 3, most: 2 }));
    const tooClose = (a: number, b: number) => distance(a, b) < 0.2;
    const rules = { ...noRules(30), include: seed % 2 ? [0] : [], exclude: some(0.2), quotas, tooClose };
    if (roomFor(rules, 7) < 7) continue;
    const nodes = searchShortlist(krigingGains(covariance), rules, 7);
    expect([new Set(nodes).size, brokenQuotas(quotas, nodes)]).toEqual([7, []]);
    expect(nodes.filter((a) => rules.exclude.includes(a) || nodes.some((b) => a !== b && tooClose(a, b)))).toEqual([]);
    tried++;
  }
  expect(tried).toBeGreaterThan(20);
});

test.each([
  [40, 4000],
  [2100, 3200],
])(
  "beside %i stations among %i places, the hole in the network is filled first",
  (stations, size) => {
    const places = scattered(size, 2);
    const xy = places.points.coordinates.data;
    const fromHole = (node: number) => Math.hypot(xy[2 * node] - 0.3, xy[2 * node + 1] - 0.6);
    const include = range(0, size)
      .filter((node) => fromHole(node) > 0.28)
      .slice(0, stations);
    const large = covarianceOf({ ...plainKernel, range: 0.4 }, places);
    const added = searchShortlist(krigingGains(large), { ...noRules(size), include }, stations + 3).slice(stations);
    expect(added.map(fromHole).filter((distance) => distance < 0.28).length).toBeGreaterThanOrEqual(2);
    const inHole = shuffled(
      range(0, size).filter((node) => fromHole(node) < 0.28),
      uniformSource(1),
    );
    expect(expectedErrors(large, include, added)[3]).toBeLessThan(
      expectedErrors(large, include, inHole.slice(0, 3))[3],
    );
  },
  60_000,
);
