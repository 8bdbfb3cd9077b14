import { describe, expect, test } from "vitest";
import { range } from "../../src/core/tensor";
import { flagsCsv } from "../../src/study/output/flags";
import {
  columnsOf,
  design,
  distance,
  field,
  hour,
  inField,
  learned,
  mapped,
  nearest,
  site,
  time,
  wide,
} from "../support/field";

const { rows, xy } = field(600, 30, { level: 15, reach: 0.6, memory: 0.7 });
const future = rows.slice(300);

describe.each([
  ["learned", learned(10)],
  ["smooth", learned(10, { factors: [time, { name: "sites", model: "smooth", graph: nearest }] })],
  [
    "bandlimited, without a history",
    { factors: [time, { name: "sites", graph: nearest, bandwidth: 6 }], budget: { perFactor: ["all", 10] } },
  ],
])("faulty readings under a %s model", async (_, study) => {
  const { run, picked } = await design(wide(rows), study, xy);
  const read = (fault: (value: number, t: number) => number, column = 3, options = {}) =>
    inField(
      run,
      wide(
        mapped(columnsOf(future, picked), (value, t, i) => (i === column ? fault(value, t) : value)),
        range(300, 600),
        picked,
      ),
      options,
    );
  const rest = range(0, 30).filter((node) => node !== picked[3]);

  test.each([
    ["stuck", 0, 299, () => 85],
    ["stuck", 100, 299, () => 15.5],
    ["offset", 150, 299, (value: number) => value + 4],
    ["spike", 40, 40, (value: number) => value + 12],
    ["spike", 40, 40, () => 3e9],
  ])("are named, and count as gaps, but a spike stays at its own place: %s from %i", async (kind, from, to, fault) => {
    const during = (other: (value: number) => number) => (value: number, t: number) =>
      t >= from && t <= to ? other(value) : value;
    const [faulty, blank] = [await read(during(fault)), await read(during(() => NaN))];
    expect(faulty.suspects).toMatchObject([
      { kind, label: site(picked[3]), period: [hour(300 + from), hour(300 + to)] },
    ]);
    expect(distance(faulty.mean, blank.mean, rest)).toBeLessThan(1e-9);
    expect(faulty.mean[to][picked[3]]).toBe(
      kind === "spike" ? fault(future[to][picked[3]]) : blank.mean[to][picked[3]],
    );
    expect(faulty.warnings.join()).toContain(site(picked[3]));
  });

  test("are used as they are on request, and sound ones always", async () => {
    const trusted = await read(() => 85, 3, { trustReadings: true });
    expect(trusted.suspects).toEqual([]);
    expect(distance(trusted.mean, future, rest)).toBeGreaterThan(3);
    expect((await read((value) => value)).suspects).toEqual([]);
  });
});

test("two sensors that fail at once are both found, and listed by period", async () => {
  const { run, picked } = await design(wide(rows), learned(10));
  const readings = mapped(columnsOf(future, picked), (value, t, i) =>
    i === 1 && t >= 50 ? 0 : i === 6 && t >= 100 ? value - 5 : value,
  );
  const { suspects } = await inField(run, wide(readings, range(300, 600), picked));
  const row = (i: number, kind: string, from: number) =>
    `${site(picked[i])},${site(picked[i])},value,${kind},${hour(300 + from)},${hour(599)},${300 - from}`;
  expect(flagsCsv(suspects, null).trim().split("\n")).toEqual([
    "sensor,name,channel,kind,from,to,readings",
    row(1, "stuck", 50),
    row(6, "offset", 100),
  ]);
});

test("a brief departure that ends at once is a fault, and one that ebbs is local weather", async () => {
  const { run, picked } = await design(wide(rows), learned(10));
  const { spread, precision, widths } = run.design.campaign.screen!;
  const height = (5.5 * spread[3] * widths[3]) / Math.sqrt(precision.data[3 * 11]);
  const suspectsOf = async (share: (t: number) => number) => {
    const readings = mapped(columnsOf(future, picked), (value, t, i) => value + (i === 3 ? height * share(t) : 0));
    return (await inField(run, wide(readings, range(300, 600), picked))).suspects;
  };
  const ebbing = (steps: number) => (t: number) =>
    Math.max(0, Math.min(1, (t - 99) / steps, (135 + steps - t) / steps));
  expect(await suspectsOf(ebbing(1))).toMatchObject([{ kind: "offset", label: site(picked[3]) }]);
  expect(await suspectsOf(ebbing(8))).toEqual([]);
});

test("weather that moves every sensor blames none, and widens the error bars", async () => {
  const { run, picked, sigma, others } = await design(wide(rows), learned(10));
  const storm = await inField(
    run,
    wide(
      mapped(columnsOf(future, picked), (value) => 15 + 4 * (value - 15)),
      range(300, 600),
      picked,
    ),
  );
  expect(storm.suspects.reduce((sum, { readings }) => sum + readings, 0)).toBeLessThan(30);
  expect(storm.sigma[9][others[0]]).toBeGreaterThan(2.5 * sigma()[9][others[0]]);
});

test.each([45, -999, -9999, 9.96921e36, -1.7976931e308])(
  "outliers of %d in the history steer neither picks nor errors",
  async (outlier) => {
    const withCells = (cell: number) =>
      wide(mapped(rows, (value, t, i) => (["20,3", "70,11", "110,20"].includes(`${t},${i}`) ? cell : value)));
    const [blank, dirty] = [await design(withCells(NaN), learned(8)), await design(withCells(outlier), learned(8))];
    expect(dirty.picked).toEqual(blank.picked);
    expect(dirty.result.evaluation).toEqual(blank.result.evaluation);
    expect(dirty.codes).toContain("history-outliers");
  },
);

test("a heavy tail is no outlier", async () => {
  const { codes } = await design(wide(mapped(rows, (value) => Math.exp(1.2 * (value - 15)))), learned(8));
  expect(codes).not.toContain("history-outliers");
});

test("a slow signal that drifts away from a short history blames no sensor, and a sensor that drifts is still found", async () => {
  const slow = field(1500, 30, { memory: 0.998, noise: 0.05 }).rows;
  const { run } = await design(wide(slow), learned(12, { history: { factor: "time", fraction: 0.3 } }));
  const flagged = run.tested!.estimate.suspects.reduce((sum, { steps }) => sum + steps.length, 0);
  expect(flagged).toBeLessThan(0.02 * run.design.result.samples);
  const sound = await design(wide(rows), learned(10));
  const drifting = mapped(columnsOf(future, sound.picked), (value, t, i) => value + (i === 2 ? t / 60 : 0));
  const { suspects } = await inField(sound.run, wide(drifting, range(300, 600), sound.picked));
  expect(new Set(suspects.map(({ node }) => node))).toEqual(new Set([sound.picked[2]]));
  expect(suspects.reduce((sum, { readings }) => sum + readings, 0)).toBeGreaterThan(180);
});

test.each([16, 30, 60])("a history of %i steps does not take what it has not seen for a fault", async (steps) => {
  for (const seed of range(1, 9)) {
    const { codes } = await design(
      wide(field(4 * steps, 12, { seed, memory: 0.9 }).rows),
      learned(4, { history: { factor: "time", fraction: 0.25 } }),
    );
    expect(codes).not.toContain("suspect-readings");
  }
});
