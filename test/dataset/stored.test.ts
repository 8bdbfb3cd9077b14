import { afterEach, expect, test, vi } from "vitest";
import { held } from "../../src/core/stream";
import { range, take } from "../../src/core/tensor";
import { excerptOf, isHeld, signalOn } from "../../src/dataset/dataset";
import { limits } from "../../src/formats/limits";
import { writeNpy } from "../../src/formats/npy";
import { load } from "../support/load";

// Every array is offered in slabs, as a large one is.
vi.mock("../../src/dataset/arrays/array-grid", async (original) => {
  const { arrayGrid } = await original<any>();
  return {
    arrayGrid(...given: unknown[]) {
      const grid = arrayGrid(...given);
      limits.entries = 100;
      return {
        ...grid,
        slabs: {
          shape: grid.values.shape,
          read: (start: number, end: number) => take(grid.values, 0, range(start, end)),
        },
      };
    },
  };
});
const { entries } = limits;
afterEach(() => void (limits.entries = entries));

const values = { shape: [40, 6, 1], data: Float64Array.from(range(0, 240), (e) => (e % 50 ? e / 8 : -9999)) };
const files = {
  "/a.npy": writeNpy({ ...values, shape: [40, 6] }),
  "/ids.csv": "id\nf\ne\nd\nc\nb\na\n",
  "/p.csv": "id,x,y\na,0,0\nb,1,0\nd,0,1\nf,2,2\n",
};

test("a signal above the limit stays in its file, and is joined and checked all the same", async () => {
  const sites = {
    name: "sites",
    labels: { file: "ids.csv", columns: "id" },
    graph: { kind: "knn", k: 1, file: "p.csv" },
  };
  const data = await load(files, { signal: { file: "a.npy" }, factors: [{ name: "steps" }, sites] });
  expect([isHeld(data), data.factors[1].labels]).toEqual([false, ["f", "d", "b", "a"]]);
  expect(data.warnings.join()).toMatch(/-9999/);
  const wanted = take(values, 1, [0, 2, 4, 5]);
  expect(held(data.signal!.values)).toEqual(wanted);
  expect(excerptOf(data).signal!.values).toEqual(wanted);
  for (const rows of [
    [7, 8, 9],
    [30, 2, 3],
    [4, -1],
  ])
    expect(held(signalOn(data.signal!, 0, rows).values)).toEqual(take(wanted, 0, rows));
});

test("what needs the whole signal is refused", async () => {
  await expect(load(files, { signal: { file: "a.npy", stuck: 5 } })).rejects.toThrow(
    /"stuck" needs the signal in memory/,
  );
});

test("a node of such a signal that has no value is never picked, unlike one that starts late", async () => {
  const data = values.data.map((value, e) => (e % 6 === 2 || (e % 6 === 4 && e < 230) ? NaN : value));
  const { signal, factors, warnings } = await load(
    { "/a.npy": writeNpy({ shape: [40, 6], data }) },
    { signal: { file: "a.npy" } },
  );
  expect([signal!.values.shape, factors[1].exclude]).toEqual([[40, 6, 1], [2]]);
  expect(warnings[0]).toMatch(/no data and is never picked: 2\./);
});
