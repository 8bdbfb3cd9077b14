import { expect, test } from "vitest";
import { bareAxis } from "../../src/core/graph/axis";
import { rowOf } from "../../src/core/linalg/matrix";
import { modelKinds } from "../../src/core/models/factor-types";
import { uniformSource } from "../../src/core/random";
import { methods } from "../../src/core/selection/select";
import { range, take } from "../../src/core/tensor";
import { editStudy } from "../../src/formats/jsonc";
import { addSensorsEdits, keepSpotEdits, trySensor } from "../../src/study/design/additions";
import { asSnapshots, estimateField, fitField, withTargets } from "../../src/study/design/field";
import { draftStudy } from "../../src/study/draft/draft";
import { nodesGeoJson } from "../../src/study/output/plan";
import { summary } from "../../src/study/output/summary";
import { reconstructReadings } from "../../src/study/reconstruct";
import { runStudy } from "../../src/study/run";
import { openDesign, saveDesign } from "../../src/study/saved/design-file";
import { plainKernel, textbookCovariance, textbookKriging } from "../support/fields";
import { memoryFiles } from "../support/files";
import { csv, network, networkStudy, rms } from "../support/networks";

const { sites, truth, position, readings, files } = network();
const run = (text: string, record = files) => runStudy("/a.sampler.json", { files: memoryFiles(record), text });
const listed = { candidates: { listed: true } };
const history = { history: { factor: "hours", fraction: 0.5 } };
const box = (x: number, y: number, width: number, height: number) => [
  [x, y],
  [x + width, y],
  [x + width, y + height],
  [x, y + height],
];

test.each(["kriging", "learned"])("sensors added under a %s model leave the error that was expected", async (model) => {
  const { design } = await run(networkStudy({ ...listed, model }, history));
  const { added, evaluation, factors, notices } = design.result;
  expect([factors[1].selected.slice(0, 20), added!.sensors.length, evaluation, notices]).toEqual([
    range(0, 20),
    4,
    undefined,
    [],
  ]);
  const falls = added!.sensors.map(({ fall }) => fall!);
  expect(added!.expectedBefore! - falls.reduce((a, b) => a + b)).toBeCloseTo(added!.sensors[3].expectedRmse, 10);
  expect(falls[0]).toBe(Math.max(...falls));
  expect(summary(design)).toMatch(/^Add 4 to the 20 sites. The expected error falls[^]*Measured on 20 stations/);

  const record = {
    ...Object.fromEntries(saveDesign(design, "/a.design.json").map(({ path, data }) => [path, data])),
    "/new.csv": readings(factors[1].selected, 60),
  };
  const field = memoryFiles(record as typeof files);
  const { signal, deviation } = await reconstructReadings(await openDesign("/a.design.json", field), "/new.csv", field);
  const errors = [...signal.values.data].map((value, e) => value - rowOf(truth, e % 60)[60 + Math.floor(e / 60)]);
  expect(Math.abs(rms(errors) / added!.sensors[3].expectedRmse - 1)).toBeLessThan(0.1);
  const unmeasured = range(0, errors.length).filter((e) => !factors[1].selected.includes(e % 60));
  const inside =
    unmeasured.filter((e) => Math.abs(errors[e]) <= 1.96 * deviation!.values.data[e]).length / unmeasured.length;
  expect(Math.abs(inside - 0.95)).toBeLessThan(0.04);
});

test("a kriging model thins a network about as well as the true covariance allows", async () => {
  const record = { ...files, "/data.csv": readings(range(0, 60)) };
  const { result } = (
    await run(networkStudy({ model: "kriging" }, { ...history, budget: { perFactor: ["all", 10] } }), record)
  ).design;
  const best = textbookKriging(textbookCovariance(plainKernel, sites), result.factors[1].selected, range(0, 60));
  expect(result.evaluation!.rmseAll! / rms(best.map(({ variance }) => Math.sqrt(Math.abs(variance))))).toBeLessThan(
    1.08,
  );
  expect(result.evaluation!.rmse).toBeLessThan(result.evaluation!.baselines.anomaly!);
  expect(result.uncertainty!.coverage).toBeGreaterThan(0.9);
});

const budgets: [string, string, object][] = [
  ...modelKinds.flatMap((model) =>
    methods.map((method): [string, string, object] => [model, method, { budget: { perFactor: ["all", 9] } }]),
  ),
  ...methods.map((method): [string, string, object] => ["kriging", method, { budget: { add: 9 } }]),
  ["learned", "a-optimal", { budget: { perFactor: ["all", 9] }, schedule: "rotating" }],
  ["smooth", "a-optimal", { budget: { perFactor: [20, 9] } }],
];

test.each(budgets)("a %s model with %s and %j breaks no group or area", async (model, method, keys: any) => {
  for (const seed of [1, 2]) {
    const uniform = uniformSource(seed + 7 * budgets.findIndex((row) => row[2] === keys));
    const [lake, corner] = [box(0.6 * uniform(), 0.6 * uniform(), 0.3, 0.3), box(0.5 * uniform(), -1, 0.5, 1.5)];
    const addedOnly = Boolean(keys.budget.add);
    const groups = [
      { column: "owner", least: 2, most: 4, addedOnly },
      { area: { polygons: [corner] }, least: 4, most: 5, addedOnly },
    ];
    const areas = { forbidden: { polygons: [lake] }, allowed: { polygons: [box(-1, -1, 1.9, 3)] } };
    const factor = {
      model,
      groups,
      ...areas,
      ...(addedOnly && listed),
      ...(model === "bandlimited" && { bandwidth: 5 }),
    };
    const { result } = (
      await run(
        networkStudy(factor, { ...history, method, seed, ...keys }),
        addedOnly ? files : { ...files, "/data.csv": readings(range(0, 60)) },
      )
    ).design;
    const within =
      ([[x0, y0], , [x1, y1]]: number[][]) =>
      (site: number) => {
        const [x, y] = position(site);
        return x > x0 && x < x1 && y > y0 && y < y1;
      };
    for (const picks of result.rotation?.panels ?? [
      result.added?.sensors.map(({ node }) => node) ?? result.factors[1].selected,
    ]) {
      expect(picks.length).toBe(9);
      expect(picks.filter((site) => within(lake)(site) || position(site)[0] > 0.9)).toEqual([]);
      expect([4, 5]).toContain(picks.filter(within(corner)).length);
      for (const owner of [0, 1, 2]) expect([2, 3, 4]).toContain(picks.filter((site) => site % 3 === owner).length);
    }
  }
});

test("stations stay in a forbidden area and closer than the spacing, while new sensors obey both", async () => {
  const { design } = await run(
    networkStudy({ candidates: { grid: {} }, minSpacing: 0.12, forbidden: { polygons: [box(-1, -1, 1.4, 3)] } }),
  );
  const { added, factors } = design.result;
  expect(factors[1].selected.slice(0, 20)).toEqual(range(0, 20));
  for (const {
    position: [x, y],
  } of added!.sensors) {
    expect(x).toBeGreaterThan(0.4);
    expect(
      Math.min(...range(0, 20).map((site) => Math.hypot(position(site)[0] - x, position(site)[1] - y))),
    ).toBeGreaterThanOrEqual(0.12);
  }
});

test("a grid that is not pickable only says which area matters", async () => {
  const { added } = (await run(networkStudy({ candidates: { listed: true, grid: { pickable: false, count: 200 } } })))
    .design.result;
  expect(added!.sensors.map(({ label }) => label[0])).toEqual(["S", "S", "S", "S"]);
});

test.each([
  [{}, {}, /no place without data for a new sensor/],
  [listed, { budget: { add: 41 } }, /there are only 40 candidates/],
  [{ ...listed, model: "bandlimited" }, {}, /says nothing of places without data/],
  [
    { ...listed, groups: [{ column: "owner", least: 2, addedOnly: true }] },
    {},
    /no 4 more sites .* at least 2 in owner a, at least 2 in owner b, at least 2 in owner c. Relax one of these, or pick 6/,
  ],
  [{ ...listed, groups: [{ column: "owner", most: 2 }] }, {}, /no more in owner a \(which has 7 already\)/],
  [
    { groups: [{ column: "owner", only: ["b"], least: 8 }] },
    { budget: { perFactor: ["all", 9] } },
    /at least 8 in owner b \(which has only 7 that may be picked\). Relax this\./,
  ],
  [{ groups: [{ column: "owner", only: ["b"], least: 8 }] }, { budget: { nodes: 30 } }, /at least 8 in owner b/],
  [{ groups: [{ column: "owner", most: 2 }] }, { budget: { perFactor: ["all", "all"] } }, /conflicts with "groups"/],
])("%j with %j is refused with its reason", async (factor, keys, reason) => {
  await expect(run(networkStudy(factor, keys))).rejects.toThrow(reason);
});

test("a tried spot gains what it does once it is kept, and is exported as added", async () => {
  const text = networkStudy({}, { budget: { perFactor: ["all", 5] } });
  const first = await run(text);
  const adding = editStudy(text, addSensorsEdits(first.design.study, first.dataset, 1));
  const second = await run(adding);
  const { before, after } = trySensor(second.dataset, range(0, 20), [0.5, 0.25]);
  const { design } = await run(editStudy(adding, keepSpotEdits(second.design.study, 1, [0.5, 0.25])));
  expect(before).toBeCloseTo(second.design.result.added!.expectedBefore!, 10);
  expect(after).toBeCloseTo(design.result.added!.sensors[0].expectedRmse, 2);
  expect(after).toBeGreaterThan(second.design.result.added!.sensors[0].expectedRmse);
  const features = JSON.parse(nodesGeoJson(design)).features.filter(({ properties }: any) => properties.added);
  expect(features).toMatchObject([{ geometry: { coordinates: [0.5, 0.25] }, properties: { added: 1 } }]);
});

test("the surface between stations follows the field, within its deviations", () => {
  const stations = { rows: 20, cols: 2, data: sites.points.coordinates.data.slice(0, 40) };
  const axis = { ...bareAxis("sites", 20, "place"), points: { ...sites.points, coordinates: stations } };
  const places = withTargets(axis, { rows: 40, cols: 2, data: sites.points.coordinates.data.slice(40) });
  const { values } = asSnapshots(axis, { shape: [20, 120, 1], data: truth.data.slice(0, 2400) }, 0);
  const model = fitField(asSnapshots(axis, values, 0), places);
  const draw = (doubt: number) => {
    const known = take(values, 0, range(1, 20));
    return estimateField(model, places, range(1, 20), known, { ...known, data: known.data.map(() => doubt) });
  };
  const [sure, unsure] = [0, 3].map(draw);
  const scores = range(2400, 7200).map((e) => (sure.values.data[e] - truth.data[e]) / sure.deviations.data[e]);
  expect(Math.abs(rms(scores) - 1)).toBeLessThan(0.1);
  expect(unsure.deviations.data[2400]).toBeCloseTo(Math.hypot(sure.deviations.data[2400], 3), 6);
});

test("positions alone draft the first sensors, spread over the sites, and need a range", async () => {
  const record = {
    "/sites.csv": csv([
      ["id", "x", "y"],
      ...range(0, 30).map((site) => [`S${site}`, 10 * (site % 3) + position(site)[0], position(site)[1]]),
    ]),
  };
  const { text } = await draftStudy("/sites.csv", memoryFiles(record));
  const { added } = (await run(text, record)).design.result;
  expect([added!.relative, added!.expectedBefore, added!.check]).toEqual([true, null, null]);
  expect(added!.sensors.map(({ node }) => node % 3).sort()).toEqual([0, 1, 2]);
  await expect(run(editStudy(text, [{ key: ["factors", 0, "range"] }]), record)).rejects.toThrow(/Set "range"/);
});

test("one snapshot with coordinates drafts added sensors, with a check on its own values", async () => {
  const record = {
    "/rain.csv": csv([
      ["id", "x", "y", "rain"],
      ...range(0, 60).map((site) => [`S${site}`, ...position(site), rowOf(truth, site)[0]]),
    ]),
  };
  const { added } = (await run((await draftStudy("/rain.csv", memoryFiles(record))).text, record)).design.result;
  expect(added!.sensors.length).toBe(6);
  expect(added!.check!.rmse).toBeLessThan(added!.check!.inverseDistance);
});

test("candidates picked under a budget that thins are said to be untested", async () => {
  const { notices } = (await run(networkStudy({ ...listed, model: "kriging" }, { budget: { perFactor: ["all", 12] } })))
    .design.result;
  expect(notices.map(({ code }) => code)).toContain("untested-picks");
});
