import type { Points } from "../../core/graph/graph";
import { rowOf } from "../../core/linalg/matrix";
import { range } from "../../core/tensor";
import type { FileSystem } from "../../formats/file-system";
import type { Polygon } from "../../formats/geojson";
import type { Dataset } from "../dataset";
import { matchLabels } from "../labels";
import { checkMapped, loadShapes, type PlaceReader } from "./areas";
import { grownFactor, grownSignal } from "./candidates";
import { loadCovariates } from "./covariates";
import { gridIn } from "./geometry";
import { type Batch, batchAt, batchOn, networkBatches, readBatch } from "./place-batches";
import type { PlacesSpec } from "./place-schema";
import type { PlacedDataset } from "./places";

/** The places at which an estimate is wanted. */
export interface Targets {
  /** With a node for every target that is not one of its stations. */
  dataset: PlacedDataset;
  nodes: number[];
  labels: string[];
}

const AREA_PLACES = 10_000;
const UNNAMED = "place ";

async function isArea(file: string, files: FileSystem): Promise<boolean> {
  if (!/\.(geo)?json$/i.test(file)) return false;
  return /"type"\s*:\s*"(Multi)?Polygon"/.test(new TextDecoder().decode(await files.read(file)));
}

async function targetBatch(reader: PlaceReader, file: string, network: Points): Promise<Batch> {
  if (!(await isArea(file, reader.files))) return readBatch(reader, { file }, network, UNNAMED, []);
  const polygons: Polygon[] = (await loadShapes(reader, { file }, network, [])).flatMap((shape) => shape.polygons);
  const places = gridIn(polygons, checkMapped(network, []), { count: AREA_PLACES }, []);
  return batchAt(
    network,
    places,
    places.map((_, at) => `grid ${at + 1}`),
  );
}

/**
 * Adds the places of a table, or a grid in a GeoJSON area, to factor `f`. Of the table only labels, coordinates and the
 * study's covariates are read. A row at a station's position is that station, unless it has another label.
 */
export async function loadTargets(
  reader: PlaceReader,
  study: PlacesSpec,
  dataset: Dataset,
  f: number,
  file: string,
): Promise<Targets> {
  const [spec, factor] = [study.factors[f], dataset.factors[f]];
  const graph = spec.graph?.kind === "knn" ? spec.graph : null;
  const { own } = await networkBatches(reader, graph, study.signal, factor, ["factors", f, "graph"]);
  const batch = await targetBatch(reader, file, factor.points as Points);
  const spot = ({ coordinates }: Batch, at: number): string => rowOf(coordinates, at).join();
  const stationAt = new Map<string, number>();
  own.labels.forEach((_, node) => stationAt.set(spot(own, node), stationAt.has(spot(own, node)) ? -1 : node));
  const stations = matchLabels(batch.labels, own.labels).map((named, at) => {
    const node = batch.labels[at] === `${UNNAMED}${at + 1}` ? (stationAt.get(spot(batch, at)) ?? -1) : named;
    return node >= 0 && spot(own, node) === spot(batch, at) ? node : -1;
  });
  const batches = [
    own,
    batchOn(
      batch,
      range(0, stations.length).filter((at) => stations[at] < 0),
    ),
  ];
  const grown = grownFactor(factor, { name: spec.name }, batches);
  const covariates = loadCovariates(
    spec.covariates ?? [],
    batches,
    grown.points as Points,
    ["factors", f, "covariates"],
    reader.notify,
  );
  const factors: PlacedDataset["factors"] = dataset.factors;
  let next = factor.size;
  return {
    dataset: {
      factors: factors.with(f, { ...grown, covariates, range: spec.range }),
      signal: dataset.signal && grownSignal(dataset.signal, f, grown.size),
    },
    nodes: stations.map((node) => (node < 0 ? next++ : node)),
    labels: batch.labels,
  };
}
