import { describe, expect, it } from "vitest";
import { takeGrid, type Tensor } from "../../src/core/tensor";
import { writeNpy } from "../../src/formats/npy";
import { nodesCsv, nodesGeoJson, planCsv } from "../../src/study/output/plan";
import { graphFiles, labelled, productGexf, reconstruction, signalFile } from "../../src/study/output/signal-files";
import { headline } from "../../src/study/output/summary";
import { reconstructReadings } from "../../src/study/reconstruct";
import { runStudy } from "../../src/study/run";
import { openDesign, saveDesign } from "../../src/study/saved/design-file";
import { memoryFiles } from "../support/files";
import { csv, filledPlan, sensors, sensorsCsv, wideCsv } from "../support/sensors";

function run(count: number | "all") {
  const study = {
    version: 1,
    signal: { file: "a.csv" },
    history: { factor: "hours", fraction: 0.5 },
    factors: [
      { name: "hours", graph: { kind: "path" }, bandwidth: 20 },
      {
        name: "sensors",
        model: "learned",
        graph: { kind: "knn", k: 3, file: "s.csv", id: "id", metric: "haversine" },
        include: ["=s0"],
      },
    ],
    budget: { perFactor: [count, 4] },
  };
  const files = memoryFiles({ "/a.csv": wideCsv, "/s.csv": sensorsCsv });
  return runStudy("/a.sampler.json", { files, text: JSON.stringify(study) });
}

const [whole, thinned] = [await run("all"), await run(24)];
const read = ({ design } = whole, data: string | Uint8Array, path = "/r.csv") =>
  reconstructReadings(design, path, memoryFiles({ [path]: data }));
const saved = (from = thinned) =>
  Object.fromEntries(saveDesign(from.design, "/a.design.json").map(({ path, data }) => [path, data]));

describe("a saved design", () => {
  it("opens as it was, without the data", async () => {
    expect(await openDesign("/a.design.json", memoryFiles(saved()))).toEqual(thinned.design);
  });

  it.each([
    [/not a saved design/, { "/a.design.json": "{" }],
    [/newer than this program/, { "/a.design.json": '{"version": 4}' }],
    [/changed after it was saved/, { "/a.design.json": String(saved()["/a.design.json"]).replaceAll("=s0", "s") }],
    [
      /changed after it was saved/,
      { "/a.design.json": String(saved()["/a.design.json"]).replace(/"rmse": [\d.]+/, '"rmse": 0') },
    ],
    [/belongs to another design/, { "/a.design.npz": saved(whole)["/a.design.npz"] }],
  ])("is refused: %s", async (message, damage) => {
    await expect(openDesign("/a.design.json", memoryFiles({ ...saved(), ...damage }))).rejects.toThrow(message);
  });

  it("holds the fields that its format names and no others, and is not written with a wrong one", () => {
    const { design } = thinned;
    const model = { ...design.campaign.model, internal: 1 };
    const text = saveDesign({ ...design, campaign: { ...design.campaign, model } }, "/a.design.json")[0].data;
    expect(text).toBe(saved()["/a.design.json"]);
    const factors = design.factors.map((factor) => ({ ...factor, role: "renamed" as any }));
    expect(() => saveDesign({ ...design, factors }, "/a.design.json")).toThrow(/role/);
  });

  it("opens once a formatter has reordered its keys", async () => {
    const files = saved();
    const reversed = JSON.parse(String(files["/a.design.json"]), (_, value) =>
      value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value,
    );
    const open = (changed = {}) => openDesign("/a.design.json", memoryFiles({ ...files, ...changed }));
    expect((await open({ "/a.design.json": JSON.stringify(reversed) })).result).toEqual((await open()).result);
  });

  it("is refused once any of its top-level fields is changed, removed or added", async () => {
    const files = saved();
    const fields = JSON.parse(String(files["/a.design.json"]));
    const edits = [...Object.keys(fields), "added"].flatMap((key) =>
      [1, "other", ...(key in fields ? [undefined] : [])].flatMap((value) =>
        value === fields[key] ? [] : { [key]: value },
      ),
    );
    for (const edit of edits) {
      const edited = memoryFiles({ ...files, "/a.design.json": JSON.stringify({ ...fields, ...edit }) });
      await expect(openDesign("/a.design.json", edited)).rejects.toThrow(
        /changed after it was saved|not a saved design/,
      );
    }
  });
});

describe("readings", () => {
  it.each([whole, thinned])(
    "in a filled-in plan of any order give the design's own reconstruction (%#)",
    async (from) => {
      const { signal, warnings } = await read(from, csv(filledPlan(planCsv(from.design))));
      expect(signal).toEqual(labelled(from.design, reconstruction(from) as Tensor));
      expect(warnings).toEqual([]);
    },
  );

  it("may be an array of the picked entries", async () => {
    const { data } = takeGrid(
      thinned.truth as Tensor,
      thinned.design.factors.map(({ selected }) => selected),
    );
    expect((await read(thinned, writeNpy({ shape: [24, 4], data }), "/r.npy")).signal.values).toEqual(
      reconstruction(thinned),
    );
  });

  it("may be a wide table with new times, whose unpicked sensors are reported", async () => {
    const { signal, warnings } = await read(whole, wideCsv.replaceAll("2020-", "2021-"));
    expect(signal.values.shape).toEqual([96, 12, 1]);
    expect(signal.labels[0]?.[0]).toBe("2021-01-01T00:00");
    expect(warnings).toEqual([expect.stringMatching(/8 sensors/)]);
  });

  it.each(["$1-$2-$3 $4:00", "$3/$2/$1 $4", "$2/$3/$1 $4"])(
    "match times that a spreadsheet has spelt as %s",
    async (spelling) => {
      const text = csv(filledPlan(planCsv(thinned.design))).replace(/(\d+)-(\d+)-(\d+)T(\d\d:\d\d)/g, spelling);
      expect((await read(thinned, text)).signal.values).toEqual(reconstruction(thinned));
    },
  );

  it("survive a dead sensor and an empty hour", async () => {
    const rows = filledPlan(planCsv(whole.design));
    const gaps = rows.map((row) => (row[1] === rows[1][1] || row[0] === rows[40][0] ? row.with(2, "") : row));
    const { signal, warnings } = await read(whole, csv(gaps));
    expect(signal.values.shape).toEqual([48, 12, 1]);
    expect(signal.values.data.every(Number.isFinite)).toBe(true);
    expect(warnings[0]).toContain(rows[1][1]);
  });

  it("are refused where they are empty or of other sensors", async () => {
    await expect(read(whole, planCsv(whole.design))).rejects.toThrow(/r\.csv.*no readings/);
    await expect(read(whole, wideCsv.replaceAll(/s(\d)/g, "t$1"))).rejects.toThrow(
      /r\.csv.*none of the picked sensors/,
    );
  });
});

describe("exports", () => {
  it("list the picked nodes, with labels that a spreadsheet keeps as text", () => {
    const text = nodesCsv(thinned.design);
    expect(text.trim().split("\n")).toHaveLength(1 + 24 + 4);
    expect(text).toMatch(/sensors,0,"?'=s0"?,48,2/);
  });

  it("give the picked places as GeoJSON, longitude first, with their importance", () => {
    const { features } = JSON.parse(nodesGeoJson(whole.design));
    expect(features[0]).toMatchObject({
      geometry: { type: "Point", coordinates: [2, 48] },
      properties: { name: "=s0" },
    });
    const stated = whole.design.result.factors[1].importance!;
    expect(features.map(({ properties }: any) => properties.importance)).toEqual(
      stated.map((value) => +value.toPrecision(4)),
    );
    expect(features[stated.indexOf(Math.max(...stated))].properties.rank).toBe(1);
  });

  it("write seven digits, and more where an offset would hide the variation", () => {
    const cells = (data: number[]) => {
      const values = { shape: [2, 1], data: Float64Array.from(data) };
      return signalFile({ values, names: ["t"], labels: [null], channels: null }, "/out.csv").data;
    };
    expect(cells([1 / 3, 100 / 7])).toBe("t,value\n0,0.3333333\n1,14.28571\n");
    expect(cells([5e6 + 1 / 3, 5e6 - 1 / 3])).toBe("t,value\n0,5000000.3333\n1,4999999.6667\n");
  });

  it("write a signal of two factors as a wide table", () => {
    const { data } = signalFile(labelled(whole.design, whole.truth as Tensor), "/out.csv");
    const lines = String(data).trim().split(/\r?\n/);
    expect(lines[0].split(",").slice(2)).toEqual(sensors.slice(1));
    expect(lines.slice(1)).toEqual(wideCsv.trim().split("\n").slice(49));
  });

  it("write each graph and their product", () => {
    expect(graphFiles(thinned.design, "/g.gexf").map(({ path }) => path)).toEqual(["/g.hours.gexf", "/g.sensors.gexf"]);
    const product = productGexf(thinned.design);
    expect(product.match(/<node /g)).toHaveLength(48 * 12);
    expect(product.match(/value="true"/g)).toHaveLength(24 * 4);
  });

  it("give the answer in a sentence", () => {
    expect(headline(thinned.design)).toMatch(
      /^Measure 4 of 12 sensors at 24 of 48 hours. Estimates of the rest are typically off by 0.0\d+, and 95% by less than [\d.]+; the best simple method gives 0.\d+.$/,
    );
  });
});
