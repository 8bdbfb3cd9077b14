import * as fs from "node:fs";
import * as promises from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { absolutePath, nodeFiles, writeFiles } from "../../src/formats/node-files";

vi.mock("node:fs/promises", { spy: true });

let folder: string;
const at = (name: string) => join(folder, name);
const path = (name: string) => absolutePath(at(name));
const read = (name: string) => fs.readFileSync(at(name), "utf8");
const write = (names: string[], inputs: string[] = []) =>
  writeFiles(
    names.map((name) => ({ path: path(name), data: "new" })),
    { overwrite: true, inputs: inputs.map(path) },
  );
const listing = () => fs.readdirSync(at("real")).sort();

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), "node-files-"));
  fs.mkdirSync(at("real"));
  for (const name of ["a.csv", "b.csv", "report.html"]) fs.writeFileSync(at(`real/${name}`), "old");
  fs.symlinkSync(at("real"), at("link"), "junction");
});
afterEach(() => {
  vi.resetAllMocks();
  fs.rmSync(folder, { recursive: true });
});

describe("reading", () => {
  it("gives a range beyond 4 GiB, and stops at the file's end", () => {
    const offset = 2 ** 32 + 5;
    const descriptor = fs.openSync(at("sparse"), "w");
    fs.writeSync(descriptor, Uint8Array.of(7, 8, 9), 0, 3, offset);
    fs.closeSync(descriptor);
    const target = new Uint8Array(6).fill(1);
    expect(nodeFiles.readRange(path("sparse"), offset - 1, target.subarray(1))).toBe(4);
    expect([...target]).toEqual([1, 0, 7, 8, 9, 1]);
    expect(() => nodeFiles.readRange(path("gone"), 0, target)).toThrow(/gone: there is no such file/);
  });

  it("lists a link to a folder as a folder", async () => {
    expect(await nodeFiles.list(path("."))).toContainEqual({ name: "link", isFolder: true });
  });
});

describe("an input is never replaced", () => {
  it.each([
    ["its own name", "real/a.csv", "real/a.csv"],
    ["a linked folder", "link/a.csv", "real/a.csv"],
    ["the folder behind a link", "real/a.csv", "link/a.csv"],
    ["a link", "soft.csv", "real/a.csv"],
    ["a hard link", "hard.csv", "real/a.csv"],
    ["a file of a folder that was read", "real/a.csv", "link"],
  ])("through %s", async (_, output, input) => {
    fs.symlinkSync(at("real/a.csv"), at("soft.csv"));
    fs.linkSync(at("real/a.csv"), at("hard.csv"));
    await expect(write(["other.csv", output], [input])).rejects.toThrow(/it is an input/);
    expect([read("real/a.csv"), fs.existsSync(at("other.csv"))]).toEqual(["old", false]);
  });

  it("but an earlier report in its folder is", async () => {
    await write(["real/report.html"], ["real"]);
    expect(read("real/report.html")).toBe("new");
  });
});

describe("on a disk that ignores the case of letters", () => {
  beforeEach(async () => {
    const actual = await vi.importActual<any>("node:fs/promises");
    for (const name of ["stat", "open"] as const) {
      vi.mocked(promises[name] as any).mockImplementation((file: string, ...rest: unknown[]) =>
        actual[name](join(dirname(file), basename(file).toLowerCase()), ...rest),
      );
    }
  });

  it("an input is known in capitals", async () => {
    await expect(write(["real/A.CSV"], ["real/a.csv"])).rejects.toThrow(/it is an input/);
  });

  it("two new outputs cannot differ in case alone", async () => {
    await expect(write(["real/plan.csv", "real/Plan.csv"])).rejects.toThrow(/two outputs/);
    expect(listing()).toEqual(["a.csv", "b.csv", "report.html"]);
  });
});

describe("writing", () => {
  it.skipIf(process.platform === "win32").each([0o600, 0o664, 0o444])("keeps the permissions %d", async (mode) => {
    fs.chmodSync(at("real/a.csv"), mode);
    await write(["real/a.csv"]);
    expect([read("real/a.csv"), fs.statSync(at("real/a.csv")).mode & 0o777]).toEqual(["new", mode]);
  });

  it.each(["a.csv", "absent.csv"])("follows a link to %s, which stays a link", async (name) => {
    fs.symlinkSync(`real/${name}`, at("latest.csv"));
    await write(["latest.csv"]);
    expect([read(`real/${name}`), fs.lstatSync(at("latest.csv")).isSymbolicLink()]).toEqual(["new", true]);
  });

  it("makes folders, takes a file in parts, and leaves nothing else", async () => {
    await writeFiles([{ path: path("link/new/c.csv"), data: ["a", Uint8Array.of(98)] }], { overwrite: false });
    expect([read("real/new/c.csv"), fs.readdirSync(at("real/new"))]).toEqual(["ab", ["c.csv"]]);
  });

  it("refuses two names of one file, and a circle of links", async () => {
    await expect(write(["real/c.csv", "link/c.csv"])).rejects.toThrow(/two outputs/);
    fs.symlinkSync("circle.csv", at("circle.csv"));
    await expect(write(["circle.csv"])).rejects.toThrow(/circle\.csv: its links lead in a circle/);
  });

  it("puts the old files back when another program holds the last", async () => {
    vi.mocked(promises.rename).mockImplementation(async (from, to) => {
      if (basename(String(to)) === "b.csv") throw Object.assign(new Error(), { code: "EBUSY" });
      fs.renameSync(from, to);
    });
    await expect(write(["real/a.csv", "real/c.csv", "real/b.csv"])).rejects.toThrow(/b\.csv: another program/);
    expect(listing()).toEqual(["a.csv", "b.csv", "report.html"]);
    expect([read("real/a.csv"), read("real/b.csv")]).toEqual(["old", "old"]);
  });
});
