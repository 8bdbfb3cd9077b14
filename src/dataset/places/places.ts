import { InputError, type KeyPath, type Notify, valueFixes } from "../../core/errors";
import { median } from "../../core/linalg/matrix";
import { nodesWithoutValues } from "../../core/stream";
import { ascending, range } from "../../core/tensor";
import { isGeoTiff } from "../../formats/open";
import { resolveFile } from "../../formats/paths";
import type { Dataset, FactorData } from "../dataset";
import { costAt, loadAmounts } from "../described";
import { listed } from "../labels";
import { loadDataset, studyFiles } from "../load";
import { listedNodes } from "../load-factor";
import type { Reader } from "../reader";
import { datasetOf, type SignalArrays } from "../signal-arrays";
import { normalized } from "../weights";
import { loadRegions } from "./areas";
import { addCandidates, grownFactor, grownSignal } from "./candidates";
import { placeKeys, type PlaceSpec, type PlacesSpec } from "./place-schema";
import { type Batch, columnValues, loadCovariates, networkBatches } from "./place-tables";

/** All the files that a study names, those of its candidates and areas included. */
export function allStudyFiles(study: PlacesSpec, studyPath: string): string[] {
  const holders = study.factors.flatMap(({ candidates, groups = [], allowed, forbidden, covariates = [] }) => [
    ...covariates.filter(isGeoTiff).map((file) => ({ file })),
    ...[candidates, candidates?.grid?.within, allowed, forbidden],
    ...groups.map(({ area }) => area),
  ]);
  const named = holders.flatMap((holder) => (holder?.file ? resolveFile(studyPath, holder.file) : []));
  return [...new Set([...studyFiles(study, studyPath), ...named])];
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

/** A place's cost or weight is in the study's table of those, or in its own table of candidates, or else is NaN. */
async function candidateAmounts(
  reader: Reader,
  table: NonNullable<PlaceSpec["costs"]>,
  { labels }: FactorData,
  batches: Batch[],
  key: KeyPath,
): Promise<Float64Array> {
  const stations = batches[0].labels.length;
  const rows = (labels as string[]).map((_, node) => (node < stations ? node : -1));
  const given = await loadAmounts(reader, table, labels, rows, stations, key);
  const own = typeof table.column === "string" ? columnValues(batches, table.column, NaN, costAt) : [];
  return given.map((amount, node) => (Number.isNaN(amount) ? (own[node] ?? NaN) : amount));
}

/** The candidates without a cost of their own share one. */
function withUsualCost(reader: Reader, spec: PlaceSpec, costs: Float64Array, f: number): Float64Array {
  const { name } = spec;
  const known = costs.filter((cost) => !Number.isNaN(cost));
  const usual = spec.candidates?.cost ?? median([...known]);
  const key = ["factors", f, "candidates", "cost"];
  const unpriced = costs.length - known.length;
  if (unpriced && spec.candidates?.cost === undefined) {
    const text = `${unpriced} candidates have no cost, and take the median of the other ${name}, ${usual}. Set "cost" under "candidates".`;
    reader.notify({
      code: "assumed-cost",
      text,
      place: { key },
      remedies: valueFixes(key, [[`Set it to ${usual}`, usual]]),
    });
  }
  return costs.map((cost) => (Number.isNaN(cost) ? usual : cost));
}

async function placed(reader: Reader, dataset: Dataset, study: PlacesSpec, f: number): Promise<Dataset> {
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
  const named = [...(spec.include ?? []), ...(spec.exclude ?? [])];
  const { grid, regions } = await addCandidates(
    reader,
    candidates ?? {},
    factor.points,
    batches,
    named,
    at("candidates"),
  );
  const dead = signal ? nodesWithoutValues(signal.values, f) : range(0, factor.size);
  const empty = signal && !candidates?.listed ? dead : [];
  if (batches.length > 1) {
    if (factor.basis || (graph && !knn)) {
      const reason = `the ${factor.basis ? "basis" : "graph"} of ${factor.name} does not reach the candidates. Use a "knn" graph instead.`;
      throw new InputError(reason, { key: at("candidates") });
    }
    factor = grownFactor(factor, spec, batches);
    signal = signal && grownSignal(signal, f, factor.size);
    const { costs, weights } = spec;
    if (costs)
      factor.costs = withUsualCost(
        reader,
        spec,
        await candidateAmounts(reader, costs, factor, batches, at("costs")),
        f,
      );
    if (weights && weights !== "area")
      factor.weights = normalized(
        await candidateAmounts(reader, weights, factor, batches, at("weights")),
        at("weights"),
      );
  }
  if (candidates) {
    // These lists may name candidates, so they are looked up once those are there.
    const others = { gone: unread?.labels ?? [], indexed: false };
    const [include, exclude] = (["include", "exclude"] as const).map((list) =>
      listedNodes(spec, list, factor.labels, factor.size, others, at(list)),
    );
    factor = {
      ...factor,
      include: ascending(include),
      exclude: [...exclude, ...empty, ...(candidates.grid?.pickable === false ? grid : [])],
    };
  }
  const { points, size, include, exclude, labels } = factor;
  const without = [...dead, ...range(dataset.factors[f].size, size)];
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
      ? await loadCovariates(reader, spec.covariates ?? [], batches, points, at("covariates"))
      : undefined,
    range: spec.range,
    places: { ...found, barred, regions: [...regions, ...found.regions], candidates: without, grid },
  };
  return { ...dataset, factors: dataset.factors.with(f, factor), signal };
}

/** Reads a study's files, appends its candidates as nodes without data, and attaches covariates, quotas and regions. */
export async function loadWithPlaces(
  study: PlacesSpec,
  reader: Reader,
  /** The signal, where it is in memory and not in a file. */
  arrays?: SignalArrays,
): Promise<Dataset> {
  const factors = study.factors.map((spec) => (spec.candidates ? { ...spec, include: [], exclude: [] } : spec));
  let dataset: Dataset = arrays
    ? await datasetOf(arrays, { ...study, factors }, reader)
    : await loadDataset({ ...study, factors }, reader);
  for (const f of study.factors.keys()) dataset = await placed(reader, dataset, study, f);
  return dataset;
}
