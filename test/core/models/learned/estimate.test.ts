import { CholeskyDecomposition, Matrix as Oracle } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { createMatrix, type Matrix, pickRows, rowRange } from "../../../../src/core/linalg/matrix";
import { cycleOf } from "../../../../src/core/models/learned/lattice";
import { restoredSpacetime } from "../../../../src/core/models/learned/saved-spacetime";
import { restoreSpacetime } from "../../../../src/core/models/learned/spacetime";
import type { Model } from "../../../../src/core/models/model";
import { range, takeGrid } from "../../../../src/core/tensor";
import { expectClose, oracle } from "../../../support/matrices";
import {
  axis,
  believe,
  changed,
  field,
  fit,
  hours,
  meansOf,
  pastOf,
  rmse,
  tensor,
  variancesOf,
  withGaps,
} from "./synthetic";

/** Conditions the joint Gaussian of all entries, written out in full, on the known ones of `table`. */
function explicit(model: Model, table: Matrix): { means: number[]; variances: number[] } {
  const { bands, means, frequencies, scales, clock } = restoredSpacetime(model.save());
  const { rows: steps, cols: size, data } = table;
  const basis = oracle(bands.basis);
  const inBands = bands.cores.map((core, b) =>
    basis
      .mmul(oracle(core))
      .mmul(basis.transpose())
      .add(Oracle.diag(oracle(bands.noise).getRow(b))),
  );
  const { length, groups } = cycleOf({ slots: Int32Array.from(range(0, steps)), spacing: 1 }, bands.centres);
  const byLag = range(0, steps).map((lag) =>
    inBands.reduce(
      (sum, band, b) => {
        const terms = groups.flatMap(({ rows, weights }) =>
          rows.map((k) => weights[b] * Math.cos((2 * Math.PI * k * lag) / length)),
        );
        return sum.add(Oracle.mul(band, (scales[0] ** 2 * terms.reduce((x, y) => x + y)) / length));
      },
      Oracle.zeros(size, size),
    ),
  );
  const covariance = (e: number, f: number) =>
    byLag[Math.abs(Math.floor(e / size) - Math.floor(f / size))].get(e % size, f % size);
  const prior = range(0, data.length).map((e) => {
    const angles = frequencies.map((frequency) => 2 * Math.PI * frequency * (clock.start + Math.floor(e / size)));
    const terms = [1, ...angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)])];
    return terms.reduce((sum, term, k) => sum + term * means[0].data[k * size + (e % size)], 0);
  });
  const known = range(0, data.length).filter((e) => !Number.isNaN(data[e]));
  const cross = new Oracle(known.map((f) => prior.map((_, e) => covariance(e, f))));
  const weights = new CholeskyDecomposition(
    new Oracle(known.map((e) => known.map((f) => covariance(Math.min(e, f), Math.max(e, f))))),
  ).solve(cross);
  return {
    means: prior.map((mean, e) => known.reduce((sum, f, k) => sum + weights.get(k, e) * (data[f] - prior[f]), mean)),
    variances: prior.map((_, e) =>
      known.reduce((sum, _, k) => sum - weights.get(k, e) * cross.get(k, e), covariance(e, e)),
    ),
  };
}

const only = (table: Matrix, measured: (t: number, i: number) => boolean) =>
  changed(table, (value, t, i) => (measured(t, i) ? value : NaN));

const patterns: [string, (table: Matrix) => Matrix][] = [
  ["a grid", (table) => only(table, (_, i) => i % 3 === 1)],
  ["every third step", (table) => only(table, (t, i) => t % 3 === 1 && i % 4 > 0)],
  ["a rotation", (table) => only(table, (t, i) => i === 4 || i % 4 === t % 4)],
  [
    "few random gaps",
    (table) =>
      withGaps(
        only(table, (_, i) => i % 2 === 0),
        0.15,
      ),
  ],
  ["many random gaps", (table) => withGaps(table, 0.7)],
  [
    "a sensor that dies, and an outage",
    (table) => only(table, (t, i) => i % 3 === 1 && (i !== 4 || t < 5) && (t < 8 || t > 11)),
  ],
];

const daily = changed(field(460, 9), (value, t, i) => 10 + i + value + Math.sin((2 * Math.PI * t) / 24 + i));
const [history, future] = [rowRange(daily, 0, 400), rowRange(daily, 400, 460)];
const model = fit(pastOf(history, hours(range(0, 400))));

describe.each([
  ["with a cycle and memory", model, true],
  ["with independent steps", fit(pastOf(history, axis("item", 400))), false],
  ["of low rank", fit(pastOf(withGaps(field(400, 9, { bumps: 2 }), 0.75), axis("item", 400))), false],
])("a model %s", (_, own, hasBands) => {
  it.each(patterns)("equals the explicit joint Gaussian given %s", (_, measure) => {
    expect(restoredSpacetime(own.save()).bands.centres.length > 1).toBe(hasBands);
    const readings = measure(rowRange(future, 0, 16));
    const [posterior, expected] = [believe(own, readings), explicit(own, readings)];
    expectClose(meansOf(posterior), expected.means, 1e-7);
    expectClose(variancesOf(posterior), expected.variances, 1e-7);
  });
});

describe("many readings", () => {
  const long = field(490, 9, { seed: 5 });
  const own = fit(pastOf(rowRange(long, 0, 400)));
  it.each(patterns.slice(1, 5))("are near the explicit joint Gaussian given %s", (_, measure) => {
    const readings = measure(rowRange(long, 360, 490));
    const [posterior, { means, variances }] = [believe(own, readings), explicit(own, readings)];
    const open = range(0, means.length).filter((e) => Number.isNaN(readings.data[e]));
    const foundVariances = variancesOf(posterior);
    const offs = [posterior, believe(own, readings, undefined, undefined, true)]
      .map(meansOf)
      .flatMap((found) => open.map((e) => Math.abs(found[e] - means[e]) / Math.sqrt(variances[e])));
    const ratios = open.map((e) => Math.sqrt(foundVariances[e] / variances[e])).sort((a, b) => a - b);
    expect(Math.max(...offs)).toBeLessThan(0.15);
    expect(ratios[0]).toBeGreaterThan(0.75);
    expect(ratios[ratios.length >> 1]).toBeLessThan(1.2);
    expect(ratios.at(-1)).toBeLessThan(2);
  });
});

describe("an estimate", () => {
  it("returns readings as they are, with no variance", () => {
    const readings = withGaps(future, 0.5);
    const posterior = believe(model, readings);
    const [means, variances] = [meansOf(posterior), variancesOf(posterior)];
    readings.data.forEach((value, e) => {
      if (Number.isNaN(value)) expect(variances[e]).toBeGreaterThan(0);
      else expect([means[e], variances[e]]).toEqual([value, 0]);
    });
  });

  it("stays close on a well-predicted field whose level has moved far from the history's", () => {
    const table = field(400, 60, { memory: 0.97, noise: 0.002 });
    const truth = { ...rowRange(table, 200, 400), data: table.data.subarray(200 * 60).map((value) => 20 * value) };
    const own = fit(pastOf(rowRange(table, 0, 200)));
    expect(
      rmse(
        believe(
          own,
          truth,
          range(0, 30).map((k) => 2 * k),
        ),
        truth,
      ),
    ).toBeLessThan(0.04);
  });

  it("is the repeating mean without any reading", () => {
    const cycle = changed(future, (_, t, i) => 10 + i + Math.sin((2 * Math.PI * (400 + t)) / 24 + i));
    expect(
      rmse(
        believe(
          model,
          only(future, () => false),
        ),
        cycle,
      ),
    ).toBeLessThan(0.4);
  });

  it("treats a step that is not listed as one without readings", () => {
    const nodes = [range(0, 30).map((k) => 2 * k), [1, 4, 7]];
    const listed = model.condition({
      axes: [axis("time", 60), axis("place", 9)],
      nodes,
      values: takeGrid(tensor(future), nodes),
    });
    expectClose(
      meansOf(listed),
      meansOf(
        believe(
          model,
          only(future, (t, i) => t % 2 === 0 && i % 3 === 1),
        ),
      ),
    );
  });

  it("aligns readings by their stamps, however far ahead, and else starts where the plan does", () => {
    const read = (time?: number[], own = model) => meansOf(believe(own, future, [1, 7], time && hours(time)));
    expectClose(read(range(400, 460)), read());
    expectClose(read(range(400, 460).map((hour) => hour + 24 * 7 * 5000)), read(), 1e-6);
    const later = fit(pastOf(history, hours(range(0, 400))), { axes: [hours([412]), axis("place", 9)] });
    expectClose(read(undefined, later), read(range(412, 472)));
    expect(Math.abs(read(range(412, 472))[4] - read()[4])).toBeGreaterThan(0.1);
  });

  it("bridges a gap by the time to each neighbour, not by their order", () => {
    const slow = fit(pastOf(field(600, 6, { memory: 0.99, noise: 0.02 }), hours(range(0, 600))));
    const readings = createMatrix(6, 6, (t) => [-1, -1, -1, NaN, 2, 2][t]);
    const bridged = meansOf(believe(slow, readings, undefined, hours([600, 601, 602, 603, 840, 841])));
    expectClose(bridged.subarray(18, 24), range(0, 6).fill(-1), 0.15);
  });

  it.each([
    ["coarser", range(0, 20).map((k) => 3 * k)],
    ["uneven", range(0, 60).filter((t) => (t * t) % 7 < 3)],
    ["single", [17]],
  ])("on %s steps nearly equals that with the others left blank", (_, steps) => {
    const own = believe(model, pickRows(future, steps), [1, 4, 7], hours(steps.map((t) => 400 + t)));
    const blank = believe(
      model,
      only(future, (t) => steps.includes(t)),
      [1, 4, 7],
    );
    expectClose(meansOf(own), pickRows({ ...future, data: meansOf(blank) }, steps).data, 0.05);
  });

  it("takes stamps that are finer than the history's, and off its grid", () => {
    const fine = field(2400, 9, { memory: 0.98 });
    const own = fit(
      pastOf(
        pickRows(
          fine,
          range(0, 500).map((t) => 4 * t),
        ),
        hours(range(0, 500)),
      ),
    );
    const truth = rowRange(fine, 2001, 2400);
    const time = hours(range(2001, 2400).map((t) => t / 4 + 0.01 * Math.sin(t)));
    const readings = only(truth, (t) => t % 2 === 0);
    expect(rmse(believe(own, readings, undefined, time), truth)).toBeLessThan(0.16);
  });

  it("gives the same values by slabs, by rows, and after saving", () => {
    const posterior = believe(model, withGaps(future, 0.2), [0, 3, 8]);
    const means = meansOf(posterior);
    expectClose(
      posterior.mean.slab(2, 5).data,
      means.filter((_, e) => e % 9 >= 2 && e % 9 < 5),
    );
    expectClose(posterior.mean.rows!(50, 99).data, means.subarray(50 * 9));
    const again = believe(restoreSpacetime(structuredClone(model.save())), withGaps(future, 0.2), [0, 3, 8]);
    expect(meansOf(again)).toEqual(means);
    expect(variancesOf(again)).toEqual(variancesOf(posterior));
  });

  it.each([{ basis: new Float64Array(5) }, { bands: [] }, { time: 2 }, { channels: [null] }, { chances: undefined }])(
    "refuses a saved model with %o",
    (damage) => expect(() => restoreSpacetime({ ...model.save(), ...damage })).toThrow(/damaged/),
  );
});
