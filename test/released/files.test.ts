import { join } from "node:path";
import { describe, expect, it } from "vitest";
import * as library from "../../src/index";
import { lostFields, readJson, releases } from "./support";

/** The fixtures hold nine digits. */
const TOLERANCE = 1e-6;
/** Iterations that end early magnify rounding: in its own release, this estimate moves with the readings' last bit. */
const ITERATED = { name: "rotation-long", tolerance: 3e-3 };

function expectSame(now: library.LabelledSignal | null, then: any, what: string, tolerance = TOLERANCE) {
  if (!then) return;
  expect(now, what).toMatchObject({ ...then, values: { shape: then.values.shape } });
  const differences = then.values.data.map((value: number, i: number) => Math.abs(now!.values.data[i] - value));
  expect(Math.max(...differences), what).toBeLessThan(tolerance * Math.max(1, ...then.values.data.map(Math.abs)));
}

/** Columns may be added to an export, so only those that it had are compared. */
function expectColumns(now: string, then: string) {
  const records = (text: string) => {
    const [header, ...rows] = text.split(/\r?\n/).flatMap((line) => (line ? [line.split(",")] : []));
    return rows.map((row) => Object.fromEntries(header.map((column, c) => [column, row[c]])));
  };
  expect(records(now)).toMatchObject(records(then));
}

describe.each(releases)("saved with version $version", ({ version, names, released, releasedResult, workFolder }) => {
  async function expectEstimates(design: library.Design, name: string) {
    for (const [file, then] of Object.entries<any>(readJson(released(`${name}.expected.json`)).estimates)) {
      const { signal, deviation } = await library.reconstructReadings(design, released(file));
      expectSame(
        signal,
        then.signal,
        `the signal from ${file}`,
        name === ITERATED.name ? ITERATED.tolerance : undefined,
      );
      expectSame(deviation, then.deviation, `the deviation from ${file}`);
    }
  }

  describe.each(names)("the files of %s", (name) => {
    const open = () => library.openDesign(released(`${name}.design.json`));

    it("open with their study, picks and figures", async () => {
      const design = await open();
      const then = readJson(released(`${name}.expected.json`));
      expect(design.result).toMatchObject(releasedResult(name));
      expect(design.study).toMatchObject(readJson(released(`${name}.sampler.json`)));
      expect(design.factors.map(({ selected }) => selected)).toEqual(design.result.factors.map((f) => f.selected));
      expectColumns(library.planCsv(design), then.plan);
      expectColumns(library.nodesCsv(design), then.nodes);
      expect(library.summary(design)).toContain(design.factors[1].name);
    });

    it("give the same estimate from complete readings", async () => {
      await expectEstimates(await open(), name);
    });

    it("give it still when saved again", async () => {
      const path = join(workFolder(), "again.design.json");
      await library.saveDesign(await open(), path);
      await expectEstimates(await library.openDesign(path), name);
    });

    it("run as a study, with every field of the result and about its error or less", async () => {
      const { result, study } = (await library.runStudy(released(`${name}.sampler.json`))).design;
      const then = releasedResult(name);
      expect(lostFields(then, result)).toEqual([]);
      expect(result.factors).toMatchObject(
        then.factors.map(({ name, size, offset, model }: any) => ({ name, size, offset, model })),
      );
      if (study.budget.perFactor) expect(result.samples).toBe(then.samples);
      // Other picks are allowed, and on so little data they move the error by a third, by chance.
      if (then.evaluation) expect(result.evaluation!.rmseAll).toBeLessThan(1.5 * then.evaluation.rmseAll);
      else if (then.added)
        expect(result.added!.sensors[0].expectedRmse).toBeLessThan(1.03 * then.added.sensors[0].expectedRmse);
      else expect(result.noiseGain).toBeLessThan(1.03 * then.noiseGain);
    });
  });

  it("the studies have, taken together, no more error than they had, but for chance", async () => {
    const logs: number[] = [];
    for (const name of names.filter((name) => releasedResult(name).evaluation?.rmseAll > 1e-9)) {
      const { evaluation } = (await library.runStudy(released(`${name}.sampler.json`))).design.result;
      logs.push(Math.log(evaluation!.rmseAll! / releasedResult(name).evaluation.rmseAll));
    }
    expect(Math.exp(logs.reduce((a, b) => a + b) / logs.length)).toBeLessThanOrEqual(version === "0.1.0" ? 1 : 1.01);
  });
});
