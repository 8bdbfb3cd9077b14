import { describe, expect, it } from "vitest";
import { reconstruction } from "../../src/study/estimate";
import { answerQuery } from "../../src/views/answer";
import { layoutOf } from "../../src/views/layout";
import { overview } from "../../src/views/overview";
import type { Report } from "../../src/views/protocol";
import { reportHtml } from "../../src/views/report";
import { cloudsOf, mapsOf, traceOf } from "../../src/views/slices";
import { spectrumView } from "../../src/views/spectrum-view";
import { firstViewpoint, queriesFrom } from "../../src/views/viewpoint";
import { gaussianField, line, runOn, sites } from "../support/problems";

const markup = "</script><img src=x onerror=alert(1)>";
const labels = Array.from({ length: 12 }, (_, i) => (i ? `S${i}` : markup));
const stations = sites("stations", 12, 1, { labels, include: [3], exclude: [5] });
const field = (steps: number, keys: object = {}) =>
  runOn([line("hours", steps), stations], gaussianField(steps, stations, 2), [{}, { bandwidth: 3 }], {
    budget: { perFactor: ["all", 5] },
    ...keys,
  });

/** Entry (a, b, c) of channel k is the number with the digits a, b, c and k. */
const digits = runOn(
  [line("a", 4), line("b", 5), line("c", 6)],
  Float64Array.from({ length: 360 }, (_, e) =>
    Number([e / 90, (e / 18) % 5, (e / 3) % 6, e % 3].map(Math.floor).join("")),
  ),
  [{ bandwidth: 2 }, { bandwidth: 2 }, { bandwidth: 2 }],
  { budget: { perFactor: [2, 3, 3] } },
);

describe("the overview", () => {
  it("marks picked, pinned and forbidden nodes, and gives a whole factor no curve", () => {
    const run = field(20);
    const [hours, places] = overview({ design: run.design, run }).factors;
    expect(places.nodes.filter((node) => node.picked).map((node) => node.index)).toEqual(
      run.design.factors[1].selected,
    );
    expect([3, 5, 6].map((node) => places.nodes[node].rule)).toEqual(["pinned", "forbidden", null]);
    expect([places.curve!.kept.at(0), places.curve!.kept.at(-1)].sort()).toEqual([11, 5]);
    expect(hours.curve).toBeNull();
  });

  it("names an unlabelled node after the history as the study must", () => {
    const run = field(40, { history: { factor: "hours", fraction: 0.5 } });
    expect(overview({ design: run.design, run }).factors[0].nodes[0]).toMatchObject({ index: 0, key: 20 });
  });

  it("reduces a large factor but keeps every picked node", () => {
    const { design } = runOn([line("steps", 90)], null, [{ bandwidth: 3 }], { budget: { nodes: 7 } });
    const factors = [{ ...design.factors[0], size: 90_000 }];
    const { nodes } = overview({ design: { ...design, factors }, run: null }).factors[0];
    expect(nodes.length).toBeLessThan(4100);
    expect(nodes.filter((node) => node.picked)).toHaveLength(7);
  });
});

describe("slices", () => {
  it("cut the chosen axes, nodes and channel", () => {
    expect(mapsOf(digits, [2, 0], [0, 4, 0], 1).truth.slice(0, 6)).toEqual([401, 1401, 2401, 3401, 411, 1411]);
    expect(traceOf(digits, 1, [3, 0, 5], 2).truth).toEqual([3052, 3152, 3252, 3352, 3452]);
    expect(cloudsOf(digits, 2, 0, [0, 1, 0]).truth[3].slice(0, 6)).toEqual([3100, 3101, 3102, 3110, 3111, 3112]);
  });

  it("show samples only on a measured trace", () => {
    const [a, b, c] = digits.design.factors.map(({ selected }) => selected);
    const expected = b.map((node) => ({ node, value: 1000 * a[1] + 100 * node + 10 * c[2] }));
    expect(traceOf(digits, 1, [a[1], 0, c[2]], 0).samples).toEqual(expected);
    const other = [0, 1, 2, 3].find((node) => !a.includes(node))!;
    expect(traceOf(digits, 1, [other, 0, c[2]], 0).samples).toEqual([]);
  });

  it("keep the largest error when they reduce a long axis", () => {
    const run = field(1000);
    const { cols, error } = mapsOf(run, [1, 0], [0, 0], 0);
    const errors = reconstruction(run)!.data.map((value, e) => Math.abs(value - run.truth!.data[e]));
    expect(cols.nodes.length).toBeLessThanOrEqual(400);
    expect(Math.max(...error.map((value) => Math.abs(value!)))).toBeCloseTo(Math.max(...errors), 3);
  });
});

it("keeps all of the energy in a reduced joint spectrum", () => {
  const { joint } = spectrumView(field(450));
  expect(joint!.rows.nodes).toHaveLength(150);
  expect(joint!.energy.reduce((sum, share) => sum! + share!)).toBeCloseTo(1, 4);
});

it("lays a graph out with neighbours closer than other nodes", () => {
  const { design } = runOn([sites("s", 80, 3, { points: null })], null, [{ bandwidth: 4 }], { budget: { nodes: 8 } });
  const { positions, edges } = layoutOf(design.factors[0]);
  const length = ([a, b]: number[]) => Math.hypot(positions[a][0] - positions[b][0], positions[a][1] - positions[b][1]);
  const total = (pairs: number[][]) => pairs.reduce((sum, pair) => sum + length(pair), 0);
  expect(total(edges)).toBeLessThan(total(edges.map(([a]) => [a, (a + 37) % 80])) / 3);
});

it("draws a saved design, and says why it cannot be compared", () => {
  const saved = { design: field(20).design, run: null };
  expect(answerQuery(saved, overview(saved).factors[1].layout)).toMatchObject({ axes: ["x", "y"] });
  expect(() => answerQuery(saved, { kind: "random" })).toThrow("Run its study");
});

it("writes a report that holds the first pictures, and labels only as data", () => {
  const run = field(20);
  const html = reportHtml({ design: run.design, run }, { script: 'say("</script>")', style: "" });
  expect(html).not.toContain("<img");
  expect(html.match(/<\/script/g)).toHaveLength(2);
  const report: Report = JSON.parse(html.match(/application\/json">(.*?)<\/script>/)![1]);
  expect(report.overview.factors[1].nodes[0].label).toBe(markup);
  const { maps, trace } = queriesFrom(firstViewpoint(report.overview));
  expect(report.answers.map(([query]) => query)).toEqual(expect.arrayContaining([maps, trace]));
});
