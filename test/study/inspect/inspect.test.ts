import { expect, test } from "vitest";
import { editedCopy } from "../../../src/formats/jsonc";
import { inspectFile } from "../../../src/study/inspect/inspect-study";
import { previewData, previewStudy } from "../../../src/study/inspect/preview";
import { studySchema } from "../../../src/study/schema";
import { drafted, folderFiles } from "../../support/drafted";
import { memoryFiles } from "../../support/files";
import { bySite, HOUR, lat, lines, lon, other, stamp, towns, value } from "../../support/forms";

const record = {
  "/a.csv": lines(
    "row,when,site,town,lat,lon,pm,wind,rain,unit,qc",
    bySite(
      (t, s) =>
        `${72 * s + t},${stamp(t, HOUR, "YYYY-MM-DD hh:mm")},${101 + s},${towns[s]},${lat(s)},${lon(s)},${s === 1 && t < 9 ? "" : value(t, s)},${other(t, s)},${other(s, t) / 8},µg/m³,${"AP"[t % 2]}`,
    ),
  ),
};
const rolesOf = (preview: any) => preview.columns.map(({ role }: any) => role).join(" ");

test("a file is told in a sentence, with its roles, its gaps and each node's range", async () => {
  const { sentence, axes, channels, gaps, preview, gapMap, ranges } = (await inspectFile("/a.csv", memoryFiles(record)))
    .inspection;
  expect(sentence).toMatch(
    /^72 hours \(2020-01-01 00:00 to 2020-01-03 23:00\) × 5 sites of pm, from 11.1 to 23 µg\/m³\. 9 of 360/,
  );
  expect([axes.map(({ role }) => role), axes[1].displayNames, channels, gaps]).toEqual([
    ["time", "place"],
    towns,
    [{ name: "pm", unit: "µg/m³" }],
    9,
  ]);
  expect(rolesOf(preview)).toBe("counter time id name position position value ignored ignored unit flag");
  expect(gapMap!.shares.flatMap((share, cell) => (share ? cell - 72 : []))).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
  const own = Array.from({ length: 63 }, (_, t) => value(t + 9, 1));
  expect(ranges!.channels[0][1]).toMatchObject({ label: "102", min: Math.min(...own), max: Math.max(...own), gaps: 9 });
});

test("choosing another column as the value reads that column", async () => {
  const { study } = await drafted(record, "a.csv");
  const { columns } = (await previewStudy(study, "/a.sampler.json", memoryFiles(record)))!;
  const { edits } = columns[7].choices.find(({ role }) => role === "value")!;
  const { dataset } = await inspectFile(
    "/a.sampler.json",
    memoryFiles({ ...record, "/a.sampler.json": JSON.stringify(editedCopy(study, edits)) }),
  );
  expect([dataset.signal!.values.data[7], dataset.signal!.units]).toEqual([other(1, 2), [null]]);
});

test.each([
  ["a.csv", record],
  ["data.csv", folderFiles("meaning/record-column")],
  ["data.csv", folderFiles("meaning/snapshot-with-values")],
  ["locations.csv", folderFiles("meaning/index-before-id")],
  ["edges.csv", folderFiles("meaning/edge-list-long-ids")],
])("every choice for %s gives a valid study in which the column has that role (%#)", async (name, files) => {
  const { study } = await drafted(files, name);
  const previewOf = async (own: any) => (await previewStudy(own, "/a.sampler.json", memoryFiles(files)))!.columns;
  const choices = (await previewOf(study)).flatMap(({ choices }, c) => choices.map((choice) => ({ c, ...choice })));
  expect(choices.length).toBeGreaterThan(0);
  for (const { c, role, edits } of choices) {
    const changed = studySchema.parse(editedCopy(study, edits));
    expect(role === "ignored" ? ["ignored", "metadata", "counter"] : [role]).toContain(
      (await previewOf(changed))[c].role,
    );
  }
});

test("a file that cannot be drafted is named in the fault, and still has a preview", async () => {
  const files = memoryFiles({ "/a.csv": "t,a,b\n1,2,3\n4,5\n6,7,8\n" });
  await expect(inspectFile("/a.csv", files)).rejects.toMatchObject({ place: { file: "/a.csv", line: 3 } });
  expect((await previewData("/a.csv", files))!.rows[2]).toEqual(["4,5"]);
  expect(rolesOf(await previewData("/a.csv", memoryFiles(record)))).toMatch(
    /^counter time id name position position value/,
  );
});
