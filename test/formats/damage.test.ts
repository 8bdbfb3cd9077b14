import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/core/errors";
import { topRows } from "../../src/formats/table/table";
import { openData } from "../../src/infer/files/open-data";
import { drafted } from "../support/drafted";
import { memoryFiles } from "../support/files";
import { fixture } from "../support/fixtures";
import { load } from "../support/load";

const vertices = "element vertex 2\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
const written = `fortran.npy types.npz csr.npz coo.npz plain.mat compressed.mat symmetric.mtx array.mtx pattern.mtx
  graph.graphml graph.gexf table.xlsx book.xlsx table.json table.jsonl
  cdf1.nc cdf2.nc cdf5.nc one-record.nc v4.mat merged.xlsx table.parquet variants.parquet gzip.parquet`.split(/\s+/);
const packed = ["fixed-variants.h5", "table-variants.h5"];
const samples: Record<string, Uint8Array> = {
  ...Object.fromEntries(written.map((name) => [name, fixture(name)])),
  ...Object.fromEntries(packed.map((name) => [name, gunzipSync(fixture(`${name}.gz`))])),
  "graph.edgelist": Buffer.from(`(0, 0) (0, 1) {'weight': np.float64(0.5), 'a': {'b': "c, d"}}\nb c {}\n`),
  "table.csv": Buffer.from('Title\n# note\ntime;"a";b\n1 Jan 2020;1,5;2\n2 Jan 2020;NA;1.234,5\n'),
  "table.csv.gz": gzipSync("time,a\n1,2\n"),
  "points.geojson": Buffer.from(
    '{"type":"FeatureCollection","features":[{"id":1,"properties":{"a":2},"geometry":{"type":"MultiPoint","coordinates":[[8,45]]}}]}',
  ),
  "frames/1.obj": Buffer.from("v 0 1 2\nvn 0 0 1\nv 6 7 8\n"),
  "frames/ascii.ply": Buffer.from(`ply\nformat ascii 1.0\n${vertices}0 1 2\n6 7 8\n`),
  "frames/binary.ply": Buffer.concat([Buffer.from(`ply\nformat binary_big_endian 1.0\n${vertices}`), Buffer.alloc(24)]),
};

async function readWhole(name: string, bytes: Uint8Array): Promise<string> {
  const data = await openData(memoryFiles({ [`/${name}`]: bytes }), `/${name.split("/")[0]}`);
  // A frame of pandas makes its cells only when they are asked for.
  if (data.kind === "workbook")
    for (const sheet of data.workbook.sheets.slice(0, data.container ? undefined : 1))
      topRows(data.workbook.read(sheet), 9);
  if (data.kind === "container") {
    for (const { name } of data.container.variables) if (!/complex|pickled/.test(name)) data.container.read(name);
  }
  return data.kind;
}

test.each(Object.entries(samples))(
  "a truncated or corrupted %s gives a result or an input error",
  async (name, whole) => {
    await readWhole(name, whole);
    const place = fc.nat(whole.length - 1);
    const changes = fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 3 });
    let refused = 0;
    const damage = fc.asyncProperty(fc.option(place, { freq: 2 }), changes, async (end, changed) => {
      const bytes = new Uint8Array(whole.subarray(0, end ?? undefined));
      for (const [at, byte] of changed) bytes[at] = byte;
      await readWhole(name, bytes).catch((error) => {
        expect(error).toBeInstanceOf(InputError);
        refused++;
      });
    });
    await fc.assert(damage, { seed: 1, numRuns: Number(process.env.DAMAGE_RUNS ?? 150) });
    expect(refused).toBeGreaterThan(0);
    await readWhole(name, whole);
  },
);

test.each(["groups.h5", "labelled.nc", "v73.mat", "table.parquet"])("%s, cut short, is refused", async (name) => {
  const whole = fixture(name);
  for (const share of [0, 0.1, 0.5, 0.9])
    await expect(readWhole(name, whole.slice(0, share * whole.length))).rejects.toThrow(InputError);
});

test.each(["levels.nc", "curved.nc", "contiguous.nc", "indexed.nc"])(
  "a corrupted %s gives a signal or an input error",
  async (name) => {
    const whole = fixture(name);
    const { signal } = (await drafted({ "/a.nc": whole }, "a.nc")).study;
    const changes = fc.array(fc.tuple(fc.nat(Math.min(900, whole.length - 1)), fc.nat(255)), { maxLength: 3 });
    let refused = 0;
    const damage = fc.asyncProperty(changes, async (changed) => {
      const bytes = changed.reduce((partly, [at, byte]) => partly.with(at, byte), whole);
      await load({ "/a.nc": bytes }, { signal }).catch((error) => {
        expect(error).toBeInstanceOf(InputError);
        refused++;
      });
    });
    await fc.assert(damage, { seed: 1, numRuns: Number(process.env.DAMAGE_RUNS ?? 150) });
    expect(refused).toBeGreaterThan(0);
  },
);
