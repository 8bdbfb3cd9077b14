import { describe, expect, it } from "vitest";
import type { Notice } from "../../../../src/core/errors";
import { createMatrix, type Matrix, pickRows, rowRange, transpose } from "../../../../src/core/linalg/matrix";
import { sharesOf, weightsBetween } from "../../../../src/core/models/learned/bands";
import { restoredSpacetime } from "../../../../src/core/models/learned/saved-spacetime";
import type { Model } from "../../../../src/core/models/model";
import { noRules } from "../../../../src/core/selection/rules";
import { select } from "../../../../src/core/selection/select";
import { range, takeGrid } from "../../../../src/core/tensor";
import { expectClose } from "../../../support/matrices";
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

const picks = (model: Model & { objective: any }, size: number, count: number, place = 1): number[] =>
  select(model.objective(place), "a-optimal", noRules(size), count).nodes;
const halves = (table: Matrix) => [rowRange(table, 0, table.rows / 2), rowRange(table, table.rows / 2, table.rows)];
const periodOf = (model: Model) => 1 / restoredSpacetime(model.save()).frequencies[0];
const cycling = (period: number, steps = 600) =>
  changed(field(steps, 12), (value, t, i) => value + 2 * Math.sin((2 * Math.PI * t) / period + i) ** 3);

describe("the mean", () => {
  it("repeats with the day where there are stamps, and with the spectrum's peak where there are none", () => {
    expect(periodOf(fit(pastOf(cycling(24), hours(range(0, 600)))))).toBeCloseTo(24, 9);
    expect(periodOf(fit(pastOf(cycling(37))))).toBeCloseTo(37, 9);
    expect(periodOf(fit(pastOf(cycling(12.42), hours(range(0, 600)))))).toBeCloseTo(12.42, 1);
  });

  it("takes several given periods", () => {
    const table = changed(cycling(10, 1400), (value, t, i) => value + 2 * Math.cos((2 * Math.PI * t) / 63 - i));
    const [history, future] = halves(table);
    expect(rmse(believe(fit(pastOf(history), { period: [63, 10] }), future, []), future)).toBeLessThan(1.25);
  });

  it.each([1, 2, 3])("stays constant where nothing repeats, and says so of a given period (seed %i)", (seed) => {
    const notices: Notice[] = [];
    const training = pastOf(field(400, 20, { seed }), hours(range(0, 400)));
    expect(restoredSpacetime(fit(training).save()).frequencies).toEqual([]);
    fit(training, { period: [300], notify: (notice) => notices.push(notice) });
    expect(notices.map(({ code }) => code)).toEqual(["period-unused"]);
  });
});

describe("the bands", () => {
  const centres = [0.01, 0.05, 0.3, 1];

  it("share the variance as the integrals of their hats, at any spacing of the readings", () => {
    const hat = (f: number) => Math.max(0, Math.min(Math.log(f / 0.01) / Math.log(5), Math.log(0.3 / f) / Math.log(6)));
    expect(sharesOf(centres)[1]).toBeCloseTo(
      range(0, 1e5).reduce((sum, k) => sum + hat((k + 0.5) / 1e5) / 1e5, 0),
      6,
    );
    for (const spacing of [2, 3.5, 24]) expectClose(weightsBetween(centres, 0, 1, spacing), sharesOf(centres));
  });

  it("are dropped where steps are independent", () => {
    expect(restoredSpacetime(fit(pastOf(field(300, 12, { memory: 0 }))).save()).bands.centres).toEqual([1]);
  });

  it.each([
    ["whole", (table: Matrix) => pastOf(table)],
    ["with 40% gaps", (table: Matrix) => pastOf(withGaps(table, 0.4))],
    [
      "on uneven steps",
      (table: Matrix) => {
        const steps = range(0, table.rows).filter((t) => (t * t) % 11 !== 3 && (t < 200 || t > 300));
        return pastOf(pickRows(table, steps), hours(steps));
      },
    ],
  ])("of a history %s carry an estimate between steps, with honest variances", (_, training) => {
    const [history, future] = halves(field(1600, 18, { memory: 0.95 }));
    const posterior = believe(
      fit(training(history)),
      changed(future, (value, t) => (t % 2 ? NaN : value)),
    );
    // Halfway between two steps, the bumps' heights are known to within 0.23, and half the entries are read.
    expect(rmse(posterior, future)).toBeLessThan(0.2);
    const [means, variances] = [meansOf(posterior), variancesOf(posterior)];
    const inside = future.data.filter(
      (value, e) => variances[e] && Math.abs(value - means[e]) < 1.96 * Math.sqrt(variances[e]),
    );
    expect(inside.length / (future.data.length / 2)).toBeGreaterThan(0.92);
  });
});

describe("a fit", () => {
  const [history, future] = halves(cycling(24, 400));

  it.each([
    [1e-12, 0, 0],
    [1e12, 0, 0.1],
    [1, 1e6, 0],
    [0.01, -273, 0.1],
  ])("is the same at the scale %d and offset %d, with a share %d of gaps", (scale, offset, gaps) => {
    const moved = (table: Matrix) => changed(table, (value) => value * scale + offset);
    const [plain, other] = [withGaps(history, gaps), moved(withGaps(history, gaps))].map((table) => fit(pastOf(table)));
    const nodes = picks(plain, 12, 4);
    expect(picks(other, 12, 4)).toEqual(nodes);
    const [a, b] = [believe(plain, future, nodes), believe(other, moved(future), nodes)];
    expectClose(
      meansOf(b).map((mean) => (mean - offset) / scale),
      meansOf(a),
      1e-6,
    );
    expectClose(
      variancesOf(b).map((variance) => variance / scale ** 2),
      variancesOf(a),
      1e-6,
    );
  });

  it("is the same with the factors in the other order", () => {
    const [plain, swapped] = [
      fit(pastOf(history)),
      fit({ axes: pastOf(history).axes.toReversed(), values: tensor(transpose(history)), time: 1 }),
    ];
    const nodes = [picks(swapped, 12, 3, 0), range(0, 200)];
    const posterior = swapped.condition({
      axes: pastOf(future).axes.toReversed(),
      nodes,
      values: takeGrid(tensor(transpose(future)), nodes),
    });
    const expected = believe(plain, future, picks(plain, 12, 3));
    for (const of of [meansOf, variancesOf])
      expectClose(of(posterior), transpose({ ...future, data: of(expected) }).data);
  });

  it("lets no channel's unit decide", () => {
    const second = field(400, 12, { bumps: 3, seed: 7 }).data;
    const [a, b] = [1, 1e5].map((unit) => {
      const data = new Float64Array(400 * 12 * 2).map((_, e) =>
        e % 2 ? unit * (50 + second[e >> 1]) : (history.data[e >> 1] ?? future.data[(e >> 1) - 2400]),
      );
      const model = fit({ ...pastOf(history), values: { shape: [200, 12, 2], data: data.subarray(0, 4800) } });
      const nodes = [range(0, 200), picks(model, 12, 6)];
      const truth = { shape: [200, 12, 2], data: data.subarray(4800) };
      const posterior = model.condition({ axes: pastOf(future).axes, nodes, values: takeGrid(truth, nodes) });
      expectClose(
        posterior.mean.slab(3, 8).data,
        meansOf(posterior).filter((_, e) => e % 24 >= 3 && e % 24 < 8),
        1e-6,
      );
      return meansOf(posterior).map((mean, e) => (mean - truth.data[e]) / (e % 2 ? unit : 1));
    });
    expectClose(a, b, 1e-6);
    expect(Math.sqrt(a.reduce((sum, error) => sum + error ** 2, 0) / a.length)).toBeLessThan(0.3);
  });

  it("is kept for the same values", () => {
    const training = pastOf(history);
    const [few, many] = [1, 5].map((count) => fit(training, {}, count).folds()[0].model.objective(1).gains);
    expect(many).toBe(few);
  });

  it("has trials that did not learn from their block", () => {
    const shifted = changed(history, (value, t) => (t >= 150 ? value + 100 : value));
    const { start, end, model } = fit(pastOf(shifted)).folds().at(-1)!;
    expect([start, end]).toEqual([150, 200]);
    expect(Math.max(...meansOf(believe(model, rowRange(shifted, start, end), [])))).toBeLessThan(5);
  });

  it("covers small and large sensors alike", () => {
    const [training, truth] = halves(
      changed(field(1200, 30, { noise: 0.3, memory: 0.5 }), (value, _, i) => value * 3 ** ((i * 7) % 5)),
    );
    const model = fit(pastOf(training));
    const posterior = believe(model, truth, picks(model, 30, 6));
    const [means, variances] = [meansOf(posterior), variancesOf(posterior)];
    for (const i of range(0, 30).filter((place) => variances[place])) {
      const inside = range(0, 600).filter(
        (t) => (means[t * 30 + i] - truth.data[t * 30 + i]) ** 2 < 3.84 * variances[t * 30 + i],
      );
      expect(inside.length / 600).toBeGreaterThan(0.89);
      expect(inside.length / 600).toBeLessThan(0.995);
    }
  });

  it.each([400, 2100])("of %i places has low rank, and leans on distance where the history is short", (size) => {
    const [training, truth] = halves(field(24, size, { bumps: 30, memory: 0, noise: 0.05 }));
    const points = { coordinates: createMatrix(size, 1, (i) => i), metric: "euclidean" as const, names: ["x"] };
    const [blind, placed] = [null, points].map((known) =>
      fit(pastOf(training, undefined, axis("place", size, { points: known }))),
    );
    expect(restoredSpacetime(placed.save()).bands.basis.cols).toBeLessThan(250);
    const [without, withDistance] = [blind, placed].map((model) =>
      rmse(believe(model, truth, picks(model, size, 50)), truth),
    );
    expect(withDistance).toBeLessThan(without / 2);
  });

  it.each([
    ["one step", field(1, 5)],
    ["two steps", field(2, 5)],
    ["one place", field(50, 1)],
    ["a constant", createMatrix(40, 5, () => 7)],
    [
      "constants with gaps",
      withGaps(
        createMatrix(40, 5, (_, i) => i),
        0.3,
      ),
    ],
    [
      "twins and a stuck sensor",
      changed(field(60, 5), (value, t, i) => [Math.sin(t * t), Math.sin(t * t), 3, value, value][i]),
    ],
    ["a place that reported once", changed(field(60, 5), (value, t, i) => (i || t === 59 ? value : NaN))],
    ["an empty block", changed(field(60, 5), (value, t) => (t < 45 ? NaN : value))],
  ])("of %s gives finite estimates, in its trials too", (_, table) => {
    for (const role of ["time", "item"] as const) {
      const whole = fit(pastOf(table, axis(role, table.rows)));
      for (const model of [whole, ...whole.folds().map((trial) => trial.model)]) {
        const posterior = believe(
          model,
          withGaps(field(10, table.cols), 0.2),
          picks(model, table.cols, Math.min(2, table.cols)),
        );
        expect(
          [...meansOf(posterior), ...variancesOf(posterior), ...model.objective(1).frame().rows.data].every(
            Number.isFinite,
          ),
        ).toBe(true);
      }
    }
  });
});
