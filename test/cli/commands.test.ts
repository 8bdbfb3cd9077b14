import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import * as library from "../../src/index";
import { fixture } from "../support/fixtures";
import { csv, filledPlan, sensorsCsv, valueAt, wideCsv } from "../support/sensors";

const cli = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
let folder: string;
const sampler = (line: string) =>
  spawnSync(process.execPath, [cli, ...line.split(" ")], { cwd: folder, encoding: "utf8" });
const read = (name: string) => readFileSync(join(folder, name), "utf8");
const write = (name: string, text: string) => writeFileSync(join(folder, name), text);

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "graph-sampler-"));
  write("a.csv", wideCsv);
  write("sensors.csv", sensorsCsv);
});
afterEach(() => rmSync(folder, { recursive: true }));

describe("the built command", { timeout: 60_000 }, () => {
  it("prints the result alone and writes nothing unasked", () => {
    const { status, stdout } = sampler("design a.csv --json");
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ version: 1, factors: [{ size: 48, offset: 48 }, { size: 12 }] });
    expect(readdirSync(folder)).toEqual(["a.csv", "sensors.csv"]);
  });

  it("checks the sensors, and writes the faults as JSON, a table and a page", () => {
    write(
      "a.csv",
      wideCsv
        .split("\n")
        .map((line, at) => (at > 60 ? line.replace(/[^,]+$/, "4.5") : line))
        .join("\n"),
    );
    const { status, stdout } = sampler("check a.csv --json --flags flags.csv --report health.html");
    const [sick, sound] = JSON.parse(stdout).sensors;
    expect([status, sick.label, sick.known, sound.faults]).toEqual([0, "s11", 1, []]);
    expect(sick.faults).toMatchObject([{ kind: "stuck", from: "2020-01-03T12:00", to: "2020-01-04T23:00" }]);
    expect(read("flags.csv")).toContain("s11,s11,value,stuck,2020-01-03T12:00,2020-01-04T23:00,36");
    expect(read("health.html")).toContain("has been stuck at 4.5 since 2020-01-03T12:00");
  });

  it("goes from data to a plan, and from readings alone to the same reconstruction", () => {
    expect(sampler("init a.csv").stdout).toBe("a.sampler.json\n");
    write("a.sampler.json", read("a.sampler.json").replace(/"horizon": \{.*?\},?/, ""));
    const outputs = "--out a.design.json --plan plan.csv --reconstruction own.csv --uncertainty own-sd.csv";
    expect(sampler(`design a.sampler.json ${outputs}`).stdout).toMatch(
      /^Keep \d of 12 sensors\. Estimates of the others are typically off by 0\.0/,
    );
    for (const name of ["a.csv", "sensors.csv", "a.sampler.json"]) rmSync(join(folder, name));
    write("plan.csv", csv(filledPlan(read("plan.csv"))));
    expect(sampler("reconstruct a.design.json plan.csv --out new.csv --uncertainty new-sd.csv").status).toBe(0);
    expect(read("new.csv")).toBe(read("own.csv"));
    expect(read("new-sd.csv")).toBe(read("own-sd.csv"));
  });

  it("plans the hours after the data, and names a sensor that sticks in them", () => {
    const factors = [
      { name: "hours", graph: { kind: "path" } },
      { name: "sensors", model: "auto" },
    ];
    const keys = {
      history: { factor: "hours", fraction: 0.5 },
      horizon: { steps: 30 },
      budget: { perFactor: ["all", 6] },
    };
    write("s.sampler.json", JSON.stringify({ version: 1, signal: { file: "a.csv" }, factors, ...keys }));
    expect(sampler("design s.sampler.json --out a.design.json --plan plan.csv").status).toBe(0);
    const [header, ...rows] = read("plan.csv")
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    expect([rows.length, rows[0][0], rows.at(-1)![0]]).toEqual([180, "2020-01-05T00:00", "2020-01-06T05:00"]);
    const stuck = rows[3][1];
    const truth = (at: number, id: string) => valueAt(96 + at, Number(/\d+/.exec(id)));
    write(
      "plan.csv",
      csv([header, ...rows.map(([hour, id], r) => [hour, id, id === stuck ? 85 : truth(Math.floor(r / 6), id)])]),
    );
    const worstError = (name: string) => {
      const [ids, ...lines] = read(name)
        .trim()
        .split("\n")
        .map((line) => line.split(",").slice(1));
      return Math.max(
        ...lines.flatMap((line, t) =>
          line.map((cell, i) => (ids[i] === stuck ? 0 : Math.abs(+cell - truth(t, ids[i])))),
        ),
      );
    };
    const { stderr } = sampler("reconstruct a.design.json plan.csv --out new.csv --flags flags.csv --report r.html");
    expect(stderr).toContain(`${stuck} has been stuck at 85`);
    expect(read("flags.csv")).toContain(`${stuck},value,stuck,2020-01-05T00:00,2020-01-06T05:00,30`);
    expect(read("r.html")).toContain(`${stuck} has been stuck at 85`);
    expect(worstError("new.csv")).toBeLessThan(0.5);
    expect(sampler("reconstruct a.design.json plan.csv --out raw.csv --trust-readings").stderr).not.toContain("stuck");
    expect(worstError("raw.csv")).toBeGreaterThan(5);
  });

  it("writes a .npy file in parts as the library does at once", async () => {
    expect(sampler("init a.csv").status).toBe(0);
    expect(sampler("design a.sampler.json --reconstruction parts.npy").status).toBe(0);
    await library.saveSignal(
      library.reconstruction(await library.runStudy(join(folder, "a.sampler.json")))!,
      join(folder, "whole.npy"),
    );
    expect(readFileSync(join(folder, "parts.npy"))).toEqual(readFileSync(join(folder, "whole.npy")));
  });

  it("writes the chances of an event, and checks a design, as the library does", async () => {
    expect(sampler("init a.csv --set threshold.above=2").status).toBe(0);
    expect(sampler("design a.sampler.json --chance chance.npy --out a.design.json").status).toBe(0);
    const run = await library.runStudy(join(folder, "a.sampler.json"));
    await library.saveSignal(library.chance(run)!, join(folder, "own.npy"));
    expect(readFileSync(join(folder, "chance.npy"))).toEqual(readFileSync(join(folder, "own.npy")));
    const { design } = await library.checkDesign(run.design, join(folder, "a.csv"));
    expect(design!.holds).toBe(true);
    expect(JSON.parse(sampler("check a.design.json a.csv --json").stdout).design).toEqual(design);
  });

  it("leaves nothing behind when Ctrl-C comes during a write", () => {
    const interrupt = 'new Promise((wait) => process.kill(process.pid, "SIGINT") && setTimeout(wait, 9000))';
    write("interrupt.cjs", `require("node:fs/promises").rename = () => ${interrupt};`);
    const line = ["--require", "./interrupt.cjs", cli, "design", "a.csv", "--plan", "plan.csv"];
    expect(spawnSync(process.execPath, line, { cwd: folder }).signal).toBe("SIGINT");
    expect(readdirSync(folder)).toEqual(["a.csv", "interrupt.cjs", "sensors.csv"]);
  });

  it("writes the nodes and the graphs", () => {
    expect(sampler("design a.csv --nodes out/n.csv --gexf out/g.gexf --product-graph out/p.gexf").status).toBe(0);
    expect(readdirSync(join(folder, "out"))).toEqual(["g.hours.gexf", "g.sensors.gexf", "n.csv", "p.gexf"]);
  });

  it("replaces a file only with --force, and an input never", () => {
    write("plan.csv", "mine");
    expect(sampler("design a.csv --plan plan.csv")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--force"),
    });
    expect(read("plan.csv")).toBe("mine");
    expect(sampler("design a.csv --plan plan.csv --force").status).toBe(0);
    expect(read("plan.csv")).toContain("hours,sensors,value");
    expect(sampler("design a.csv --plan a.csv --force").status).toBe(2);
    expect(read("a.csv")).toBe(wideCsv);
  });

  it.each(["table.xlsx", "zstd.parquet", "labelled.nc"])("finds the packages that %s needs beside it", (file) => {
    writeFileSync(join(folder, file), fixture(file));
    const signal = { file, variable: file.endsWith(".nc") ? "temperature" : undefined };
    const factors = ["hours", "sites"].map((name) => ({ name, graph: { kind: "path" }, bandwidth: 1 }));
    write("s.sampler.json", JSON.stringify({ version: 1, signal, factors, budget: { perFactor: [2, "all"] } }));
    expect(JSON.parse(sampler("design s.sampler.json --json").stdout).factors[1].labels).toEqual(["Brest", "Île"]);
  });

  it("finds the solver for a directed graph, and the layout for its report", () => {
    write("ring.csv", "0,1\n1,2\n2,3\n3,4\n4,0\n");
    const factors = [{ name: "nodes", graph: { kind: "file", file: "ring.csv", directed: "eigen" }, bandwidth: 1 }];
    write("s.sampler.json", JSON.stringify({ version: 1, factors, budget: { nodes: 2 } }));
    expect(JSON.parse(sampler("design s.sampler.json --json --report r.html").stdout).noiseGain).toBeCloseTo(5 / 2);
  });

  it("keeps an edited study", () => {
    write("a.sampler.json", '{ "signal": { "file": "a.csv" } }');
    expect(sampler("init a.csv").status).toBe(0);
    expect(read("a.sampler.json")).toBe('{ "signal": { "file": "a.csv" } }');
  });

  it("leaves the old file whole, and no other, where one of the outputs fails", () => {
    write("plan.csv", "mine");
    expect(sampler("design a.csv --force --plan plan.csv --nodes a.csv/nodes.csv").status).toBe(2);
    expect([readdirSync(folder), read("plan.csv")]).toEqual([["a.csv", "plan.csv", "sensors.csv"], "mine"]);
  });

  it("writes a report that holds every comparison and fetches nothing", () => {
    expect(sampler("design a.csv --report r.html").status).toBe(0);
    const page = read("r.html");
    const { answers } = JSON.parse(/type="application\/json">(.*?)<\/script>/.exec(page)![1]);
    const methods = answers.filter(([query]: any) => query.among === "methods").map(([, answer]: any) => answer);
    expect(methods).toHaveLength(methods[0].total);
    expect(methods.find(({ edits }: any) => edits[0]?.value === "log-det").result.evaluation.rmse).toBeGreaterThan(0);
    expect(page).toContain("default-src 'none'");
  });

  it.each([
    ["design absent.csv", /absent\.csv: there is no such file/],
    ["design bad.sampler.json", /bad\.sampler\.json, line 2: .*Did you mean "budget"/],
    ["design a.csv --reconstruction out.txt", /\.csv or \.npy/],
    ["reconstruct a.csv a.csv --out b.csv", /not a saved design/],
    ["design a.csv --colour", /unknown option/],
  ])("answers %s with one line and status 2", (line, message) => {
    write("bad.sampler.json", '{ "version": 1, "factors": [{ "name": "a" }],\n"budgt": {} }');
    const { status, stdout, stderr } = sampler(line);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(message)]);
  });

  it("gives the same result as the library", async () => {
    const { path, text } = await library.draftStudy(join(folder, "a.csv"));
    writeFileSync(path, text);
    const { design } = await library.runStudy(path);
    await library.saveDesign(design, join(folder, "a.design.json"));
    const { result } = await library.openDesign(join(folder, "a.design.json"));
    expect(JSON.parse(sampler("design a.sampler.json --json").stdout)).toEqual(result);
  });
});
