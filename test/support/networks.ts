import { rowOf } from "../../src/core/linalg/matrix";
import { range } from "../../src/core/tensor";
import { drawn, plainKernel, scattered } from "./fields";

export const csv = (rows: unknown[][]) =>
  rows.map((row) => row.map((cell) => (Number.isNaN(cell) ? "" : cell)).join()).join("\n") + "\n";
export const rms = (errors: number[]) =>
  Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length);
export const hourAt = (t: number) => new Date(Date.UTC(2021, 0, 1, t)).toISOString().slice(0, 16);

/** A synthetic field on 60 sites in the unit square over 120 hours, of which the first 20 sites have readings. */
export function network(seed = 1, isGap: (t: number, site: number) => boolean = () => false) {
  const sites = scattered(60, seed);
  const truth = drawn(plainKernel, sites, 120, seed);
  const position = (site: number) => [...rowOf(sites.points.coordinates, site)];
  const readings = (nodes: number[], from = 0) =>
    csv([
      ["time", ...nodes.map((site) => `S${site}`)],
      ...range(from, 120).map((t) => [
        hourAt(t),
        ...nodes.map((site) => (isGap(t, site) ? NaN : rowOf(truth, site)[t])),
      ]),
    ]);
  const files: Record<string, string | Uint8Array> = {
    "/sites.csv": csv([
      ["id", "x", "y", "owner"],
      ...range(0, 60).map((site) => [`S${site}`, ...position(site), "abc"[site % 3]]),
    ]),
    "/data.csv": readings(range(0, 20)),
  };
  return { sites, truth, position, readings, files };
}

export function networkStudy(factor: object, keys: object = {}) {
  const graph = { kind: "knn", k: 4, file: "sites.csv", columns: ["x", "y"] };
  const factors = [
    { name: "hours", graph: { kind: "path" } },
    { name: "sites", graph, ...factor },
  ];
  return JSON.stringify({ version: 1, signal: { file: "data.csv" }, factors, budget: { add: 4 }, ...keys });
}
