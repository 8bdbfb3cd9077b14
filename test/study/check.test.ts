import { describe, expect, it } from "vitest";
import { range } from "../../src/core/tensor";
import { editedCopy } from "../../src/formats/jsonc";
import { checkFile, checkSummary } from "../../src/study/check/check-sensors";
import { draftStudy } from "../../src/study/draft/draft";
import { estimateStudy } from "../../src/study/estimate/estimate-study";
import { runStudy } from "../../src/study/run";
import { healthView } from "../../src/views/health-view";
import { field, hour, learned, mapped, type Rows, wide } from "../support/field";
import { memoryFiles } from "../support/files";

const { rows } = field(400, 12, { level: 15, reach: 0.6, memory: 0.7 });
const isSick = (t: number, i: number) =>
  (i === 2 && t >= 120) || (i === 7 && t >= 250 && t < 300) || (i === 9 && t === 40);
const sick = mapped(rows, (value, t, i) => (!isSick(t, i) ? value : i === 2 ? value + 2 : i === 7 ? 7 : 60));
const blank = mapped(rows, (value, t, i) => (isSick(t, i) ? NaN : value));
const discard = [
  { node: "S002", from: hour(120), to: hour(399), why: "offset" },
  { node: "S007", from: hour(250), to: hour(299), why: "stuck" },
  { node: "S009", from: hour(40), to: hour(40), why: "spike" },
];

const filesOf = (data: Rows) => memoryFiles({ "/a.csv": wide(data) });
const studyOf = (signal = {}): any => ({ version: 1, signal: { file: "a.csv", unit: "°C", ...signal }, ...learned(4) });
const optionsOf = (data: Rows, study: object) => ({ files: filesOf(data), text: JSON.stringify(study) });
const resultOf = async (data: Rows, study: object) =>
  (await runStudy("/a.sampler.json", optionsOf(data, study))).design.result;

describe("check", () => {
  it("lists every sensor, the worst first, with each fault's period and size", async () => {
    const { check } = await checkFile(
      "/a.sampler.json",
      optionsOf(
        mapped(sick, (value, t, i) => (i === 0 && t < 100 ? NaN : value)),
        studyOf(),
      ),
    );
    expect(check.sensors).toHaveLength(12);
    expect(check.sensors.slice(0, 4)).toMatchObject([
      {
        label: "S002",
        needsRepair: true,
        faults: [{ kind: "offset", from: hour(120), to: hour(399), size: expect.closeTo(2, 1) }],
      },
      { label: "S007", needsRepair: false, faults: [{ kind: "stuck", from: hour(250), to: hour(299) }] },
      { label: "S009", known: 1, faults: [{ kind: "spike", from: hour(40), to: hour(40) }] },
      { label: "S000", known: 0.75, faults: [] },
    ]);
    expect(checkSummary(check)).toContain(`S002 needs repair.\n  S002 has read 2 °C too high since ${hour(120)}`);
  });

  it.each([
    [rows.map((row) => row.slice(0, 2)), /at least 3 sensors/],
    [rows.slice(0, 20), /at least 48 hours/],
  ])("says when there is too little to tell", async (data, text) => {
    const { check } = await checkFile("/a.csv", { files: filesOf(data) });
    expect(check.notices).toMatchObject([{ code: "too-few-to-check", text: expect.stringMatching(text) }]);
  });

  it("refuses data without time", async () => {
    const files = memoryFiles({
      "/a.csv": ["id,x,y,rain", ...range(0, 9).map((i) => `p${i},${i},${(i * i) % 7},${i / 2}`)].join("\n"),
    });
    await expect(checkFile("/a.csv", { files })).rejects.toThrow("a.csv: a check needs readings in time");
  });
});

describe("discard", () => {
  it("is drafted from the check, and a sensor that needs repair is not picked", async () => {
    const study = JSON.parse((await draftStudy("/a.csv", filesOf(sick))).text);
    expect([study.signal.discard, study.factors[1].exclude]).toEqual([discard, ["S002"]]);
    expect((await resultOf(sick, study)).warnings.join()).toMatch(/S002, S007, S009 are discarded.*repair: S002\./);
    expect(JSON.parse((await draftStudy("/a.csv", filesOf(rows))).text).signal.discard).toBeUndefined();
  });

  it.each([
    ["labels", discard],
    [
      "indices",
      [
        { node: 2, from: 120 },
        { node: 7, from: 250, to: 299 },
        { node: 9, from: 40, to: 40 },
      ],
    ],
    [
      "other times",
      [
        { node: "S002", from: "2024-01-05T23:30", to: "2024-01-17" },
        ...discard.slice(1),
        { node: "S001", to: "2020-01-01" },
      ],
    ],
  ])("by %s is the same as gaps", async (_, discard) => {
    const [found, expected] = [await resultOf(sick, studyOf({ discard })), await resultOf(blank, studyOf())];
    expect([found.factors, found.evaluation]).toEqual([expected.factors, expected.evaluation]);
  });

  it("is offered to a study without it, which meanwhile uses every reading", async () => {
    const { notices, evaluation } = await resultOf(sick, studyOf());
    const [discarded, kept] = notices
      .find(({ code }) => code === "faulty-sensors")!
      .remedies!.map((fix: any) => editedCopy(studyOf(), fix.edits));
    expect(discarded.signal!.discard).toEqual(discard);
    const trusting = await resultOf(sick, kept);
    expect(trusting.evaluation).toEqual(evaluation);
    expect(trusting.notices.map(({ code }) => code)).not.toContain("faulty-sensors");
  });

  it("is undone and redone by the Health view's edits, the user's own periods too", async () => {
    const viewOf = async (study: object) => healthView(await checkFile("/a.sampler.json", optionsOf(sick, study)));
    let study = studyOf({ discard: [{ node: "S004", to: 9, why: "moved" }] });
    study = editedCopy(study, (await viewOf(study)).discardAll);
    expect([study.signal.discard.slice(1), study.factors[1].exclude]).toEqual([discard, ["S002"]]);
    for (const label of ["S002", "S004"]) {
      const [episode] = (await viewOf(study)).sensors.find((sensor) => sensor.label === label)!.episodes;
      expect(episode.isDiscarded).toBe(true);
      study = editedCopy(study, episode.edits);
    }
    expect([study.signal.discard, study.factors[1].exclude]).toEqual([discard.slice(1), undefined]);
  });

  it.each([
    [{ node: "S099" }, /sites has no node "S099"/],
    [{ node: "S001", from: "soon" }, /"soon" is not one of the time/],
    [{ node: "S001", from: 30, to: 20 }, /before it begins/],
    [{ node: "S001", channel: "rain" }, /no channel "rain"/],
  ])("%j is refused", (period, reason) =>
    expect(resultOf(rows, studyOf({ discard: [period] }))).rejects.toThrow(reason),
  );
});

describe("estimate", () => {
  const estimated = (data: Rows, keys = {}) =>
    estimateStudy("/a.sampler.json", { ...optionsOf(data, studyOf()), ...keys });

  it("replaces lasting faults as it would fill gaps, and keeps a spike at its own place", async () => {
    const [found, expected] = [await estimated(sick), await estimated(blank)];
    expect([...found.values.data]).toEqual([...expected.values.data.with(40 * 12 + 9, 60)]);
    expect([...found.deviations.data]).toEqual([...expected.deviations.data.with(40 * 12 + 9, 0)]);
    expect(found.values.data[270 * 12 + 7]).toBeCloseTo(rows[270][7], 0);
    expect(found.notices.map(({ text }) => text).join()).toContain("S007 was stuck at 7 °C");
  });

  it("trusts the readings on request", async () => {
    expect([...(await estimated(sick, { trustReadings: true })).values.data]).toEqual(sick.flat());
  });
});
