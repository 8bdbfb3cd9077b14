import { describe, expect, test } from "vitest";
import { uniformSource } from "../../src/core/random";
import { range } from "../../src/core/tensor";
import { datasetOf } from "../../src/dataset/signal-arrays";
import { createReader } from "../../src/infer/files/reader";
import { sentinelsOf } from "../../src/infer/suspicions/sentinels";
import { loadReadings } from "../../src/study/field-readings";
import { memoryFiles } from "../support/files";
import { HOUR, lines, stamp, value } from "../support/forms";
import { load } from "../support/load";

const long = (text: string, keys = {}) =>
  load({ "/a.csv": text }, { signal: { file: "a.csv", layout: "long", columns: [1, 2], values: [3], ...keys } });
const wide = (rows: unknown[][], keys = {}, study = {}) =>
  load(
    {
      "/a.csv": lines(
        `time,${rows[0].map((_, s) => `s${s}`)}`,
        rows.map((row, t) => `${stamp(t, HOUR, "YYYY-MM-DD hh:mm")},${row}`),
      ),
    },
    { signal: { file: "a.csv", ...keys }, ...study },
  );
const field = (steps: number, at = value) => range(0, steps).map((t) => range(0, 5).map((s) => at(t, s)));

describe("a long table", () => {
  test.each([
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Monday Tuesday Wednesday Thursday Friday",
    "janvier février mars avril août",
    "Mo Di Mi Do Fr Sa So",
  ])("keeps %s in the calendar's order", async (names) => {
    const { factors } = await long(
      lines(
        "t,s,v",
        names
          .split(" ")
          .sort()
          .map((name) => `${name},a,1`),
      ),
    );
    expect(factors[0].labels!.join(" ")).toBe(names);
  });

  test("merges repeats only as it is told to", async () => {
    const text = "t,s,v\n1,a,1\n1,a,2\n1,a,6\n1,a,\n2,a,5\n";
    await expect(long(text)).rejects.toThrow(/line 3: 1, a is a duplicate of line 2/);
    expect((await long(text, { repeats: "mean" })).values).toEqual([3, 5]);
    expect((await long(text, { repeats: "first" })).values).toEqual([1, 5]);
    expect((await long(text, { repeats: "mean", missing: [6] })).values).toEqual([1.5, 5]);
  });

  test.each([1, -1])("in local time has even steps through both clock changes, in either order (%d)", async (order) => {
    const { format } = new Intl.DateTimeFormat("sv", {
      timeZone: "Europe/Berlin",
      dateStyle: "short",
      timeStyle: "short",
    });
    const hours = range(0, 5400);
    const rows = hours.flatMap((t) => ["a", "b"].map((site) => `${format(Date.UTC(2021, 2, 26, t))},${site},${t}`));
    const text = lines("t,s,v", order > 0 ? rows : rows.reverse());
    await expect(long(text)).rejects.toThrow(/clock change/);
    const { factors, values } = await long(text, { clockChanges: true });
    expect(values).toEqual(hours.flatMap((t) => [t, t]));
    expect([...factors[0].times!]).toEqual(hours.map((t) => Date.UTC(2021, 2, 26, t + 1)));
  });

  test("with a row per month leaves out the days that a month lacks", async () => {
    const rows = [1, 2].map((month) => `a,2021,${month},${range(1, 32).map((day) => 100 * month + day)}`);
    const keys = { columns: [{ year: 2, month: 3 }, 1], values: range(4, 35), across: "days" };
    const { factors, values } = await long(lines(`s,y,m,${range(1, 32).map((day) => `d${day}`)}`, rows), keys);
    expect([factors[0].size, factors[0].labels!.at(-1), values[31], values.at(-1)]).toEqual([
      59,
      "2021-02-28",
      201,
      228,
    ]);
  });

  test("names the file and the line of a fault in a folder", async () => {
    const files = { "/d/a.csv": "t,v\n1,2\n2,3\n", "/d/b.csv": "v,t\n4,1\nx,2\n" };
    const signal = { file: "d", layout: "folder", columns: ["t", "(file)"], values: ["v"] };
    await expect(load(files, { signal })).rejects.toThrow(/^b.csv, line 3: "x"/);
    expect((await load(files, { signal: { ...signal, missing: ["x"] } })).values).toEqual([2, 4, 3, NaN]);
  });
});

test("means come from the history alone, in whatever order the file has it", async () => {
  const rows = range(0, 8).map((t) => `2020-01-0${t + 1},${t < 4 ? "1,2,3" : "30,10,20"}`);
  const factors = [{ name: "days" }, { name: "sites", graph: { kind: "knn", k: 1, from: "signal-mean" } }];
  for (const order of [rows, rows.toReversed()]) {
    const data = await load(
      { "/a.csv": lines("t,a,b,c", order) },
      { signal: { file: "a.csv" }, factors, history: { factor: "days", fraction: 0.5 } },
    );
    expect([...data.factors[1].points!.coordinates.data]).toEqual([1, 2, 3]);
  }
});

test("a node with data on one side of the history's end stays", async () => {
  const { factors } = await wide(
    field(8, (t, s) => ((s === 1 && t < 4) || (s === 2 && t >= 4) ? NaN : 1)),
    {},
    { history: { factor: "hours", fraction: 0.5 } },
  );
  expect([factors[1].size, factors[1].exclude]).toEqual([5, []]);
});

describe("quality", () => {
  const codesIn = (data: number[]) =>
    sentinelsOf({ shape: [data.length, 1], data: Float64Array.from(data) }).map(({ value }) => value);
  const usual = field(60).flat();
  const random = uniformSource(3);

  test.each([
    [[-9999]],
    [[1e20]],
    [[1.7976931348623157e308]],
    [[999.9, -99.9]],
    [[-9999, -999]],
    [[-32768]],
    [[-512, -512, -512]],
  ])("%j among temperatures means no value", (codes) => {
    expect(codesIn([...usual, ...codes])).toEqual([...new Set(codes)]);
  });

  test.each([
    ["one far reading", [...usual, 512]],
    ["a humidity of 99", range(40, 100)],
    ["a pressure of 999", range(999, 1030)],
    ["ratings", [1, 1, 1, 4, 5, 5, 5]],
    ["rain", range(0, 3000).map(() => (random() < 0.7 ? 0 : Math.round(-60 * Math.log(random()) ** 3) / 10))],
  ])("%s holds no sentinel", (_, data) => expect(codesIn(data)).toEqual([]));

  test("`stuck` makes a long run of one value a gap", async () => {
    const rows = field(200, (t, s) => (s === 2 && t >= 50 && t < 110 ? 17.77 : value(t, s)));
    const mended = await wide(rows, { stuck: 12 });
    expect([mended.values, mended.warnings]).toEqual([rows.flat().map((own) => (own === 17.77 ? NaN : own)), []]);
  });

  test.each([
    [
      "sunshine",
      (t: number, s: number) => Math.max(0, Math.round((800 + 9 * s) * (0.5 + Math.sin((t * Math.PI) / 12)))),
    ],
    ["rain", () => (random() < 0.7 ? 0 : +(-5 * Math.log(random())).toFixed(1))],
    ["a saturated humidity", (t: number, s: number) => Math.min(100, Math.round(95 + 20 * Math.sin(t / 15 + s)))],
  ])("%s is neither an outage nor stuck", async (_, at) => expect((await wide(field(240, at))).warnings).toEqual([]));

  test("distances that a study takes for weights get a notice, and similarities none", async () => {
    const x = [0, 1, 3, 10, 12, 13, 30, 31];
    const noticed = async (of: (d: number) => number) =>
      (
        await load(
          { "/g.csv": lines(x.map((a) => x.map((b) => (a === b ? 0 : of(Math.abs(a - b)))).join())) },
          { factors: [{ name: "n", graph: { kind: "file", file: "g.csv" } }] },
        )
      ).warnings.length;
    expect([
      await noticed((d) => d),
      await noticed((d) => 1 / d),
      await noticed((d) => 1 - d / 100),
      await noticed((d) => Math.exp(-d / 5)),
    ]).toEqual([1, 0, 0, 0]);
  });
});

describe("readings", () => {
  const factors = [
    {
      name: "hours",
      size: 2,
      labels: ["2020-01-01 00:00", "2020-01-01 01:00"],
      times: Float64Array.of(0, HOUR),
      selected: [0, 1],
      whole: true,
      dateOrder: undefined,
    },
    {
      name: "sites",
      size: 3,
      labels: ["a", "b", "c"],
      times: null,
      selected: [0, 2],
      whole: false,
      dateOrder: undefined,
    },
  ];
  const read = (text: string, source?: any) =>
    loadReadings("/r.csv", factors, null, memoryFiles({ "/r.csv": text }), () => {}, source);

  test("of a rotating plan bring their own, later steps", async () => {
    const { values, times } = await read(
      "hours,sites,value\n2021-05-01 01:00,c,2\n2021-05-01 00:00,a,1\n2021-05-01 02:00,a,3\n",
    );
    expect([[...values.data], [...times[0]!]]).toEqual([
      [1, NaN, NaN, 2, 3, NaN],
      range(0, 3).map((h) => Date.UTC(2021, 4, 1, h)),
    ]);
  });

  test("may come in the layout of the study's own data", async () => {
    const source = {
      file: "old.csv",
      layout: "long",
      columns: [{ date: "Tag", hour: "Std" }, "Nr"],
      values: ["Wert"],
      where: { Art: ["T"] },
    };
    const { values } = await read(
      "Nr,Art,Tag,Std,Wert\na,T,2021-05-01,0,1\na,F,2021-05-01,0,80\nc,T,2021-05-01,0,2\nc,T,2021-05-01,1,-9999\na,T,2021-05-01,1,3\n",
      source,
    );
    expect([...values.data]).toEqual([1, 2, 3, NaN]);
  });

  test("that read two ways are refused without a word of study keys", async () => {
    await expect(read('hours,sites,value\n1,a,"1,234"\n')).rejects.toThrow(
      /line 2: "1,234" may mean 1234 or 1.234\. Mend it: use the plan's/,
    );
  });
});

describe("arrays in memory", () => {
  const factors: any = [
    { name: "days", graph: { kind: "path" } },
    { name: "sites", graph: { kind: "knn", k: 1, from: "signal" }, include: ["b"] },
  ];
  const axes = [
    { times: [new Date("2020-01-02"), new Date("2020-01-01")] },
    {
      labels: ["a", "b"],
      coordinates: [
        [0, 0],
        [1, 0],
      ],
    },
  ];

  test("are sorted and joined as a file is", async () => {
    const {
      signal,
      factors: [days, sites],
    } = await fromArrays(
      {
        values: [
          [1, null],
          [3, 4],
        ],
        axes,
        unit: "K",
      },
      { factors },
    );
    expect([signal!.values.shape, [...signal!.values.data], signal!.units]).toEqual([[2, 2, 1], [3, 4, 1, NaN], ["K"]]);
    expect([days.labels![0], sites.role, sites.include]).toEqual(["2020-01-01T00:00:00", "place", [1]]);
  });

  test("are refused where they are ragged, or their labels too few", async () => {
    await expect(fromArrays({ values: [[1, 2], [3]], axes }, { factors })).rejects.toThrow(
      /values\[1\] must be a list of 2/,
    );
    await expect(
      fromArrays(
        {
          values: [
            [1, 2, 3],
            [3, 4, 5],
          ],
          axes,
        },
        { factors },
      ),
    ).rejects.toThrow(/2 labels for 3 sites/);
  });
});

function fromArrays(arrays: any, study: any) {
  return datasetOf(
    arrays,
    study,
    createReader("/", memoryFiles({}), () => {}),
  );
}
