import { readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { toDense } from "../../src/core/linalg/sparse";
import type { Container } from "../../src/formats/data-file";
import { writeGexf } from "../../src/formats/gexf-writer";
import { readNetwork } from "../../src/formats/network";
import { writeNpy } from "../../src/formats/npy";
import { openData } from "../../src/infer/files/open-data";
import { memoryFiles } from "../support/files";
import { fixture } from "../support/fixtures";
import { hasSharedData, sharedData } from "../support/shared";

const open = (name: string, bytes: Uint8Array = fixture(name)) =>
  openData(memoryFiles({ [`/${name}`]: bytes }), `/${name}`);
const containerIn = async (opening: Promise<unknown>) => ((await opening) as { container: Container }).container;

async function contents(opening: Promise<unknown>, name?: string) {
  const variable = (await containerIn(opening)).read(name);
  if (variable.kind === "text") return variable.values;
  if (variable.kind === "dense") return { shape: variable.tensor.shape, data: [...variable.tensor.data] };
  return { shape: [variable.matrix.rows, variable.matrix.cols], data: [...toDense(variable.matrix).data] };
}

const cube = { shape: [2, 3, 4], data: [...Array(24).keys()] };
const weights = { shape: [3, 3], data: [0, 2, 0, 2, 0, 3, 0, 3, 0] };
const arrow = { shape: [2, 3], data: [0, 2, 0, 0, 0, 3] };
const flags = { shape: [2], data: [1, 0] };
const names = ["Brest", "Île"];
type Case = [file: string, variable: string | undefined, expected: unknown];

describe("files written by NumPy, SciPy, h5py and netCDF4", () => {
  it.each<Case>([
    ["fortran.npy", undefined, cube],
    ..."f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 >f8 >i2 >u8".split(" ").map((type): Case => ["types.npz", type, cube]),
    ...["types.npz", "groups.h5"].map((file): Case => [file, "flags", flags]),
    ...["types.npz", "groups.h5", "plain.mat"].map((file): Case => [file, "names", names]),
    ...["csr", "csc", "coo"].map((form): Case => [`${form}.npz`, undefined, arrow]),
    ["symmetric.mtx", undefined, weights],
    ["array.mtx", undefined, weights],
    ["pattern.mtx", undefined, { ...arrow, data: arrow.data.map(Math.sign) }],
    ...["plain.mat", "compressed.mat", "v73.mat"].flatMap((file): Case[] => [
      [file, "cube", cube],
      [file, "graphs{1}.W", weights],
      [file, "graphs{2}.W", arrow],
    ]),
    ["groups.h5", "group/cube", cube],
    ["packed.nc", "packed", { shape: [3], data: [271.5, NaN, 280] }],
    ["packed.nc", "counts", { shape: [3], data: [1, NaN, NaN] }],
    ["packed.nc", "unwritten", { shape: [3], data: [1, NaN, NaN] }],
  ])("reads %s %s", async (file, variable, expected) => {
    expect(await contents(open(file), variable)).toEqual(expected);
  });

  it.each([
    ["types.npz", "complex", /real numbers/],
    ["types.npz", "pickled", /real numbers/],
    ["plain.mat", "complex", /real numbers/],
    ["v73.mat", "complex", /real numbers/],
    ["groups.h5", "huge", /limit/],
    ["packed.nc", "absent", /one of: packed, unwritten, counts\./],
  ])("refuses %s %s", async (file, variable, message) => {
    await expect(contents(open(file), variable)).rejects.toThrow(message);
  });

  const huge = writeNpy({ shape: [1e6, 1e6], data: new Float64Array() });
  const market = (text: string) => Buffer.from(`%%MatrixMarket matrix ${text}`);
  it.each([
    ["a.npy", huge, /lacks some/],
    ["a.npz", zipSync({ "a.npy": huge }), /lacks some/],
    ["a.mtx", market("coordinate real general\n999999999 999999999 1\n1 1 1"), /limit/],
    ["a.mtx", market("array real general\n100000 100000\n1"), /announced/],
    ["a.mtx", market("coordinate real general\n9 9 999999999\n1 1 1"), /announced/],
    ["a.graphml", Buffer.from("<graphml>".repeat(99)), /limit/],
  ])("refuses a small %s that claims too much (%#)", async (name, bytes, message) => {
    await expect(contents(open(name, bytes))).rejects.toThrow(message);
  });

  it.skipIf(!hasSharedData)(
    "reads MATLAB's own files",
    async () => {
      for (const path of ["molene/gspbox-structs.mat", "movielens/movielens.mat"]) {
        const container = await containerIn(open("a.mat", readFileSync(`${sharedData}/${path}`)));
        expect(container.variables.some(({ name }) => /\bW/.test(name))).toBe(true);
        for (const { name, kind } of container.variables) expect(container.read(name).kind).toBe(kind);
      }
    },
    60_000,
  );
});

it.each(["graph.graphml", "graph.gexf"])("reads NetworkX's %s, and the same graph exported", async (file) => {
  const data = await open(file);
  if (data.kind !== "network") throw new Error("not a network");
  const { labels, weights: matrix } = data.network;
  expect([labels, [...toDense(matrix).data]]).toEqual([["a", "b & c", "d"], weights.data]);
  const graph = { kind: "general", directed: false, weights: matrix } as const;
  const text = writeGexf({ name: "<g>", labels, graph, selected: [1], points: null });
  expect(readNetwork(Buffer.from(text), "/a.gexf")).toMatchObject({ network: { labels, weights: matrix } });
});

describe("folders of frames", () => {
  const ply = (format: string, body: Uint8Array) =>
    Buffer.concat([
      Buffer.from(
        `ply\nformat ${format} 1.0\nelement vertex 2\n${[..."xyz"].map((axis) => `property float ${axis}\n`).join("")}end_header\n`,
      ),
      body,
    ]);
  const binary = ply("binary_little_endian", new Uint8Array(Float32Array.of(3, 4, 5, 9, 10, 11).buffer));
  const frames = (record: Record<string, string | Uint8Array>) => contents(openData(memoryFiles(record), "/f"));

  it.each<Record<string, string | Uint8Array>>([
    { "/f/10.obj": "v 3 4 5\nvn 0 0 1\nv 9 10 11", "/f/2.obj": "v 0 1 2\r\nv 6 7 8\r\n" },
    {
      "/f/10.ply": ply("binary_big_endian", Buffer.from(Float32Array.of(3, 4, 5, 9, 10, 11).buffer).swap32()),
      "/f/2.ply": ply("ascii", Buffer.from("0 1 2\r\n6 7 8")),
    },
    { "/f/10.ply": binary, "/f/2.ply": ply("ascii", Buffer.from("0 1 2\n6 7 8\n")) },
  ])("stacks frames in numeric order", async (record) => {
    expect(await frames(record)).toEqual({ shape: [2, 2, 3], data: [...Array(12).keys()] });
  });
});

describe("Matrix Market as people write it", () => {
  const read = (body: string) => contents(open("a.mtx", Buffer.from(`%%MatrixMarket matrix ${body}`)));

  it.each([
    ["coordinate real general\r\n% note\r\n\r\n 2  2 2\r\n1 2  +.5\r\n% more\r\n2\t1 -5E-1\r\n"],
    ["coordinate real skew-symmetric\n2 2 1\n2 1 -0.5"],
    ["array real skew-symmetric\n2 2\n-0.5"],
    ["array real general\n2 2\n0\n-0.5\n0.5\n0"],
  ])("reads %j", async (body) => expect(((await read(body)) as any).data).toEqual([0, 0.5, -0.5, 0]));

  it.each(["3 1 1", "1 2", "1 2 x", "0 1 1"])("names the line of the entry %j", async (entry) => {
    await expect(read(`coordinate real general\n%\n2 2 3\n1 1 1\n${entry}\n2 2 1`)).rejects.toThrow(
      /line 5: this is not an entry/,
    );
  });
});
