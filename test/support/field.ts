import { cholesky } from "../../src/core/linalg/cholesky";
import { createMatrix } from "../../src/core/linalg/matrix";
import { normalSource, uniformSource } from "../../src/core/random";
import { range } from "../../src/core/tensor";
import { writeNpy } from "../../src/formats/npy";
import { deviation, reconstruction } from "../../src/study/output/signal-files";
import { reconstructReadings } from "../../src/study/reconstruct";
import { type Run, runStudy } from "../../src/study/run";
import { openDesign, saveDesign } from "../../src/study/saved/design-file";
import { memoryFiles } from "./files";

/** A row for each step, and a column for each site. */
export type Rows = number[][];

/** A synthetic Gaussian field of unit variance over random sites. `memory` is the correlation between steps. */
export function field(
  steps: number,
  count: number,
  { seed = 1, reach = 0.35, noise = 0.1, memory = 0, level = 0 } = {},
) {
  const [uniform, normal] = [uniformSource(seed), normalSource(seed + 1)];
  const points = range(0, count).map(() => [uniform(), uniform()]);
  const apart = (i: number, j: number) => Math.hypot(points[i][0] - points[j][0], points[i][1] - points[j][1]);
  const root = cholesky(
    createMatrix(count, count, (i, j) => Math.exp(-((apart(i, j) / reach) ** 2) / 2) + (i === j ? 1e-8 : 0)),
  )!;
  let state = points.map(normal);
  const rows: Rows = range(0, steps).map(() => {
    state = state.map((value) => memory * value + Math.sqrt(1 - memory ** 2) * normal());
    return points.map((_, i) =>
      state.reduce((sum, z, j) => sum + root.data[i * count + j] * z, level + noise * normal()),
    );
  });
  const xy = ["id,x,y", ...points.map((point, i) => [site(i), ...point].join())].join("\n");
  return { rows, xy, apart, uniform, normal };
}

export const site = (i: number) => `S${String(i).padStart(3, "0")}`;
export const hour = (h: number) => new Date(Date.UTC(2024, 0, 1, h)).toISOString().slice(0, 16).replace("T", " ");

export function wide(rows: Rows, hours = range(0, rows.length), columns = range(0, rows[0].length)): string {
  const lines = rows.map((row, t) =>
    [hour(hours[t]), ...row.map((value) => (Number.isNaN(value) ? "" : value))].join(),
  );
  return [["time", ...columns.map(site)].join(), ...lines].join("\n");
}

export const npy = (rows: Rows | Rows[]) => {
  const shape = [rows.length, rows[0].length, ...(Array.isArray(rows[0][0]) ? [rows[0][0].length] : [])];
  return writeNpy({ shape, data: Float64Array.from((rows as Rows[]).flat(2)) });
};

export const mapped = (rows: Rows, map: (value: number, t: number, i: number) => number): Rows =>
  rows.map((row, t) => row.map((value, i) => map(value, t, i)));

export const columnsOf = (rows: Rows, columns: number[]): Rows => rows.map((row) => columns.map((i) => row[i]));

export function rms(values: number[]): number {
  const known = values.filter((value) => !Number.isNaN(value));
  return Math.sqrt(known.reduce((sum, value) => sum + value * value, 0) / known.length);
}

/** The RMSE between two tables, over the given columns. */
export const distance = (a: Rows, b: Rows, columns = range(0, a[0].length)) =>
  rms(a.flatMap((row, t) => columns.map((i) => row[i] - b[t][i])));

export function rowsOf(tensor: { shape: number[]; data: Float64Array } | null | undefined): Rows {
  const width = tensor!.data.length / tensor!.shape[0];
  return range(0, tensor!.shape[0]).map((t) => [...tensor!.data.subarray(t * width, (t + 1) * width)]);
}

export const time = { name: "time", graph: { kind: "path" } };
export const nearest = { kind: "knn", k: 5, file: "xy.csv", id: "id", columns: ["x", "y"] };
export const history = { factor: "time", fraction: 0.5 };
export const learned = (count: number, keys = {}) => ({
  history,
  factors: [time, { name: "sites", model: "learned" }],
  budget: { perFactor: ["all", count] },
  ...keys,
});

/** Runs a study on a table or an array, with the sites' positions beside it. */
export async function design(data: string | Uint8Array, study: object, xy = "") {
  const file = typeof data === "string" ? "a.csv" : "a.npy";
  const text = JSON.stringify({ version: 1, signal: { file }, ...study });
  const run = await runStudy("/a.sampler.json", { files: memoryFiles({ [`/${file}`]: data, "/xy.csv": xy }), text });
  const { result } = run.design;
  const picked = result.factors.at(-1)!.selected;
  return {
    run,
    result,
    picked,
    others: range(0, result.factors.at(-1)!.size).filter((node) => !picked.includes(node)),
    rmse: result.evaluation!.rmse!,
    codes: result.notices.map(({ code }) => code),
    mean: () => rowsOf(reconstruction(run)),
    sigma: () => rowsOf(deviation(run)),
  };
}

/** Saves a run's design, opens it again, and reconstructs readings with it. */
export async function inField({ design }: Run, readings: string | Uint8Array, options = {}) {
  const path = typeof readings === "string" ? "/r.csv" : "/r.npy";
  const saved = Object.fromEntries(saveDesign(design, "/d.design.json").map((file) => [file.path, file.data]));
  const files = memoryFiles({ ...saved, [path]: readings });
  const found = await reconstructReadings(await openDesign("/d.design.json", files), path, files, options);
  return { ...found, mean: rowsOf(found.signal.values), sigma: found.deviation ? rowsOf(found.deviation.values) : [] };
}
