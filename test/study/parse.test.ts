import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors";
import { editStudy } from "../../src/formats/jsonc";
import { formatStudy } from "../../src/study/edit";
import { locate, parseStudy, studyFaults } from "../../src/study/parse";

const path = "/a.sampler.json";
const text = `{
  // The format.
  "version": 1,
  "factors": [
    { "name": "hours", "graph": { "kind": "path", "size": 9 }, "bandwidth": 3 }
  ],
  "budget": { "nodes": 4 }, // Agreed with the field team.
  "slack": 1 // One spare.
}`;
const faults = (from: string, to: string) => studyFaults(text.replace(from, to), path);

describe("reading a study", () => {
  it("accepts comments and trailing commas", () => {
    expect(parseStudy(text.replace('"slack": 1', '"slack": 1,'), path).budget).toEqual({ nodes: 4 });
  });

  it.each([
    ['"bandwidth"', '"bandwith"', "bandwidth", 5],
    ['"size"', '"Size"', "size", 5],
    ['"budget"', '"budgte"', "budget", 7],
  ])("offers to rename a misspelling of %s, as one fault", (from, to, rename, line) => {
    expect(faults(from, to)).toMatchObject([{ place: { file: path, line }, fixes: [{ rename }] }]);
  });

  it.each([
    ['"nodes": 4', '"nodes": 4, "samples": 4', /line 7: the budget has "nodes", "samples". Keep exactly one/],
    ['"nodes": 4', "", /the budget is empty/],
    ['"nodes": 4', '"nodes": 0', /"nodes" must be at least 1, not 0/],
    ['"nodes": 4', '"nodes": 1.5', /"nodes" must be a whole number, not 1.5/],
    ['"path"', '"pth"', /"kind" must be one of "path", "cycle", "file", "knn", not "pth"/],
    ['"bandwidth": 3', '"bandwidth": "wide"', /"bandwidth" must be a count of 1 or more/],
    ['"name": "hours",', "", /"name" is missing/],
    ['"version": 1', '"version": 2, "novelty": 1', /newer than this program/],
    ['"version": 1,', '"version": 1', /line 4: a comma is missing/],
    [text, "[]", /a study must be a set of keys/],
    [text, "", /a value is missing/],
  ])("explains fault %#", (from, to, message) => {
    expect(faults(from, to).map((fault) => fault.message)).toEqual([expect.stringMatching(message)]);
  });

  it("places a fault at the nearest key that exists, and leaves a data file's alone", () => {
    const inStudy = new InputError("wrong.", { key: ["factors", 0, "model"] });
    expect(locate(inStudy, text, path).place).toMatchObject({ file: path, line: 5, column: 5 });
    const inData = new InputError("wrong.", { file: "/a.csv" });
    expect(locate(inData, text, path)).toBe(inData);
  });
});

describe("editing a study", () => {
  it("changes only the value", () => {
    expect(editStudy(text, [{ key: ["budget"], value: { perFactor: [5] } }])).toBe(
      text.replace('{ "nodes": 4 }', '{ "perFactor": [5] }'),
    );
  });

  it("keeps every comment as keys come and go", () => {
    const edited = editStudy(text, [
      { key: ["slack"] },
      { key: ["history", "factor"] },
      { key: ["budget", "nodes"] },
      { key: ["budget", "samples"], value: 6 },
      { key: ["factors", 0, "bandwidth"] },
      { key: ["factors", 0, "include"], value: [2] },
    ]);
    expect(edited.match(/\/\/.*/g)).toEqual(text.match(/\/\/.*/g));
    expect(parseStudy(edited, path)).toEqual({
      version: 1,
      factors: [{ name: "hours", graph: { kind: "path", size: 9 }, include: [2] }],
      budget: { samples: 6 },
    });
  });

  it("writes a study that reads back the same", () => {
    const study = { ...parseStudy(text, path), description: 'Two [\nlines\n], "quoted".' };
    expect(parseStudy(formatStudy(study), path)).toEqual(study);
  });
});
