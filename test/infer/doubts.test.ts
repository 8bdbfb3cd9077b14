import { expect, test } from "vitest";
import { drafted } from "../support/drafted";
import { field, hour, site } from "../support/field";

test("between semicolons, points before three digits are asked about, whichever they seem to be", async () => {
  const rows = Array.from(
    { length: 30 },
    (_, t) => `2020-01-${t + 1};19.${300 + 3 * t};21.${100 + 2 * t};22.${650 - 2 * t}`,
  );
  const files = { "/a.csv": ["date;A;B;C", ...rows].join("\n") };
  const plain = await drafted(files, "a.csv");
  expect(plain.questions.map(({ title }) => title)).toContain('Does the point in "19.300" separate thousands?');
  expect(plain.values[0]).toBe(19.3);
  expect((await drafted(files, "a.csv", "Read 19.300 as 19300")).values[0]).toBe(19300);
});

test("nodes of a list of edges that differ only in their spelling get a notice", async () => {
  const edges = ["source,target", "Alder,Birch", "Birch,Cedar", "Cedar,Elm", "Elm,Fir", "Fir,ALDER"];
  const { notices } = await drafted({ "/edges.csv": edges.join("\n") }, "edges.csv");
  expect(notices.find(({ code }) => code === "similar-labels")?.text).toMatch(/"Alder" and "ALDER"/);
});

test("a quantity that shares only a trend between places, as batteries do, is no channel by default", async () => {
  const { rows, normal } = field(200, 6, { level: 20, reach: 1 });
  const lines = rows.flatMap((row, t) =>
    row.map((value, i) => [hour(t), site(i), value.toFixed(2), (3.7 - t / 700 + 0.01 * normal()).toFixed(3)].join()),
  );
  const { study } = await drafted({ "/a.csv": ["time,site,p,q", ...lines].join("\n") }, "a.csv");
  expect(study.signal!.values).toEqual(["p"]);
});
