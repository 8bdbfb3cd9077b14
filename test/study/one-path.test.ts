// Faults that came of each job having a path of its own, with their right values.
import { readFileSync } from "node:fs";
import { afterEach, describe, expect, it, vi } from "vitest";
import type { Notice } from "../../src/core/errors";
import { modelKinds } from "../../src/core/models/factor-types";
import { methods } from "../../src/core/selection/select";
import { range, take, type Tensor } from "../../src/core/tensor";
import { editedCopy } from "../../src/formats/jsonc";
import { limits } from "../../src/formats/limits";
import { writeNpy } from "../../src/formats/npy";
import { estimateStudy } from "../../src/study/estimate/estimate-study";
import { estimateFiles, estimateSummary } from "../../src/study/output/estimate-files";
import { planCsv } from "../../src/study/output/plan";
import { summary } from "../../src/study/output/summary";
import { memoryFiles } from "../support/files";
import { changed, designOf, estimateOf, filesOf, LATE, PLACES, STEPS, studyOf, weather } from "../support/jobs";
import { csv, hourAt, rms } from "../support/networks";
import { hasSharedData, sharedData } from "../support/shared";

const data = weather(1);
const files = filesOf(data);
const codes = ({ notices }: { notices: Notice[] }) => notices.map(({ code }) => code);

describe.skipIf(!hasSharedData)("on Molène", () => {
  const rowsOf = (name: string) =>
    readFileSync(`${sharedData}/molene/${name}`, "utf8")
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(","));
  const graph = {
    kind: "knn",
    k: 5,
    file: "stations.csv",
    id: "id",
    columns: ["latitude", "longitude"],
    metric: "haversine",
  };
  /** `cell` may replace the reading of a step and a station. */
  const molene = (cell: (t: number, station: number) => unknown = () => undefined, order = range(0, 32)) =>
    memoryFiles({
      "/stations.csv": csv(rowsOf("stations.csv")),
      "/data.csv": csv(
        rowsOf("temperature.csv").map(([time, ...row], t) => [
          time,
          ...order.map((s) => (t ? cell(t - 1, s) : undefined) ?? row[s]),
        ]),
      ),
    });
  const resultOf = async (stations: object, keys: object, from = molene()) =>
    (await designOf(studyOf({ graph, ...stations }, keys), from)).design.result;

  it("estimate keeps one reading of 85 °C from the gaps beside it, and names it", async () => {
    const beside = (reading: number) =>
      estimateOf(
        studyOf({ graph }),
        molene((t, station) => (t === 300 ? [reading, NaN, NaN][station] : undefined)),
      );
    const [{ values, deviations, notices }, blank] = [await beside(85), await beside(NaN)];
    const truth = rowsOf("temperature.csv")[301].slice(1).map(Number);
    expect([values.data[300 * 32], deviations.data[300 * 32]]).toEqual([85, 0]);
    for (const s of [1, 2]) {
      expect(values.data[300 * 32 + s]).toBeCloseTo(blank.values.data[300 * 32 + s], 9);
      expect(Math.abs(values.data[300 * 32 + s] - truth[s])).toBeLessThan(1.5);
    }
    expect(notices.map(({ text }) => text).join()).toMatch(/read 85, which is 7\d too high, at 2014-01-13/);
  });

  it.each([{}, { history: undefined }])("add learns nothing from a value of 850, with %j", async (keys) => {
    const expected = async (value?: number) => {
      const from = molene((t, station) => (t === 100 && station === 3 ? value : undefined));
      const { added, notices } = await resultOf({ candidates: { grid: {} } }, { ...keys, budget: { add: 3 } }, from);
      return { error: added!.expectedBefore!, checked: added!.check!.rmse, codes: codes({ notices }) };
    };
    const [sound, wild] = [await expected(), await expected(850)];
    expect(wild.error / sound.error).toBeCloseTo(1, 2);
    expect(wild.checked / sound.checked).toBeCloseTo(1, 2);
    expect(wild.codes).toContain("history-outliers");
  });

  it("the frame potential picks by the learned patterns, wherever their columns stand", async () => {
    const keys = { method: "frame-potential", budget: { perFactor: ["all", 8] } };
    const [given, reversed] = [
      await resultOf({ model: "learned" }, keys),
      await resultOf({ model: "learned" }, keys, molene(undefined, range(0, 32).reverse())),
    ];
    expect(given.factors[1].selected).not.toEqual(range(0, 8));
    expect(reversed.factors[1].labels!.toSorted()).toEqual(given.factors[1].labels!.toSorted());
    expect(given.evaluation!.rmseAll).toBeLessThan(0.75);
  });

  const auto = { schedule: "auto", budget: { samples: 8 * 372 } };
  it.each([
    [
      "learned, with a late station",
      "learned",
      (t: number, station: number) => (station === 5 && t < 400 ? NaN : undefined),
      0.53,
    ],
    ["kriging", "kriging", undefined, 0.65],
  ])("an automatic schedule under %s is the best, and saves what it claims", async (_, model, cell, bound) => {
    const { evaluation, choices } = await resultOf({ model }, auto, molene(cell));
    const fixed = await resultOf({ model }, { budget: { perFactor: ["all", 8] } }, molene(cell));
    expect(evaluation!.rmseAll).toBeLessThan(bound);
    const claimed = Number(/(\d+)% less error/.exec(choices.join())![1]) / 100;
    expect(Math.abs(claimed - (1 - evaluation!.rmseAll! / fixed.evaluation!.rmseAll!))).toBeLessThan(0.12);
  });
});

describe("estimate", () => {
  const errorOf = ({ values }: { values: Tensor }) =>
    rms(
      data.values.flatMap((row, t) =>
        row.flatMap((value, s) => (Number.isNaN(value) ? values.data[t * PLACES + s] - data.truth[t][s] : [])),
      ),
    );

  it("fills gaps by the study's model", async () => {
    const found = await Promise.all(modelKinds.map((model) => estimateOf(studyOf({ model }), files)));
    expect(found.map(({ channels }) => channels[0].gaps!.method)).toEqual([
      "by the bandlimited model and interpolation",
      "by the smooth model and interpolation",
      "by what the data shows of how the stations vary together",
      "by kriging and interpolation",
    ]);
    expect(new Set(found.map(errorOf)).size).toBe(4);
  });

  it.each([true, false])(
    "bridges an outage of all stations by the study's period, with stamps: %s",
    async (hasStamps) => {
      const wave = (t: number, s: number) => 5 * Math.sin((2 * Math.PI * t) / 14 + s) + 0.1 * Math.sin(t * t + s);
      const isOut = (t: number) => t >= 100 && t < 121;
      const rows = range(0, 200).map((t) => [
        ...(hasStamps ? [hourAt(t)] : []),
        ...[0, 1, 2].map((s) => (isOut(t) ? "NA" : wave(t, s))),
      ]);
      const record = memoryFiles({ "/data.csv": csv([[...(hasStamps ? ["time"] : []), "a", "b", "c"], ...rows]) });
      const errorWith = async (period: number) => {
        const study = studyOf(
          { model: "learned", graph: undefined },
          { history: { factor: "hours", fraction: 0.5, period } },
        );
        const { values } = await estimateOf(study, record);
        return rms(range(300, 363).map((e) => values.data[e] - wave(Math.floor(e / 3), e % 3)));
      };
      expect(await errorWith(14)).toBeLessThan(0.3);
      expect(await errorWith(9)).toBeGreaterThan(1);
    },
  );

  it("keeps a snapshot's wild value from the places around it", async () => {
    const table = (wild: number) =>
      csv([
        ["id", "x", "y", "rain"],
        ...data.sites.map(({ id, x, y }, s) => [id, x, y, s === 5 ? wild : data.truth[0][s]]),
      ]);
    const [wild, blank] = await Promise.all(
      [850, NaN].map((value) =>
        estimateStudy("/rain.csv", {
          files: memoryFiles({ "/rain.csv": table(value), "/at.csv": "x,y\n12,14\n" }),
          at: "/at.csv",
        }),
      ),
    );
    expect(wild.values.data[0]).toBeCloseTo(blank.values.data[0], 6);
    expect(codes(wild)).toContain("history-outliers");
  });

  it("names the keys that concern a design alone", async () => {
    const estimated = await estimateOf(studyOf({ include: ["S1"] }, { horizon: { steps: 5 } }), files);
    expect(estimateSummary(estimated)).toContain('play no part: "horizon", "history.fraction", "include".');
  });
});

it.each(modelKinds)(
  "a rotation under %s visits every place but one without a history, unless that is included",
  async (model) => {
    const visited = async (include?: string[]) =>
      (await designOf(studyOf({ model, include }, { schedule: "rotating" }), files)).design.result.factors[1].selected;
    expect(await visited()).toEqual(range(0, PLACES).filter((site) => site !== LATE));
    expect(await visited([`S${LATE}`])).toContain(LATE);
  },
);

it.each(methods)("a learned model picks no place without a history by %s", async (method) => {
  const { result } = (
    await designOf(studyOf({ model: "learned" }, { method, budget: { perFactor: ["all", PLACES - 1] } }), files)
  ).design;
  expect(result.factors[1].selected).not.toContain(LATE);
  expect(result.factors[1].next).toBeNull();
});

// Every array is offered in slabs, as a large one is.
vi.mock("../../src/dataset/arrays/array-grid", async (original) => {
  const { arrayGrid } = await original<any>();
  return {
    arrayGrid(...given: unknown[]) {
      const grid = arrayGrid(...given);
      const read = (start: number, end: number) => take(grid.values, 0, range(start, end));
      limits.entries = mostHeld.entries;
      return { ...grid, slabs: { shape: grid.values.shape, read } };
    },
  };
});
const mostHeld = vi.hoisted(() => ({ entries: 0 }));

describe("a signal too large to hold", () => {
  const { entries } = limits;
  afterEach(() => void (limits.entries = entries));
  const sound = changed(data, (value, t, site) => (site === LATE ? data.truth[t][site] : value));
  const record = memoryFiles({
    "/data.npy": writeNpy({ shape: [STEPS, PLACES], data: Float64Array.from(sound.values.flat()) }),
    "/sites.csv": csv([["x", "y"], ...data.sites.map(({ x, y }) => [x, y])]),
    "/at.csv": "x,y\n12,24\n21,4\n",
  });
  const graph = { kind: "knn", k: 4, file: "sites.csv", columns: ["x", "y"] };
  const study = (stations: object, keys: object = {}) =>
    studyOf({ graph, ...stations }, { signal: { file: "data.npy" }, ...keys });
  /** The job on the signal in memory, and then on one of which half fits. */
  async function both<T>(job: () => Promise<T>): Promise<T[]> {
    mostHeld.entries = entries;
    const held = await job();
    mostHeld.entries = (STEPS * PLACES) / 2;
    return [held, await job()];
  }

  it.each([{}, { history: undefined }])("is data to add, with %j", async (keys) => {
    const adding = study({ candidates: { grid: { count: 20 } } }, { ...keys, budget: { add: 2 } });
    const [held, large] = await both(async () => (await designOf(adding, record)).design);
    expect([large.result.added!.relative, large.result.factors[1].selected.length]).toEqual([false, PLACES + 2]);
    expect(Math.abs(Math.log(large.result.added!.expectedBefore! / held.result.added!.expectedBefore!))).toBeLessThan(
      0.3,
    );
    expect([codes(held.result).includes("too-large"), codes(large.result).includes("too-large")]).toEqual([
      false,
      true,
    ]);
    expect(large.campaign.calibration).not.toBeNull();
  });

  it("is estimated elsewhere", async () => {
    const [held, large] = await both(() => estimateOf(study({}), record, "/at.csv"));
    expect(large.values.shape).toEqual([STEPS, 2, 1]);
    expect(
      rms([...large.values.data].map((value, e) => (value - held.values.data[e]) / held.deviations.data[e])),
    ).toBeLessThan(0.5);
    expect(codes(large)).toContain("too-large");
  });

  it("has its gaps filled into a .npy file, part by part", async () => {
    const [held, large] = await both(() => estimateOf(study({}), record));
    expect(() => large.values).toThrow(/Write it as .npy/);
    const bytes = Buffer.concat([...(estimateFiles(large, "/out.npy")[0].data as Iterable<Uint8Array>)]);
    const filled = new Float64Array(Uint8Array.from(bytes.subarray(-8 * STEPS * PLACES)).buffer);
    expect(bytes.toString("latin1")).toContain(`'shape': (${STEPS}, ${PLACES}`);
    const errors = sound.values
      .flat()
      .map((value, e) => filled[e] - (Number.isNaN(value) ? data.truth.flat()[e] : value));
    expect(errors.filter(Boolean)).toHaveLength(held.channels[0].gaps!.count);
    expect(rms(errors.filter(Boolean))).toBeLessThan(0.6);
    expect(large.channels[0].gaps!.count).toBe(held.channels[0].gaps!.count);
  });
});

describe("a plan over a horizon", () => {
  const planRows = (design: any) => planCsv(design).trim().split("\n").length - 1;

  it.each([
    [{ budget: { samples: 48 } }, { model: "smooth" }],
    [{ budget: { samples: 100 }, schedule: "auto" }, {}],
    [{ schedule: "rotating" }, {}],
    [{}, {}],
  ])("states its own count under %j, and warns where that exceeds the budget", async (keys: any, hours) => {
    const { design } = await designOf(
      studyOf({ model: "learned" }, { ...keys, horizon: { steps: 480 } }, hours),
      files,
    );
    expect(design.result.horizon!.samples).toBe(planRows(design));
    expect(design.result.horizon!.samples).toBe(10 * design.result.samples);
    expect(summary(design)).toContain(`with ${planRows(design).toLocaleString("en-US")} samples`);
    expect(codes(design.result).includes("plan-over-budget")).toBe(Boolean(keys.budget));
  });

  it("states its own cost", async () => {
    const costs = { "/hours.csv": csv([["cost"], ...range(0, STEPS).map(() => [1])]) };
    const record = {
      ...files,
      read: async (path: string) => (path in costs ? memoryFiles(costs) : files).read(path),
      stat: async (path: string) => (path in costs ? memoryFiles(costs) : files).stat(path),
    };
    const hours = { model: "smooth", costs: { file: "hours.csv", column: "cost" } };
    const { result } = (await designOf(studyOf({}, { budget: { cost: 10 }, horizon: { steps: 480 } }, hours), record))
      .design;
    expect([result.cost, result.horizon!.cost]).toEqual([10, 100]);
    expect(result.warnings.join()).toMatch(/a cost of 10, is for the 48 hours.*480 hours take a cost of 100/);
  });
});

describe("a key that the model does not read", () => {
  it.each([
    [["factors", 1, "covariates"], ["height"], "smooth"],
    [["factors", 1, "range"], 20, "bandlimited"],
    [["factors", 1, "bandwidth"], 3, "learned"],
    [["history", "period"], 12, "kriging"],
  ])("%j is reported, with its removal as the remedy", async (key, value, model) => {
    const { notices } = (await designOf(editedCopy(studyOf({ model }), [{ key, value }]), files)).design.result;
    expect(notices.filter(({ code }) => code === "unused-key")).toMatchObject([
      { place: { key }, remedies: [{ edits: [{ key }] }] },
    ]);
  });

  it("is not reported where kriging reaches a late station for the learned model", async () => {
    const { result } = (await designOf(studyOf({ model: "learned", covariates: ["height"] }), files)).design;
    expect(codes(result)).not.toContain("unused-key");
  });
});

it.each([
  [undefined, 2, ["assumed-cost"]],
  [50, 50, []],
])("a grid of candidates with the cost %s takes %i each", async (cost, each, notices) => {
  const stations = { candidates: { grid: { count: 20 }, cost }, costs: { file: "sites.csv", column: "cost" } };
  const { result } = (await designOf(studyOf(stations, { budget: { add: 3 } }), files)).design;
  expect([result.added!.cost, result.cost, codes(result)]).toEqual([3 * each, 24 + 3 * each, notices]);
});
