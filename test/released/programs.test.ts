import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import * as library from "../../src/index";
import { fieldTypes, libraryObjects } from "./fields.js";
import { checkout, lostFields, readJson, releases } from "./support";

const manifest = readJson(join(checkout, "package.json"));
const node = (cwd: string, ...args: string[]) => spawnSync(process.execPath, args, { cwd, encoding: "utf8" });

describe.each(releases)("a program written against version $version", ({ version, names, released, workFolder }) => {
  const surface = readJson(released("surface.json"));

  it("finds every export", () => {
    expect(Object.keys(library)).toEqual(expect.arrayContaining(surface.exports));
  });

  it("compiles against the built package, and runs", () => {
    const folder = workFolder(/^[^.]*\.(csv|npy)$|^(mixed|learned)\./);
    const studies = Object.fromEntries(names.map((name) => [name, readJson(released(`${name}.sampler.json`))]));
    const typed = `import type { Study } from "${manifest.name}";
      export const studies: Record<string, Study> = ${JSON.stringify(studies, null, 2)};`;
    writeFileSync(join(folder, "typed-studies.ts"), typed);
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    cpSync(join(checkout, "test/released", version, "consumer.ts"), join(folder, "consumer.ts"));
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(checkout, join(folder, "node_modules", manifest.name), "junction");

    const settings = "--strict --skipLibCheck --module nodenext --target es2023".split(" ");
    const compiled = node(folder, join(checkout, "node_modules/typescript/bin/tsc"), ...settings, "consumer.ts");
    expect.soft(compiled.stdout).toBe("");
    const ran = node(folder, "consumer.js");
    expect(ran.status, ran.stderr).toBe(0);
    if (version === "0.1.0")
      expect(readFileSync(join(folder, "own.csv"), "utf8")).toMatch(/^days,a,b\r?\n0,1,2\r?\n1,3,4\.5\r?\n$/);
  });

  it("finds every flag", () => {
    const printed = (...words: string[]) => node(checkout, manifest.bin["graph-sampler"], ...words).stdout;
    expect(printed("--version")).toBe(`${manifest.version}\n`);
    for (const [command, flags] of Object.entries<string[]>(surface.flags)) {
      expect(printed(command, "--help").split(/[\s,]+/)).toEqual(expect.arrayContaining(flags));
    }
  });

  it("finds the extension, its commands and its language under their ids", () => {
    const { commands, languages } = manifest.contributes;
    expect(manifest).toMatchObject(surface.manifest);
    expect(commands.map(({ command }: any) => command)).toEqual(expect.arrayContaining(surface.commands));
    expect(languages).toEqual(
      expect.arrayContaining(surface.languages.map((one: any) => expect.objectContaining(one))),
    );
  });
});

it("every field that version 0.2.0's objects had is there, with the same type", async () => {
  const { released } = releases[1];
  expect(fieldTypes(await libraryObjects(library, released(".")))).toMatchObject(readJson(released("fields.json")));
});

describe("a script written against version 0.1.0", () => {
  const { released, releasedResult, workFolder } = releases[0];

  function shell() {
    const folder = workFolder(/^(temperature|stations)\.csv$|^mixed\./);
    const sampler = (line: string, status = 0) => {
      const ran = node(folder, join(checkout, manifest.bin["graph-sampler"]), ...line.split(" "));
      expect(ran.status, `${line}: ${ran.stderr}`).toBe(status);
      return ran.stdout;
    };
    return { folder, sampler, read: (name: string) => readFileSync(join(folder, name), "latin1") };
  }

  it("drafts a study, and replaces it only by force", () => {
    const { folder, sampler, read } = shell();
    expect(sampler("init temperature.csv")).toBe("temperature.sampler.json\n");
    const draft = read("temperature.sampler.json");
    writeFileSync(join(folder, "temperature.sampler.json"), `// Mine.\n${draft}`);
    sampler("init temperature.csv");
    expect(read("temperature.sampler.json")).toBe(`// Mine.\n${draft}`);
    sampler("init temperature.csv --force");
    expect(read("temperature.sampler.json")).toBe(draft);
    expect(JSON.parse(sampler("design temperature.csv --json")).factors).toHaveLength(2);
  });

  it("gets every output of design", () => {
    const { folder, sampler, read } = shell();
    const line =
      "design mixed.sampler.json --json --out a.design.json --plan plan.csv --reconstruction all.csv " +
      "--uncertainty sd.npy --report report.html --nodes nodes.csv --gexf a.gexf --product-graph product.gexf";
    const result = JSON.parse(sampler(line));
    expect(lostFields(releasedResult("mixed"), result)).toEqual([]);
    // A saved design's version is that of its format, by which an older program knows to refuse it.
    expect(JSON.parse(read("a.design.json"))).toMatchObject({ ...result, version: expect.any(Number) });
    expect(statSync(join(folder, "a.design.npz")).size).toBeGreaterThan(0);
    expect(read("plan.csv").trim().split("\n")).toHaveLength(1 + 9 * 4);
    expect(read("all.csv")).toMatch(/^hours,S0,S1,.*S9\r?\n2021-03-01T16:00,/);
    expect(read("sd.npy")).toContain("'shape': (16, 10");
    expect(read("report.html")).toMatch(/^<!doctype html>/i);
    expect(read("nodes.csv").trim().split("\n")).toHaveLength(1 + 9 + 4);
    expect(read("a.stations.gexf").match(/<node /g)).toHaveLength(10);
    expect(read("product.gexf").match(/<node /g)).toHaveLength(160);
    sampler(line, 2);
    sampler(`${line} -f`);
  });

  it("reconstructs from a saved design", () => {
    const { sampler, read } = shell();
    const line = "reconstruct mixed.design.json mixed.plan.csv --out all.csv --uncertainty sd.csv";
    sampler(line);
    sampler(line, 2);
    sampler(`${line} --force`);
    const { signal, deviation } = readJson(released("mixed.expected.json")).estimates["mixed.plan.csv"];
    for (const [file, { values }] of Object.entries({ "all.csv": signal, "sd.csv": deviation })) {
      const rows = read(file).trim().split("\n").slice(1);
      const cells = rows.flatMap((row) => row.split(",").slice(1).map(Number));
      expect(cells).toEqual(values.data.map((value: number) => expect.closeTo(value, 3)));
    }
  });
});
