import { createCache } from "../../core/cache";
import { InputError, type KeyPath, type Notify } from "../../core/errors";
import { emptyNodes, range } from "../../core/tensor";
import type { FileSystem } from "../../formats/file-system";
import { resolveFile } from "../../formats/paths";
import { loadCosts } from "../costs";
import type { Dataset, FactorData } from "../dataset";
import { listed, matchLabels } from "../labels";
import { loadDataset, studyFiles } from "../load";
import { datasetOf, type SignalArrays } from "../signal-arrays";
import { createReader } from "../source";
import type { PlaceReader } from "./areas";
import { addCandidates, grownFactor, grownSignal } from "./candidates";
import { loadCovariates } from "./covariates";
import { type Batch, networkBatches } from "./place-batches";
import { placeKeys, type PlaceSpec, type PlacesSpec } from "./place-schema";
import { loadRegions, type Regions } from "./regions";

export interface Places extends Regions {
  /** The nodes without any value, ascending. Without a signal, all are. */
  candidates: number[];
  /** Those of them that form the grid. */
  grid: number[];
}

/** A factor, with what the study says of its places. Its `exclude` also holds the nodes that only an area bars. */
export interface PlacedFactor extends FactorData {
  places?: Places;
}

export interface PlacedDataset extends Dataset {
  factors: PlacedFactor[];
}

const ascending = (nodes: number[]): number[] => [...new Set(nodes)].sort((a, b) => a - b);

/** The factor whose nodes are places: the one that the study gives candidates or areas, or else the first with positions; or -1. */
export function placeFactor({ factors }: PlacedDataset): number {
  const stated = factors.findIndex(({ places }) => places);
  return stated >= 0 ? stated : factors.findIndex(({ points, role }) => points && role === "place");
}

/** All the files that a study names, those of its candidates and areas included. */
export function allStudyFiles(study: PlacesSpec, studyPath: string): string[] {
  const holders = study.factors.flatMap(({ candidates, groups = [], allowed, forbidden }) => [
    ...[candidates, candidates?.grid?.within, allowed, forbidden],
    ...groups.map(({ area }) => area),
  ]);
  const named = holders.flatMap((holder) => (holder?.file ? resolveFile(studyPath, holder.file) : []));
  return [...new Set([...studyFiles(study, studyPath), ...named])];
}

/** The nodes of a factor that have no value at all. */
export function nodesWithoutData({ factors, signal }: Dataset, f: number): number[] {
  return signal ? emptyNodes(signal.values, f) : range(0, factors[f].size);
}

function noticeUnread({ labels }: Batch, { name }: FactorData, f: number, notify: Notify): void {
  const key = ["factors", f, "candidates", "listed"];
  notify({
    code: "unread-positions",
    text: `${labels.length} places in the positions of the ${name} have no readings, and take no part: ${listed(labels)}. To add sensors or estimate there, set "candidates": {"listed": true}.`,
    place: { key: ["factors", f, "graph"] },
    remedies: [{ title: "Make them candidates", edits: [{ key, value: true }] }],
  });
}

/** `include` and `exclude` may name candidates, so they are looked up once those are there. */
function nodesNamed(
  spec: PlaceSpec,
  list: "include" | "exclude",
  { name, size, labels }: FactorData,
  unread: Batch | null,
  f: number,
): number[] {
  const wanted = (spec[list] ?? []).map(String);
  const known = labels ?? range(0, size).map(String);
  return matchLabels(wanted, known).flatMap((node, i) => {
    if (node >= 0) return node;
    if (list === "exclude" && unread?.labels.includes(wanted[i])) return [];
    const key = ["factors", f, list, i];
    const reason = `${name} has no station or candidate "${wanted[i]}". Use a label such as ${known[0]} or ${known[size - 1]}.`;
    throw new InputError(reason, { key }, [{ title: `Remove "${wanted[i]}"`, edits: [{ key }] }]);
  });
}

async function placed(
  reader: PlaceReader,
  dataset: PlacedDataset,
  study: PlacesSpec,
  f: number,
): Promise<PlacedDataset> {
  const spec = study.factors[f];
  const { graph, candidates } = spec;
  const at = (key: string): KeyPath => ["factors", f, key];
  const used = (Object.keys(placeKeys) as (keyof typeof placeKeys)[]).find((key) => spec[key] !== undefined);
  let factor = dataset.factors[f];
  let { signal } = dataset;
  if (!factor.points) {
    if (!used) return dataset;
    const reason = `"${used}" needs positions, and ${factor.name} has none. Give it a "knn" graph from coordinates.`;
    throw new InputError(reason, { key: at(used) });
  }
  const knn = graph?.kind === "knn" ? graph : null;
  if (!used && !(knn?.file && signal && factor.labels)) return dataset;
  const { own, unread } = await networkBatches(reader, knn, study.signal, factor, at("graph"));
  if (unread && !candidates?.listed) noticeUnread(unread, factor, f, reader.notify);
  if (!used) return dataset;
  const batches = unread && candidates?.listed ? [own, unread] : [own];
  const { grid, regions } = await addCandidates(reader, candidates ?? {}, factor.points, batches, at("candidates"));
  const empty = signal && !candidates?.listed ? nodesWithoutData(dataset, f) : [];
  if (batches.length > 1) {
    if (factor.basis || (graph && !knn)) {
      const reason = `the ${factor.basis ? "basis" : "graph"} of ${factor.name} does not reach the candidates. Use a "knn" graph instead.`;
      throw new InputError(reason, { key: at("candidates") });
    }
    factor = grownFactor(factor, spec, batches);
    signal = signal && grownSignal(signal, f, factor.size);
    const { labels, size } = factor;
    if (spec.costs) factor.costs = await loadCosts(reader, spec.costs, labels, range(0, size), size, at("costs"));
  }
  if (candidates) {
    const [include, exclude] = (["include", "exclude"] as const).map((list) =>
      nodesNamed(spec, list, factor, unread, f),
    );
    factor = {
      ...factor,
      include: ascending(include),
      exclude: [...exclude, ...empty, ...(candidates.grid?.pickable === false ? grid : [])],
    };
  }
  const { points, size, include, exclude, labels } = factor;
  const without = nodesWithoutData({ factors: dataset.factors.with(f, factor), signal }, f);
  const found = await loadRegions(reader, spec, { batches, points, size, candidates: without }, f);
  const clash = include.find((node) => found.barred.includes(node));
  if (clash !== undefined) {
    const reason = `${labels?.[clash] ?? `node ${clash}`} is in "include", but lies where "allowed" or "forbidden" bars it. Remove it, or change the area.`;
    throw new InputError(reason, { key: at("include") });
  }
  const excluded = new Set(exclude);
  const barred = found.barred.filter((node) => !excluded.has(node));
  factor = {
    ...factor,
    exclude: ascending([...exclude, ...barred]),
    covariates: points
      ? loadCovariates(spec.covariates ?? [], batches, points, at("covariates"), reader.notify)
      : undefined,
    range: spec.range,
    places: { ...found, barred, regions: [...regions, ...found.regions], candidates: without, grid },
  };
  return { ...dataset, factors: dataset.factors.with(f, factor), signal };
}

/** Reads a study's files, appends its candidates as nodes without data, and attaches covariates, quotas and regions. */
export async function loadWithPlaces(
  study: PlacesSpec,
  studyPath: string,
  files: FileSystem,
  notify: Notify,
  cache = createCache(),
  /** The signal, where it is in memory and not in a file. */
  arrays?: SignalArrays,
): Promise<PlacedDataset> {
  const factors = study.factors.map((spec) => (spec.candidates ? { ...spec, include: [], exclude: [] } : spec));
  const reader = { ...createReader(studyPath, files, notify, cache), studyPath, files };
  let dataset: PlacedDataset = arrays
    ? await datasetOf(arrays, { ...study, factors }, notify, reader)
    : await loadDataset({ ...study, factors }, studyPath, files, notify, cache);
  for (const f of study.factors.keys()) dataset = await placed(reader, dataset, study, f);
  return dataset;
}
