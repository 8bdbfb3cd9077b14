import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/core/errors";
import { openData } from "../../src/formats/open";
import { denseOf } from "../../src/study/load/source";
import { memoryFiles } from "../support/files";

const fixture = (name: string) => new Uint8Array(readFileSync(new URL(`fixtures/${name}`, import.meta.url)));
async function read(record: Record<string, string | Uint8Array>, path: string, variable?: string) {
  const opened: any = await openData(memoryFiles(record), path);
  const found = opened.network ? { kind: "sparse", matrix: opened.network.weights } : opened.container.read(variable);
  const { shape, data } = denseOf(found, path);
  return { shape, data: [...data] };
}
const readOne = (name: string, content: string | Uint8Array, variable?: string) =>
  read({ [`/${name}`]: content }, `/${name}`, variable);

const binaries = [
  ["fortran.npy", undefined],
  ["big-endian.npy", undefined],
  ["half.npy", undefined],
  ["arrays.npz", "a"],
  ["sparse.npz", undefined],
  ["plain.mat", "a"],
  ["plain.mat", "G.W"],
  ["compressed.mat", "G.W"],
  ["scaled.h5", "group/a"],
] as const;

test.each(binaries)("%s holds the values that Python wrote (%s)", async (name, variable) => {
  expect(await readOne(name, fixture(name), variable)).toEqual({ shape: [2, 3], data: [0, 1, 2, 3, 4, 5] });
});

test("a complex array is refused", async () => {
  await expect(readOne("a.npy", fixture("complex.npy"))).rejects.toThrow(/complex/i);
});

test.each([
  ["a.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"],
  ["a.mtx", "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n"],
  [
    "a.graphml",
    '<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"/><edge source="b" target="c"/></graph></graphml>',
  ],
  [
    "a.gexf",
    '<gexf><graph><nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges><edge source="a" target="b"/><edge source="b" target="c"/></edges></graph></gexf>',
  ],
])("a path of three nodes is read from %s (%#)", async (name, text) => {
  expect((await readOne(name, text)).data).toEqual([0, 1, 0, 1, 0, 1, 0, 1, 0]);
});

test.each([
  ["obj", (points: string[]) => points.map((point) => `v ${point}\n`).join("")],
  [
    "ply",
    (points: string[]) =>
      `ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nend_header\n${points.join("\n")}\n`,
  ],
])("a folder of %s frames is markers × frames × xyz, in the order of their numbers", async (extension, write) => {
  const record = {
    [`/f/pose10.${extension}`]: write(["4 5 6", "10 11 12"]),
    [`/f/pose9.${extension}`]: write(["1 2 3", "7 8 9"]),
  };
  expect(await read(record, "/f")).toEqual({ shape: [2, 2, 3], data: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] });
});

test.each(binaries.filter(([name]) => !name.endsWith(".h5")))(
  "a damaged %s gives a result or an input error (%s)",
  async (name, variable) => {
    const bytes = fixture(name);
    await fc.assert(
      fc.asyncProperty(fc.boolean(), fc.nat(bytes.length - 1), fc.nat(255), async (cut, at, byte) => {
        const outcome = await readOne(name, cut ? bytes.slice(0, at) : bytes.with(at, byte), variable).catch(
          (error) => error,
        );
        expect(outcome instanceof InputError || Array.isArray(outcome.shape)).toBe(true);
      }),
      { seed: 1, numRuns: 100 },
    );
  },
);
