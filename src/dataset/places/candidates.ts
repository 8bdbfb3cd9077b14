import { InputError, type KeyPath, type Notify } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { knnGraph } from "../../core/graph/knn";
import { boundsOf, distanceFrom, extentOf, originOf, straightened } from "../../core/graph/positions";
import { createMatrix, type Matrix, pickColumns, rowOf, stack } from "../../core/linalg/matrix";
import { isStream } from "../../core/stream";
import { entryCount, range } from "../../core/tensor";
import type { FileSystem } from "../../formats/file-system";
import { checkLimit } from "../../formats/limits";
import { unpacked } from "../../formats/open";
import { type Dataset, type FactorData, type Region, type Signal, signalOn } from "../dataset";
import { listed, matchLabels } from "../labels";
import type { Reader } from "../reader";
import { type Groups, groupsOf } from "../sheet";
import { checkMapped, loadShapes } from "./areas";
import { gridIn, hullOf } from "./geometry";
import { landTest } from "./land";
import type { CandidatesSpec, PlaceSpec, PlacesSpec } from "./place-schema";
import { type Batch, batchAt, batchOn, loadCovariates, networkBatches, pointLabel, readBatch } from "./place-tables";

/** A table of candidates may repeat the network. A row with a station's label and position is that station. */
function withoutStations(batch: Batch, earlier: Batch[], reader: Reader, key: KeyPath): Batch {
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

/** Appends the study's candidates to `batches`. Returns the places of the grid among them, and its area. One that is `named` stays, even at sea. */
export async function addCandidates(
  reader: Reader,
  spec: CandidatesSpec,
  network: Points,
  batches: Batch[],
  named: (string | number)[],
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
    const all = { ...batchAt(network, places), crs: shapes?.[0].crs };
    const isAshore = (grid.ashore ?? !shapes) && (await landTest(network, places, grid.ashore));
    const kept = range(0, places.length).filter(
      (at) => !isAshore || isAshore(places[at]) || named.includes(all.labels[at]),
    );
    batches.push(kept.length ? batchOn(all, kept) : all);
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
  const crs = old.crs ?? batches.find((batch) => batch.crs)?.crs;
  const points = { ...old, coordinates, ...(crs && { crs }) };
  return {
    ...factor,
    ...{ size: labels.length, labels, points, raster: null },
    weights: factor.weights && Float64Array.from(labels, (_, node) => factor.weights?.[node] ?? 1),
    displayNames: factor.displayNames && [...factor.displayNames, ...labels.slice(factor.size)],
    graph: graph?.kind === "knn" ? knnGraph(points, graph.k, graph.weights ?? "gaussian") : null,
  };
}

/** The signal with one axis lengthened to `size`, by nodes without a value. */
export function grownSignal(signal: Signal, axis: number, size: number): Signal {
  const { values } = signal;
  if (!isStream(values))
    checkLimit("entries", entryCount(values.shape.with(axis, size)), "the signal with its candidates");
  const nodes = range(0, size).map((node) => (node < values.shape[axis] ? node : -1));
  return signalOn(signal, axis, nodes);
}

/** The places at which an estimate is wanted. */
export interface Targets {
  /** With a node for every target that is not one of its stations. */
  dataset: Dataset;
  nodes: number[];
  labels: string[];
}

const AREA_PLACES = 10_000;
const UNNAMED = "place ";

async function isArea(file: string, files: FileSystem): Promise<boolean> {
  if (!/\.(geo)?json(\.gz)?$/i.test(file)) return false;
  return /"type"\s*:\s*"(Multi)?Polygon"/.test(new TextDecoder().decode(await unpacked(files, file)));
}

async function targetBatch(reader: Reader, file: string, network: Points): Promise<Batch> {
  if (!(await isArea(file, reader.files))) return readBatch(reader, { file }, network, UNNAMED, []);
  const shapes = await loadShapes(reader, { file }, network, []);
  const places = gridIn(
    shapes.flatMap((shape) => shape.polygons),
    checkMapped(network, []),
    { count: AREA_PLACES },
    [],
  );
  return { ...batchAt(network, places), crs: shapes[0].crs };
}

/** A place lies far outside the network beyond this share of its extent. */
const FAR = 0.5;

function noteFarPlaces({ coordinates, labels }: Batch, network: Points, file: string, notify: Notify): void {
  const origin = originOf(network);
  const [stations, places] = [network, { ...network, coordinates }].map((points) => straightened(points, origin));
  const distance = distanceFrom(places, boundsOf(stations, range(0, stations.rows)));
  const reach = FAR * extentOf(stations);
  const far = labels.filter((_, at) => distance(at) > reach ** 2);
  if (!far.length) return;
  const text = `${far.length} of ${labels.length} places lie far outside the network, such as ${far[0]}. Their estimates are little more than its mean. Check that both use the same coordinates, in the same order.`;
  notify({ code: "far-outside", text, place: { file } });
}

function equalRows(matrix: Matrix): Groups {
  const codesOf = (column: number): Int32Array => {
    const known = new Map<number, number>();
    const { data } = pickColumns(matrix, [column]);
    return Int32Array.from(data, (value) => known.get(value) ?? known.set(value, known.size).size - 1);
  };
  return groupsOf(range(0, matrix.cols).map(codesOf));
}

/**
 * Adds the places of a table, or a grid in a GeoJSON area, to factor `f`. Of the table only labels, coordinates and the
 * study's covariates are read. A row at a station's position is that station, unless it has another label.
 */
export async function loadTargets(
  reader: Reader,
  study: PlacesSpec,
  dataset: Dataset,
  f: number,
  file: string,
): Promise<Targets> {
  const [spec, factor] = [study.factors[f], dataset.factors[f]];
  const graph = spec.graph?.kind === "knn" ? spec.graph : null;
  const { own } = await networkBatches(reader, graph, study.signal, factor, ["factors", f, "graph"]);
  const batch = await targetBatch(reader, file, factor.points as Points);
  noteFarPlaces(batch, factor.points as Points, file, reader.notify);
  const isNamed = (label: string, at: number): boolean => label !== `${UNNAMED}${at + 1}`;
  const named = batch.labels.some(isNamed) ? matchLabels(batch.labels, own.labels) : [];
  const { codes } = equalRows(stack([own.coordinates, batch.coordinates]));
  const stationAt = new Map<number, number>();
  own.labels.forEach((_, node) => stationAt.set(codes[node], stationAt.has(codes[node]) ? -1 : node));
  const stations = batch.labels.map((label, at) => {
    const spot = codes[own.labels.length + at];
    const node = isNamed(label, at) ? named[at] : (stationAt.get(spot) ?? -1);
    return node >= 0 && codes[node] === spot ? node : -1;
  });
  const batches = [
    own,
    batchOn(
      batch,
      range(0, stations.length).filter((at) => stations[at] < 0),
    ),
  ];
  const grown = grownFactor(factor, { name: spec.name }, batches);
  const covariates = await loadCovariates(reader, spec.covariates ?? [], batches, grown.points as Points, [
    "factors",
    f,
    "covariates",
  ]);
  let next = factor.size;
  return {
    dataset: {
      factors: dataset.factors.with(f, { ...grown, covariates, range: spec.range }),
      signal: dataset.signal && grownSignal(dataset.signal, f, grown.size),
    },
    nodes: stations.map((node) => (node < 0 ? next++ : node)),
    labels: batch.labels,
  };
}
