import { InputError, type KeyPath } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { knnGraph } from "../../core/graph/knn";
import { createMatrix, rowOf } from "../../core/linalg/matrix";
import { entryCount, range } from "../../core/tensor";
import { checkLimit } from "../../formats/limits";
import type { FactorData, Signal } from "../dataset";
import { listed, matchLabels } from "../labels";
import { checkMapped, loadShapes, type PlaceReader } from "./areas";
import { gridIn, hullOf } from "./geometry";
import { type Batch, batchAt, batchOn, pointLabel, readBatch } from "./place-batches";
import type { CandidatesSpec, PlaceSpec } from "./place-schema";
import type { Region } from "./regions";

/** A table of candidates may repeat the network. A row with a station's label and position is that station. */
function withoutStations(batch: Batch, earlier: Batch[], reader: PlaceReader, key: KeyPath): Batch {
  const repeated = new Set<number>();
  for (const { labels, coordinates } of earlier) {
    matchLabels(batch.labels, labels).forEach((other, at) => {
      if (other >= 0 && rowOf(coordinates, other).join() === rowOf(batch.coordinates, at).join()) repeated.add(at);
    });
  }
  if (!repeated.size) return batch;
  const names = listed([...repeated].map((at) => batch.labels[at]));
  reader.notify({
    code: "repeated-places",
    text: `${repeated.size} candidates are in the network already: ${names}.`,
    place: { key },
  });
  return batchOn(
    batch,
    range(0, batch.labels.length).filter((at) => !repeated.has(at)),
  );
}

/** Appends the study's candidates to `batches`. Returns the places of the grid among them, and its area. */
export async function addCandidates(
  reader: PlaceReader,
  spec: CandidatesSpec,
  network: Points,
  batches: Batch[],
  key: KeyPath,
): Promise<{ grid: number[]; regions: Region[] }> {
  const { file, grid, points } = spec;
  const count = (): number => batches.reduce((sum, { labels }) => sum + labels.length, 0);
  if (file) {
    const batch = await readBatch(reader, { ...spec, file }, network, "candidate ", key);
    batches.push(withoutStations(batch, batches, reader, key));
  }
  const first = count();
  const shapes = grid?.within ? await loadShapes(reader, grid.within, network, [...key, "grid", "within"]) : null;
  if (grid) {
    const polygons = shapes?.flatMap((shape) => shape.polygons) ?? [hullOf(checkMapped(network, [...key, "grid"]))];
    const places = gridIn(polygons, network, grid, [...key, "grid"]);
    batches.push(
      batchAt(
        network,
        places,
        places.map((_, at) => `grid ${at + 1}`),
      ),
    );
  }
  const found = {
    grid: range(first, count()),
    regions: (shapes ?? []).map((shape): Region => ({ ...shape, role: "grid" })),
  };
  if (points?.length) {
    checkMapped(network, [...key, "points"]);
    const wrong = points.findIndex(([, y]) => network.metric === "haversine" && Math.abs(y) > 90);
    if (wrong >= 0) {
      const reason = `latitude ${points[wrong][1]} is outside -90 to 90. Write [longitude, latitude].`;
      throw new InputError(reason, { key: [...key, "points", wrong] });
    }
    batches.push(batchAt(network, points, points.map(pointLabel)));
  }
  return found;
}

/** The factor with all the batches' places as its nodes. The first batch is its own. */
export function grownFactor(factor: FactorData, { graph }: PlaceSpec, batches: Batch[]): FactorData {
  const taken = new Set<string>();
  const labels = batches.flatMap((batch) =>
    batch.labels.map((given) => {
      let label = given;
      for (let n = 2; taken.has(label); n++) label = `${given} (${n})`;
      taken.add(label);
      return label;
    }),
  );
  checkLimit("nodes", labels.length, factor.name);
  const old = factor.points as Points;
  const coordinates = createMatrix(labels.length, old.coordinates.cols);
  batches.reduce((at, { coordinates: { data } }) => (coordinates.data.set(data, at), at + data.length), 0);
  const points = { ...old, coordinates };
  return {
    ...factor,
    ...{ size: labels.length, labels, points, raster: null },
    displayNames: factor.displayNames && [...factor.displayNames, ...labels.slice(factor.size)],
    graph: graph?.kind === "knn" ? knnGraph(points, graph.k, graph.weights ?? "gaussian") : null,
  };
}

function padded<T extends Float64Array | Uint8Array>(data: T, shape: number[], axis: number, room: T): T {
  const outer = entryCount(shape.slice(0, axis));
  const [from, to] = [data.length / outer, room.length / outer];
  for (let o = 0; o < outer; o++) room.set(data.subarray(o * from, (o + 1) * from), o * to);
  return room;
}

/** The signal with one axis lengthened to `size`, by nodes without a value. */
export function grownSignal(signal: Signal, axis: number, size: number): Signal {
  const { values, observed, test, outside } = signal;
  const shape = values.shape.with(axis, size);
  checkLimit("entries", entryCount(shape), "the signal with its candidates");
  const flags = (old: Uint8Array, sizes: number[], at: number): Uint8Array =>
    padded(old, sizes, at, new Uint8Array(entryCount(sizes.with(at, size))));
  return {
    ...signal,
    values: { shape, data: padded(values.data, shape, axis, new Float64Array(entryCount(shape)).fill(NaN)) },
    observed: observed && flags(observed, shape, axis),
    test: test && flags(test, shape, axis),
    outside: outside?.axes.includes(axis)
      ? {
          ...outside,
          flags: flags(
            outside.flags,
            outside.axes.map((f) => shape[f]),
            outside.axes.indexOf(axis),
          ),
        }
      : outside,
  };
}
