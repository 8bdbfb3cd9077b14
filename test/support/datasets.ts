import { createCache } from "../../src/core/cache";
import { pathGraph } from "../../src/core/graph/graph";
import { knnGraph } from "../../src/core/graph/knn";
import { orthonormalize } from "../../src/core/linalg/cholesky";
import { createMatrix } from "../../src/core/linalg/matrix";
import { normalSource, uniformSource } from "../../src/core/random";
import type { FactorData } from "../../src/dataset/dataset";
import { reconstructMeasured } from "../../src/study/reconstruct";
import { releasedRun } from "../../src/study/released";
import { runDataset } from "../../src/study/run";
import { openDesign, saveDesign } from "../../src/study/saved/design-file";
import { memoryFiles } from "./files";

export function randomBasis(rows: number, cols: number, seed: number) {
  return orthonormalize(createMatrix(rows, cols, normalSource(seed)))!;
}

export function line(name: string, size: number, extra: Partial<FactorData> = {}): FactorData {
  const nothing = { labels: null, times: null, points: null, basis: null, costs: null, include: [], exclude: [] };
  return { name, role: "time", displayNames: null, raster: null, size, graph: pathGraph(size), ...nothing, ...extra };
}

/** Nodes scattered over the unit square, joined to their nearest neighbours. */
export function sites(name: string, size: number, seed: number, extra: Partial<FactorData> = {}): FactorData {
  const points = {
    coordinates: createMatrix(size, 2, uniformSource(seed)),
    metric: "euclidean" as const,
    names: ["x", "y"],
  };
  return line(name, size, { role: "place", points, graph: knnGraph(points, 4, "gaussian"), ...extra });
}

/** Independent snapshots of a Gaussian field: a few waves over the sites, each site's own level, and noise. */
export function gaussianField(steps: number, { points, size }: FactorData, seed: number, noise = 0.1) {
  const normal = normalSource(seed);
  const waves = Array.from({ length: 12 }, () => [3 * normal(), 3 * normal(), 6 * normal()]);
  const levels = Array.from({ length: size }, normal);
  const xy = points!.coordinates.data;
  return Float64Array.from(
    Array.from({ length: steps }).flatMap(() => {
      const weights = waves.map((_, k) => normal() / (1 + k));
      return levels.map((level, i) =>
        waves.reduce(
          (sum, [a, b, c], k) => sum + weights[k] * Math.cos(a * xy[2 * i] + b * xy[2 * i + 1] + c),
          level + noise * normal(),
        ),
      );
    }),
  );
}

/** Runs a study on data in memory. `specs` holds each factor's keys. */
export function runOn(factors: FactorData[], data: Float64Array | null, specs: object[], keys: object) {
  const shape = factors.map(({ size }) => size);
  const channels = data ? data.length / shape.reduce((a, b) => a * b) : 1;
  const signal = data && {
    values: { shape: [...shape, channels], data },
    channels: null,
    units: Array(channels).fill(null),
    outside: null,
    observed: null,
    test: null,
  };
  const study: any = { version: 1, factors: factors.map(({ name }, f) => ({ name, ...specs[f] })), ...keys };
  const run = runDataset(study, { factors, signal }, "/a.sampler.json", createCache());
  const { design, fits } = releasedRun(run);
  return { ...run, design, fits };
}

export function largestGap(a: ArrayLike<number>, b: ArrayLike<number>) {
  return a.length === b.length ? Array.from(a).reduce((most, v, i) => Math.max(most, Math.abs(v - b[i])), 0) : Infinity;
}

/** Saves a run's design, opens it again, and reconstructs from the run's own samples. */
export async function fromOwnSamples({ design, samples }: any) {
  const saved = saveDesign(design, "/a.design.json").map(({ path, data }) => [path, data]);
  const opened = await openDesign("/a.design.json", memoryFiles(Object.fromEntries(saved)));
  const [labels, times] = ["labels", "times"].map((key) => design.factors.map((factor: any) => factor[key]));
  return reconstructMeasured(opened, { values: samples, labels, times });
}
