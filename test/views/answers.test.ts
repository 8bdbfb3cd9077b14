import { describe, expect, it } from "vitest";
import { reconstruction } from "../../src/study/output/signal-files";
import { answerQuery } from "../../src/views/answer";
import { graphOf } from "../../src/views/nodes";
import { overview } from "../../src/views/overview";
import type { Report } from "../../src/views/protocol";
import { reportHtml } from "../../src/views/report";
import { ruleEdits } from "../../src/views/rule-edits";
import type { Answers, Query } from "../../src/views/shown";
import { parseTyped } from "../../src/views/typed-json";
import { axesOf, firstViewpoint, queriesFrom } from "../../src/views/viewpoint";
import { reportPanel } from "../../webview/report-panel";
import { gaussianField, line, runOn, sites } from "../support/datasets";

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

const shown = (run: typeof digits) => overview({ design: run.design, run });
const ask = <Q extends Query>(run: typeof digits, query: Q) =>
  answerQuery({ design: run.design, run }, query) as Promise<Answers[Q["kind"]]>;
const cut = (at: number[], channel = 0) => ({ of: "test" as const, at, channel });

describe("the overview", () => {
  it("ranks the picked nodes by the rise in error without them, and marks the rules", () => {
    const run = field(20);
    const { picked, importance, pinned, forbidden } = shown(run).factors[1];
    const { factors, evaluation } = run.design.result;
    const lost = picked.map((node) => factors[1].importance![factors[1].selected.indexOf(node)]);
    expect(importance).toEqual(lost.map((error) => error - evaluation!.rmseAll!));
    expect(lost).toEqual(factors[1].importance!.toSorted((a, b) => b - a));
    expect([pinned, forbidden]).toEqual([[3], [5]]);
  });

  it("counts unlabelled nodes after the history as the study must", () => {
    expect(shown(field(40, { history: { factor: "hours", fraction: 0.5 } })).factors[0].nodes.offset).toBe(20);
  });

  it("offers a saved design no command that needs data, and says why it cannot be compared", async () => {
    const saved = { design: field(20).design, run: null };
    expect(overview(saved).commands).toContain("exportPlaces");
    expect(overview(saved).commands).not.toContain("exportReconstruction");
    await expect(answerQuery(saved, { kind: "random" })).rejects.toThrow("Run its study");
  });

  it("takes three channels for points only where the nodes are a cloud", () => {
    expect(shown(digits).field!.isCloud).toBe(false);
  });
});

describe("slices", () => {
  it("cut the chosen axes, nodes and channel", async () => {
    const maps = await ask(digits, { kind: "maps", axes: [2, 0], ...cut([0, 4, 0], 1) });
    expect([...maps.truth.values.slice(0, 6)]).toEqual([401, 1401, 2401, 3401, 411, 1411]);
    const trace = await ask(digits, { kind: "trace", along: 1, ...cut([3, 0, 5], 2) });
    expect([...trace.truth]).toEqual([3052, 3152, 3252, 3352, 3452]);
    const film = await ask(digits, { kind: "film", place: 2, along: 0, first: 2, ...cut([0, 1, 0], 1) });
    expect([film.steps, ...film.truth.slice(5, 8)]).toEqual([[2, 3], 2151, 3101, 3111]);
  });

  it("mark samples only on a measured trace", async () => {
    const [a, b, c] = digits.design.factors.map(({ selected }) => selected);
    const measuredAt = async (first: number) => {
      const { measured } = await ask(digits, { kind: "trace", along: 1, ...cut([first, 0, c[2]]) });
      return [...measured.keys()].filter((node) => measured[node]);
    };
    expect(await measuredAt(a[1])).toEqual(b);
    expect(await measuredAt([0, 1, 2, 3].find((node) => !a.includes(node))!)).toEqual([]);
  });

  it("keep the largest error when they reduce a long axis", async () => {
    const run = field(1000);
    const { error } = await ask(run, { kind: "maps", axes: [1, 0], ...cut([0, 0]) });
    const errors = reconstruction(run)!.data.map((value, e) => Math.abs(value - run.truth!.data[e]));
    expect(error.width).toBe(400);
    expect(Math.max(...error.values.map(Math.abs))).toBeCloseTo(Math.max(...errors), 5);
  });
});

it("fills in a plane between its stations, and is least sure far from them", async () => {
  const grid = sites("s", 40, 4);
  const xy = grid.points!.coordinates.data;
  const plane = (x: number, y: number, step: number) => (1 + step) * x - 2 * y;
  const data = Float64Array.from({ length: 200 }, (_, e) =>
    plane(xy[2 * (e % 40)], xy[2 * (e % 40) + 1], Math.floor(e / 40)),
  );
  const run = runOn([line("hours", 5), grid], data, [{}, {}], { budget: { perFactor: ["all", "all"] } });
  const { x, y, estimate, deviation, opacity } = (await ask(run, { kind: "surface", place: 1, ...cut([3, 0]) }))!;
  const [i, j] = [Math.floor(0.4 * y.length), Math.floor(0.65 * x.length)];
  expect(estimate![i * x.length + j]).toBeCloseTo(plane(x[j], y[i], 3), 1);
  expect(deviation[opacity.findIndex(Boolean)]).toBeGreaterThan(deviation[i * x.length + j]);
});

it("keeps all of the energy in a reduced joint spectrum", async () => {
  const { energy } = (await ask(field(450), { kind: "spectrum" })).joint!;
  expect(energy.height).toBe(200);
  expect(energy.values.reduce((sum, share) => sum + share)).toBeCloseTo(1, 4);
});

it("lays a graph out with neighbours closer than other nodes", () => {
  const { positions: at, edges } = graphOf(sites("s", 80, 3, { points: null }));
  const length = (a: number, b: number) => Math.hypot(at![2 * a] - at![2 * b], at![2 * a + 1] - at![2 * b + 1]);
  const total = (other: (e: number) => number) =>
    edges.reduce((sum, a, e) => sum + (e % 2 ? 0 : length(a, other(e))), 0);
  expect(total((e) => edges[e + 1])).toBeLessThan(total((e) => (edges[e] + 37) % 80) / 3);
});

it("moves a node from one rule's list to the other's, and drops a list that is empty", () => {
  const study: any = { factors: [{ include: ["a", 7], exclude: ["b"] }] };
  expect(ruleEdits(study, 0, ["7", "b"], null)).toEqual([
    { key: ["factors", 0, "include"], value: ["a"] },
    { key: ["factors", 0, "exclude"], value: undefined },
  ]);
  expect(ruleEdits(study, 0, ["a"], "forbidden").map(({ value }) => value)).toEqual([[7], ["b", "a"]]);
  expect(ruleEdits(study, 0, ["a"], "pinned")).toEqual([]);
});

it("writes a report that answers as the panel's host does, and holds labels only as data", async () => {
  const run = field(20);
  const html = await reportHtml({ design: run.design, run }, { script: 'say("</script>")', style: "" });
  expect(html).not.toContain("<img");
  expect(html.match(/<\/script/g)).toHaveLength(2);
  const report = parseTyped(html.match(/application\/json">(.*?)<\/script>/)![1]) as Report;
  const stored = report.state.overview!;
  expect(stored.factors[1].nodes.labels![0]).toBe(markup);
  const elsewhere = { ...firstViewpoint(stored, stored.field!), at: [13, 9] };
  const { film, trace, maps } = queriesFrom(elsewhere, stored.field!, axesOf(stored, stored.field!));
  for (const query of [film!, trace!, maps!])
    expect(await reportPanel(report).answer(query)).toEqual(await ask(run, query));
});
