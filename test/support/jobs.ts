import { normalSource, uniformSource } from "../../src/core/random";
import { range } from "../../src/core/tensor";
import type { FileSystem } from "../../src/formats/file-system";
import { estimateStudy } from "../../src/study/estimate/estimate-study";
import { runStudy } from "../../src/study/run";
import { memoryFiles } from "./files";
import { csv, hourAt } from "./networks";

export const [STEPS, PLACES] = [96, 12];
/** This station opens after the history. */
export const LATE = 4;

/** A seeded synthetic network: weather that lasts, a daily cycle, scattered gaps, an outage, and a late station. */
export function weather(seed: number) {
  const [normal, uniform] = [normalSource(seed), uniformSource(seed)];
  const sites = range(0, PLACES).map((site) => ({
    id: `S${site}`,
    x: 10 * ((site % 4) + 0.7 * uniform()),
    y: 10 * (Math.floor(site / 4) + 0.7 * uniform()),
    height: Math.round(200 * uniform()),
    cost: 1 + (site % 3),
  }));
  const waves = range(0, 8).map(() => [0.06 * normal(), 0.06 * normal(), 6 * uniform()]);
  let state = waves.map(normal);
  const truth = range(0, STEPS).map((t) => {
    state = state.map((value) => 0.9 * value + 0.44 * normal());
    const daily = 2 * Math.sin((2 * Math.PI * t) / 12);
    return sites.map(({ x, y, height }) =>
      waves.reduce(
        (sum, [a, b, c], k) => sum + state[k] * Math.cos(a * x + b * y + c),
        10 + daily - height / 100 + 0.1 * normal(),
      ),
    );
  });
  const isGap = (t: number, site: number) =>
    (site === LATE && t < 60) || (site === 7 && t > 20 && t < 30) || uniform() < 0.03;
  return { sites, truth, values: truth.map((row, t) => row.map((value, site) => (isGap(t, site) ? NaN : value))) };
}

export type Weather = ReturnType<typeof weather>;

/** The network's files, with its stations in the given order. */
export function filesOf({ sites, values }: Weather, order = range(0, PLACES)) {
  return memoryFiles({
    "/data.csv": csv([
      ["time", ...order.map((site) => sites[site].id)],
      ...values.map((row, t) => [hourAt(t), ...order.map((site) => row[site])]),
    ]),
    "/sites.csv": csv([Object.keys(sites[0]), ...order.map((site) => Object.values(sites[site]))]),
    "/at.csv": "id,x,y,height\nnorth,12,24,100\nsouth,21,4,50\n",
  });
}

export const changed = (data: Weather, change: (value: number, t: number, site: number) => number): Weather => ({
  ...data,
  values: data.values.map((row, t) => row.map((value, site) => change(value, t, site))),
});

export function studyOf(stations: object, keys: object = {}, hours: object = {}): any {
  const graph = { kind: "knn", k: 4, file: "sites.csv", id: "id", columns: ["x", "y"] };
  return {
    version: 1,
    signal: { file: "data.csv" },
    factors: [
      { name: "hours", graph: { kind: "path" }, ...hours },
      { name: "stations", graph, ...stations },
    ],
    history: { factor: "hours", fraction: 0.5 },
    budget: { perFactor: ["all", 4] },
    ...keys,
  };
}

export const designOf = (study: object, files: FileSystem) =>
  runStudy("/a.sampler.json", { files, text: JSON.stringify(study) });
export const estimateOf = (study: object, files: FileSystem, at?: string) =>
  estimateStudy("/a.sampler.json", { files, text: JSON.stringify(study), at });
