// The synthetic tables of meaning/, as spreadsheets, pandas, NumPy and R save them again.
import { describe, expect, test } from "vitest";
import { range } from "../../src/core/tensor";
import { drafted, folderFiles } from "../support/drafted";
import { inField } from "../support/field";
import { load } from "../support/load";
import { csv, expectSame, inColumns, meaningOf, type Rows, rowsOf, shuffled } from "../support/resaved";

const [LONG, WIDE, ACROSS] = ["long-with-positions/data.csv", "record-column/data.csv", "stations-as-rows/data.csv"];
const [MARKERS, EDGES, PLACES] = [
  "mocap-flat-xyz/markers.csv",
  "edge-list-long-ids/edges.csv",
  "sentinel-9999/stations.csv",
];

const CLOCKED = "long-date-and-time/data.csv";

const mirrored = (rows: Rows) => rows.map((row) => row.toReversed());
const indexed = (rows: Rows) => rows.map((row, r) => [r ? String(r - 1) : "", ...row]);
const renamed = (change: (name: string) => string) => (rows: Rows) => rows.with(0, rows[0].map(change));
const withColumn = (rows: Rows, cell: (sum: number) => string) =>
  rows.map((row, r) => [...row, r ? cell(row.slice(2).reduce((sum, value) => sum + +value, 0)) : "Razem"]);
/** A time column before each sensor. The last sensor's is ahead by some rows. */
const paired = (rows: Rows, ahead: number) =>
  rows.map((row, r) =>
    row.slice(2).flatMap((cell, s) => [r ? (rows[r + (s < 8 ? 0 : ahead)]?.[0] ?? "") : `time ${s}`, cell]),
  );
const dayCount = (date: string) => String(Date.parse(date) / 86_400_000 + 25_569);
const compact = (date: string) => +date.replaceAll("-", "");
const read = (rows: Rows, answer?: string) => drafted({ "/data.csv": csv(rows) }, "data.csv", answer);
const codes = ({ notices }: { notices: { code: string }[] }) => notices.map(({ code }) => code);

describe("a table means the same", () => {
  const cases: [string, string, (rows: Rows) => Rows][] = [
    ["with dates as 20210301.0", LONG, inColumns([4], (date) => `${compact(date)}.0`)],
    ["with dates as 2.0210301e+7", LONG, inColumns([4], (date) => compact(date).toExponential())],
    ["with dates as 20,210,301", LONG, inColumns([4], (date) => compact(date).toLocaleString("en-US"))],
    ["with some dates as day counts", LONG, inColumns([4], (date) => (+date.slice(8) < 13 ? dayCount(date) : date))],
    ["with dates as Unix time", "wide-date-and-time/data.csv", inColumns([0], (date) => String(Date.parse(date)))],
    [
      "with R's row names, which have no heading",
      LONG,
      (rows) => rows.map((row, r) => (r ? [String(r), ...row] : row)),
    ],
    ["with a column of totals", WIDE, (rows) => withColumn(rows, (sum) => sum.toFixed(1))],
    ["with a column of means", WIDE, (rows) => withColumn(rows, (sum) => (sum / 9).toFixed(2))],
    ["with the time before each sensor", WIDE, (rows) => paired(rows, 0)],
    [
      "with times as fractions of a day",
      CLOCKED,
      (rows) => inColumns([1], (time) => String(parseInt(time) / 24))(rows),
    ],
    [
      "with AM and PM in a column",
      CLOCKED,
      (rows) =>
        rows.map((row, r) =>
          row.toSpliced(
            1,
            1,
            ...(r ? [`${parseInt(row[1]) % 12 || 12}:00`, row[1] < "12" ? "AM" : "PM"] : ["time", "half"]),
          ),
        ),
    ],
    [
      "with the end of each day before its start",
      LONG,
      (rows) => rows.map((row, r) => [r ? new Date(Date.parse(row[4]) + 86_400_000).toISOString() : "End", ...row]),
    ],
    ["with years as 2,021", "date-parts/data.csv", inColumns([0], () => "2,021")],
    ["with day counts as headings", ACROSS, renamed((name) => (/^\d/.test(name) ? dayCount(name) : name))],
    ["with R's names for dates", ACROSS, renamed((name) => name.replace(/^(\d+)-(\d+)-/, "X$1.$2."))],
    ["with its dates before its stations", ACROSS, mirrored],
    ["with z before x, and the frame last", MARKERS, mirrored],
    ["with its frames out of order", MARKERS, shuffled],
    ["with the last frame first", MARKERS, ([heading, ...rows]) => [heading, ...rows.reverse()]],
    ["with its record numbers out of order", WIDE, shuffled],
    ["with pandas' index out of order", WIDE, (rows) => shuffled(indexed(rows))],
    ["with pandas' index out of order", "long-several-parameters/data.csv", (rows) => shuffled(indexed(rows))],
    [
      "with the parts of its dates in another language and order",
      "date-parts/data.csv",
      (rows) =>
        shuffled(rows.with(0, ["mwaka", "mwezi", "siku", ...rows[0].slice(3)])).map(([y, m, ...rest]) => [
          m,
          ...rest,
          y,
        ]),
    ],
    ["with its ends as NumPy writes them", EDGES, inColumns([0], (id) => (+id).toExponential(18))],
    ["with its ends as 610,037", EDGES, inColumns([0, 1], (id) => (+id).toLocaleString("en-US"))],
    ["with its indices as 3.0", "asymmetric-list-draft/distance.csv", inColumns([0, 1], (id) => `${id}.0`)],
    ["without the first row's latitude", LONG, inColumns([1], (cell, row) => (row === 1 ? "NA" : cell))],
    ["with positions that waver", LONG, inColumns([1], (cell, row) => (row % 48 === 1 ? cell : `${cell}0${row % 7}`))],
    ["with a remark in one row", WIDE, (rows) => rows.map((row, r) => [...row, ["remark", "cleaned"][r % 47] ?? ""])],
    ["with a note below it that is padded", WIDE, (rows) => [...rows, rows[0].map((_, c) => (c ? "" : "End"))]],
    [
      "with few units in its row of them",
      MARKERS,
      (rows) =>
        rows.toSpliced(
          1,
          0,
          rows[0].map((_, c) => (c === 1 ? "mm" : "-")),
        ),
    ],
    [
      "with hemispheres under unknown headings",
      PLACES,
      ([, ...rows]) => [["kituo", "a", "b"], ...rows.map(([id, lat, lon]) => [id, `${lon}°E`, `${lat}°N`])],
    ],
  ];
  test.each(cases)("%s (%s)", async (_, path, change) => void (await expectSame(path, change)));

  test.each([LONG, ACROSS, PLACES])("with a row of totals in any language, which is reported (%s)", async (path) => {
    const totals = ([heading, ...rows]: Rows) =>
      heading.map((_, c) => (c ? String(rows.reduce((sum, row) => sum + +row[c], 0) || "") : "Yhteensä"));
    expect(codes(await expectSame(path, (rows) => [...rows, totals(rows)]))).toContain("text-lines");
  });

  test.each([
    ["toa5-header/narrow.csv", (text: string) => text.replace(/\r?\n(?!"TOA5)(.*)/g, "\n$1,")],
    ["toa5-header/logger.csv", (text: string) => `Mast 4\n\n${text}`],
    ["date-parts-short/data.txt", (text: string) => text.replace(/ (?=ST02|16\.2)/g, "\xa0")],
    [
      "mocap-marker-header/markers.csv",
      (text: string) => text.replace(/^(?!Traj|100,,).+/gm, (line) => String(line.split(",").reverse())),
    ],
  ])("%s, padded, titled, pasted or mirrored", async (path, change) => {
    const [folder, name] = path.split("/");
    const text = new TextDecoder().decode(folderFiles(`meaning/${folder}`)[`/${name}`]).trim();
    const [before, after] = await Promise.all([text, change(text)].map((own) => drafted({ [`/${name}`]: own }, name)));
    expect(meaningOf(after)).toEqual(meaningOf(before));
  });

  test.each<[string, (rows: Rows) => Rows]>([
    ["capitals", renamed((name) => name.toUpperCase())],
    ["the month first", inColumns([0], (time) => time.replace(/(\d+)-0(\d)-0(\d)/, "$2/$3/$1"))],
    ["day counts", inColumns([0], (time) => dayCount(`${time}Z`))],
    ["remarks", (rows) => rows.map((row, r) => [...row, r ? "checked" : "remarks"])],
  ])("in a folder of which one file has %s", async (_, change) => {
    const files = Object.entries(folderFiles("meaning/file-per-station/sites")).map(([name, bytes]) => [
      `/sites${name}`,
      bytes,
    ]);
    const text = new TextDecoder().decode(files[1][1] as Uint8Array).trim();
    const changed = csv(change(text.split(/\r?\n/).map((line) => line.split(","))));
    const [before, after] = [files, files.with(1, [files[1][0], changed])].map((own) =>
      drafted(Object.fromEntries(own), "sites"),
    );
    expect(meaningOf(await after)).toEqual(meaningOf(await before));
  });
});

test("readings of later frames give one estimate, whatever their order", async () => {
  const rows = rowsOf(WIDE).map((row, r) => [r ? String(r) : "frame", ...row.slice(2)]);
  const run = await (await read(rows)).run();
  const later = inColumns([0], (frame) => String(+frame + 100))(rows);
  const [inOrder, mixed] = await Promise.all([later, shuffled(later)].map((own) => inField(run, csv(own))));
  expect(mixed.signal).toEqual(inOrder.signal);
  await expect(inField(run, "frames,sensors,value\n")).rejects.toThrow("it has a header but no rows");
});

test.each([
  ["falling years", (t: number) => String(1960 + t), (order: number[]) => order.toReversed()],
  ["R's years", (t: number) => `X${1960 + t}`, (order: number[]) => order],
  ["years with codes", (t: number) => `${1960 + t} [YR${1960 + t}]`, (order: number[]) => order],
  ["numbered steps sorted as text", (t: number) => `t${t}`, (order: number[]) => order.toSorted()],
])("headings that are %s are the steps, in their order", async (kind, name, ordered) => {
  const order = ordered(range(0, 48));
  const rows = rowsOf(ACROSS).map((row, r) => [
    ...row.with(0, r ? row[0] : "country").slice(0, kind.includes("years") ? 1 : 3),
    ...order.map((t) => (r ? row[3 + t] : name(t))),
  ]);
  const { factors, values } = await read(rows);
  expect([factors.map(({ role }) => role === "time"), factors[1].labels]).toEqual([
    [false, true],
    range(0, 48).map(name),
  ]);
  expect(values).toEqual((await read(rowsOf(ACROSS))).values);
});

test("rows that change slowly keep the file's order, whatever their IDs", async () => {
  const rows = rowsOf(WIDE).map((row, r) => [r ? String(400_000 + ((r * 7919) % 1000)) : "", ...row.slice(2)]);
  const [{ role, labels }] = (await read(rows)).factors;
  expect([role, labels]).toEqual(["time", rows.slice(1).map(([id]) => id)]);
});

test("a word in a code page is not taken for UTF-8 because a part of it could be", async () => {
  const text = csv(inColumns([2], (id) => (id === "ST01" ? "\xba\xd9\xb7\xc6\xbf\xcf\xbc\xc6" : id))(rowsOf(CLOCKED)));
  const { factors } = await drafted({ "/a.csv": Buffer.from(text, "latin1") }, "a.csv", "嘿菲肯计 (gb18030)");
  expect(factors[1].labels).toContain("嘿菲肯计");
});

test("times of day without a date are all kept", async () => {
  const { sizes } = await read(inColumns([0], (time) => time.slice(11))(rowsOf(WIDE)));
  expect(sizes).toEqual([48, 9]);
});

test("the plan for data with a named zone goes on in that zone", async () => {
  const { design } = await (await read(inColumns([0], (time) => `${time} CET`)(rowsOf(WIDE)))).run();
  expect(design.campaign.axes[0].labels![0]).toBe("2021-03-03 00:00 CET");
});

test("weights that happen to count up are weights", async () => {
  const { factors } = await read([["from", "to", "weight"], ...range(0, 6).map((i) => [i, i + 1, i + 2].map(String))]);
  expect([...new Set(factors[0].graph!.weights.values)]).toEqual(range(2, 8));
});

test("named columns beside numbered rows are no steps, though both change smoothly", async () => {
  const rows = range(0, 48).map((t) =>
    [t + 900, ...range(0, 12).map((s) => (s + 9 * Math.sin(t / 8)).toFixed(2))].map(String),
  );
  const { factors } = await read([["id", ...range(0, 12).map((s) => `S${s}`)], ...rows]);
  expect(factors.map(({ role }) => role)).toEqual(["time", "item"]);
});

test("a record may hold text of many megabytes", async () => {
  const records = [1, 2, 3].map((id) => ({ id: `S${id}`, x: id, y: id * id, note: id > 1 ? "" : "a".repeat(2e7) }));
  expect((await drafted({ "/a.json": JSON.stringify(records) }, "a.json")).sizes).toEqual([3]);
});

describe("in a long table", () => {
  test("dates that are not understood, and so are sorted as text, are reported", async () => {
    const rows = inColumns([4], (date) => date.replace(/20(..)-(..)-(..)/, "$3-$2-$1"))(rowsOf(LONG));
    expect(codes(await read(rows))).toEqual(["text-order"]);
  });

  test.each(["#N/A", "Total"])("a station called %s is reported", async (name) => {
    expect(codes(await read(inColumns([2], (id) => (id === "ST09" ? name : id))(rowsOf(CLOCKED))))).toEqual([
      "stray-labels",
    ]);
  });

  test("fractions name the nodes where nothing else does", async () => {
    const rows = rowsOf("long-date-and-time/data.csv").map(([date, time, id, value], r) =>
      r ? [`${date} ${time}`, `${id.slice(2)}.25`, value] : ["time", "km", "speed"],
    );
    const { sizes, values } = await read(rows);
    expect([sizes, [...values.slice(0, 2)]]).toEqual([
      [48, 9],
      [15, 16.2],
    ]);
  });

  test("an index that follows the values is not taken for them, though it comes first", async () => {
    const rows = rowsOf(LONG).map((row, r) => row.toSpliced(5, 0, r ? String(Math.round(9 * +row[5])) : "AQI"));
    expect((await read(rows)).study.signal.values).toEqual(["TMAX"]);
  });

  test("a quantity's column is found after the hours, which may run backwards", async () => {
    const hours = range(1, 25).reverse();
    const rows = range(0, 12).map((r) => {
      const [day, station, isOzone] = [1 + (r >> 2), r & 1, r & 2];
      const cells = hours.flatMap((hour) => [(isOzone ? 70 : 10) + station + hour / 10, "V"]);
      return [...cells, `2021-03-0${day}`, isOzone ? "o3" : "no2", `S${station}`].map(String);
    });
    const heading = [...hours.flatMap((hour) => [`H${hour}`, `V${hour}`]), "date", "parameter", "station"];
    const { sizes, values } = await read([heading, ...rows]);
    expect([sizes, [...values.slice(0, 4)]]).toEqual([
      [72, 2],
      [10.1, 11.1, 10.2, 11.2],
    ]);
  });
});

describe("what cannot be read as it was", () => {
  const bare = rowsOf(WIDE)
    .slice(1)
    .map((row) => row.slice(2));
  test.each<[string, Rows, RegExp]>([
    [
      "an error in the first row of a table without a heading",
      bare.with(0, bare[0].with(2, "#DIV/0!")),
      /line 1: "#DIV\/0!"/,
    ],
    ["sensors with times of their own", paired(rowsOf(WIDE), 2), /line 2: "time 0" and "time 8" give different times/],
    [
      "readings that are all words",
      inColumns(range(1, 10), (cell) => String(+cell > 17))(rowsOf(WIDE).map((row) => row.toSpliced(1, 1))),
      /line 2: "false" .* and no other cell is/,
    ],
    ["a word in that row", bare.with(0, bare[0].with(0, "about 15.0")), /line 1: "about 15.0"/],
    [
      "a word for a latitude",
      inColumns([1], (cell, row) => (row === 1 ? "#REF!" : cell))(rowsOf(LONG)),
      /line 2: "#REF!"/,
    ],
    ["weights in dollars", inColumns([2], (cell) => `$${cell}`)(rowsOf(EDGES)), /line 2: "\$1.0" in column "weight"/],
    [
      "coordinates with units",
      inColumns([1], (cell) => `${cell} m`)(rowsOf("points-value-first/snapshot.csv")),
      /line 2: "0.0 m"/,
    ],
    [
      "coordinates in brackets",
      inColumns([2], (cell) => `(${cell})`)(rowsOf("points-value-first/snapshot.csv")),
      /line 2: "\(0.0\)"/,
    ],
    [
      "IDs that a spreadsheet has rounded",
      inColumns([2], (id) => (id < "ST05" ? "1.23457E+11" : id))(rowsOf("long-date-and-time/data.csv")),
      /line 3: 1.23457E\+11 is a long ID/,
    ],
  ])("is refused at its line: %s", (_, rows, message) =>
    expect(read(rows, "Stop, so that the file can be mended")).rejects.toThrow(message),
  );

  test("a gap among numbered nodes is reported", async () => {
    const { notices } = await read(inColumns([0], (id, row) => (row === 3 ? "NA" : id))(rowsOf(EDGES)));
    expect(notices.find(({ code }) => code === "stray-labels")?.text).toContain('"NA"');
  });

  test("the months of one year, which could be days, are reported until a key says which", async () => {
    const text = csv([["date", "a", "b"], ...range(1, 13).map((month) => [`${month}/1/2021`, `${month}.5`, "2.5"])]);
    const open = (dateOrder?: string) =>
      load(
        { "/a.csv": text },
        { signal: { file: "a.csv" }, factors: [{ name: "t", graph: { kind: "path" }, dateOrder }, { name: "s" }] },
      );
    expect((await open()).warnings).toEqual([
      expect.stringMatching(/such as 2\/1\/2021, may put the day or the month first/),
    ]);
    const settled = await open("month-first");
    expect([settled.warnings, settled.factors[0].times![1]]).toEqual([[], Date.UTC(2021, 1, 1)]);
  });

  test("days spelt as Mar-25 are not taken for months of years", async () => {
    const day = (r: number) => new Date(Date.UTC(2021, 2, r)).toUTCString().replace(/.*, (..) (...).*/, "$2-$1");
    const [{ labels, times }] = (await read(inColumns([0], (_, r) => day(r))(rowsOf(WIDE)))).factors;
    expect([labels!.slice(30, 32), times]).toEqual([["Mar-31", "Apr-01"], null]);
  });

  test("hours of the day that come again keep their order", async () => {
    const rows = rowsOf(WIDE).map((row, r) => [r ? String((6 * r) % 24) : "hour", ...row.slice(2)]);
    expect((await read(rows, "Keep every row")).values).toEqual((await read(rowsOf(WIDE))).values);
  });

  test("days of the year that start again keep their order", async () => {
    const rows = rowsOf(WIDE).map((row, r) => [r ? String(((r + 339) % 365) + 1) : "day", ...row.slice(2)]);
    expect((await read(rows)).factors[0].labels!.slice(24, 27)).toEqual(["365", "1", "2"]);
  });
});

describe("drafting asks", () => {
  test("which column is the latitude, where nothing shows it", async () => {
    const unnamed = (rows: Rows) => rows.with(0, ["station", "a", "b"]).map(([id, lat, lon]) => [id, lon, lat]);
    const { questions } = await expectSame(PLACES, unnamed, "a");
    expect(questions.map(({ title }) => title)).toEqual(["Which column of stations.csv is the latitude?"]);
  });

  test("whether a station that was moved keeps its first position", async () => {
    const { questions } = await expectSame(
      LONG,
      inColumns([1], (lat, row) => (row > 30 && row <= 48 ? "45.5" : lat)),
    );
    expect(questions.map(({ title }) => title)).toEqual(["The stations do not all keep one position."]);
  });

  const [data, places] = [rowsOf(WIDE), rowsOf(PLACES)];
  test.each([
    [csv(inColumns([0], (id) => id.replace("ST", "no. "))(places)), /stations.csv: its labels \(no. 01, /],
    [`${csv(places)}\n"ST10,1,2`, /stations.csv, line 11: a quotation mark/],
  ])("before it passes over a list of stations (%#)", async (text, message) => {
    const files = { "/data.csv": csv(data), "/stations.csv": text };
    expect((await drafted(files, "data.csv")).questions[0].title).toMatch(message);
    await expect(drafted(files, "data.csv", "Stop, so that the file can be mended")).rejects.toThrow(message);
  });

  test.each([
    ["X2201600", "2201600"],
    ["Le.Mans.", "Le Mans-"],
  ])("nothing where R has made %s of %s", async (theirs, own) => {
    const files = {
      "/data.csv": csv(renamed((name) => name.replace("ST0", theirs))(data)),
      "/stations.csv": csv(inColumns([0], (id) => id.replace("ST0", own))(places)),
    };
    const { factors, questions } = await drafted(files, "data.csv");
    expect([questions, [...factors[1].points!.coordinates.data.slice(0, 2)]]).toEqual([[], [45, 8]]);
  });

  test("which spelling is right, where the text is in a code page other than the Western", async () => {
    // "Нуву" in Windows-1251, which is also two Chinese characters.
    const text = Buffer.from(csv(renamed((name) => name.replace("ST01", "\xcd\xf3\xe2\xf3"))(data)), "latin1");
    const labelOf = async (answer: string) =>
      (await drafted({ "/a.csv": text }, "a.csv", answer)).factors[1].labels![0];
    expect([await labelOf("Нуву (windows-1251)"), await labelOf("腕怏 (gb18030)")]).toEqual(["Нуву", "腕怏"]);
  });
});
