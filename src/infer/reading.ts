import { basename, dirname, join } from "node:path/posix";
import { InputError } from "../core/errors";
import { range, type Tensor } from "../core/tensor";
import type { AxisSpec, DataSpec, GraphSpec } from "../dataset/data-schema";
import { type Dataset, excerptOf, type FactorData, isHeld, type Signal } from "../dataset/dataset";
import { listed } from "../dataset/labels";
import { withArchives } from "../formats/archives";
import { editedCopy } from "../formats/jsonc";
import { isGeoTiff } from "../formats/open";
import { isText } from "../formats/table/table";
import { checkNotZarr } from "../formats/unread";
import { dataFilesIn } from "./files/folder";
import type { Opened } from "./files/open-data";
import { openCached } from "./files/reader";
import {
  bestMatches,
  namesAmong,
  type Neighbour,
  neighboursOf,
  partsOf,
  readingsAmong,
  timesAmong,
  unmatchedAmong,
} from "./nearby-files";
import { outlineOf } from "./outline";
import { knn, PATH, type SignalOutline } from "./outline-types";
import { possibleValues } from "./possible-values";
import { type Ask, goOnOrStop, type Menu, pick, type Question } from "./question";
import { chosenPage, coordinateEdits, loadSettled, type Settling } from "./settle";
import { areUnordered, HISTORY, historyOf, historyShare, isOrdered, isTime, stepsName, timeUnit } from "./time-factor";

function distinctNames(factors: AxisSpec[]): AxisSpec[] {
  const repeats = (name: string): boolean => factors.filter((other) => other.name === name).length > 1;
  return factors.map((factor, f) => (repeats(factor.name) ? { ...factor, name: `${factor.name} ${f + 1}` } : factor));
}

/** Whether a factor's own file leaves open what its graph is. */
function lacksGraph(factor: FactorData, spec: Partial<AxisSpec>): boolean {
  return !spec.graph && !isTime(factor) && !factor.points;
}

/** Asks before it takes two spellings for one node. */
async function confirmed(graph: GraphSpec, ask: Ask): Promise<GraphSpec> {
  if (graph.kind !== "knn" || !graph.aliases) return graph;
  const pairs = listed(Object.entries(graph.aliases).map(([own, theirs]) => `"${own}" and "${theirs}"`));
  const options = [
    { label: "Yes, they are the same", graph },
    { label: "No, leave them out", graph: { ...graph, aliases: undefined } },
  ];
  return (await pick(ask, `Does ${graph.file} only spell these otherwise: ${pairs}?`, options)).graph;
}

/** The factor with the graph that its own file, the neighbouring files or its values show. Its name is null if none is known. */
async function inferred(
  { factors, signal }: Dataset<Tensor>,
  f: number,
  spec: AxisSpec,
  given: string | null,
  neighbours: Neighbour[],
  ask: Ask,
): Promise<Omit<AxisSpec, "name"> & { name: string | null }> {
  const factor = factors[f];
  const { size, times, points, labels } = factor;
  if (isTime(factor)) return { ...spec, name: times ? timeUnit(times) : stepsName(given), graph: spec.graph ?? PATH };
  if (spec.graph || points) return { ...spec, name: given, graph: spec.graph ?? knn(size, { from: "signal" }) };
  const names =
    spec.names ?? (factor.displayNames ? undefined : namesAmong({ ...factor, name: given ?? "" }, neighbours));
  const matches = bestMatches(factor, neighbours);
  if (matches.length) {
    const match = await pick(ask, `Which describes the ${size} ${given ?? "nodes"}?`, matches);
    return {
      ...spec,
      name: given ?? match.name ?? null,
      graph: await confirmed(match.graph, ask),
      labels: match.labels,
      names,
    };
  }
  const stamps = labels ? undefined : timesAmong(factor, neighbours);
  // Beside an axis of time, like neighbours are no sign of a second one.
  const isOrderedAt = (g: number): boolean => isOrdered((signal as Signal<Tensor>).values, g);
  // Nor are they among nodes with names, beside numbered ones that are in order too.
  const isNamed = (g: number): boolean => isText(factors[g].labels?.[0] ?? "");
  const yields = (): boolean => isNamed(f) && factors.some((_, g) => !isNamed(g) && isOrderedAt(g));
  const isSteps = stamps || (!factors.some(isTime) && isOrderedAt(f) && !yields());
  if (!isSteps) return { ...spec, name: given, names };
  // It is in the file's order that the values change slowly.
  const sort = labels && areUnordered(labels, given ?? "steps") ? false : undefined;
  return { ...spec, name: given ?? "steps", graph: PATH, labels: stamps, sort };
}

/** A name for nodes that nothing names. */
function usualName({ graph }: Pick<AxisSpec, "graph">, isBesideTime: boolean, otherwise: string): string {
  return graph?.kind === "knn" && graph.metric === "haversine"
    ? "stations"
    : isBesideTime && otherwise !== "nodes"
      ? "sensors"
      : otherwise;
}

async function fallbackGraph(
  { size }: FactorData,
  name: string,
  { channels }: Signal<Tensor>,
  ask: Ask,
): Promise<GraphSpec> {
  const alike = knn(size, { from: "signal-mean" });
  if (channels && size > 1) return alike;
  const options = [
    { label: "Those with similar values", detail: "by each one's mean", graph: alike },
    { label: "Those next to each other", detail: "they are in order, as time is", graph: PATH },
    {
      label: "Those next to each other, in a ring",
      detail: "as the hours of a day",
      graph: { kind: "cycle" } as const,
    },
  ];
  const title = `No positions or graph were found for the ${size} ${name}. Which of them are alike?`;
  return size < 3 ? PATH : (await pick(ask, title, options)).graph;
}

/** A study that says how its files are read, and nothing of the design; and what they then hold. */
export type Reading = Awaited<ReturnType<typeof loadSettled>>;

function studyOf(signal: DataSpec["signal"], factors: AxisSpec[]): DataSpec {
  return { signal, factors: distinctNames(factors) };
}

const FEW_FILES = 3;

/** Opens a file, a folder of tables, or a folder of frames. */
export async function openForDraft(
  dataPath: string,
  { cache, ...given }: Pick<Settling, "files" | "cache">,
  encoding?: string,
): Promise<Opened> {
  const files = withArchives(given.files);
  const isFolder = (await files.stat(dataPath))?.isFolder;
  const hasFrames =
    isFolder && (await files.list(dataPath)).some(({ name }) => /\.(obj|ply)$/i.test(name) || isGeoTiff(name));
  if (!isFolder || hasFrames) return openCached(files, dataPath, { encoding }, cache);
  await checkNotZarr(files, dataPath);
  const own = await dataFilesIn(files, dataPath);
  // Beside many tables, a subfolder holds old or other things.
  const subfolders = own.length < FEW_FILES && (await dataFilesIn(files, dataPath, true)).length > 2 * own.length;
  return openCached(
    files,
    dataPath,
    { encoding, subfolders, layout: own.length || subfolders ? "folder" : undefined },
    cache,
  );
}

/** Of the files beside the data, `only` is the one that the user came from. */
async function signalReading(
  dataPath: string,
  data: Opened,
  outline: SignalOutline,
  only: string | undefined,
  settling: Settling,
): Promise<Reading> {
  const [files, { ask }] = [withArchives(settling.files), settling];
  const [folder, base] = [dirname(dataPath), basename(dataPath)];
  const { names, isRatings } = outline;
  const unnamed = (f: number): string =>
    names.length === 2 && data.kind !== "container" ? ["rows", "columns"][f] : "nodes";
  const own = names.map((name, f): AxisSpec => ({ name: name ?? unnamed(f), ...outline.factors?.[f] }));
  const bare = await loadSettled(studyOf(outline.signal, own), settling);
  const { factors } = bare.dataset;
  const signal = excerptOf(bare.dataset).signal as Signal<Tensor>;
  const settled = bare.study.factors;
  // Graphs in the data's own container are surer than any that only lie beside it.
  const several = data.kind === "workbook" || (data.kind === "container" && data.container.variables.length > 1);
  const inside = several ? partsOf(base, data).filter(({ sheet }) => !sheet || sheet !== outline.signal.variable) : [];
  const complete = factors.every((factor, f) => !lacksGraph(factor, settled[f]) || bestMatches(factor, inside).length);
  const unread: InputError[] = [];
  const beside = async (): Promise<Neighbour[]> => [
    ...(await neighboursOf(
      folder,
      files,
      (data.others ?? []).map((name) => join(base, name)),
    )),
    ...(await neighboursOf(folder, files, (name) => name !== base, unread)),
  ];
  const neighbours = complete ? inside : [...inside, ...(await beside())];
  const found = [];
  for (const f of range(0, factors.length)) {
    const chosen = neighbours.filter(({ file }) => file === only);
    found.push(
      await inferred(
        { factors, signal },
        f,
        settled[f],
        names[f],
        bestMatches(factors[f], chosen).length ? chosen : neighbours,
        ask,
      ),
    );
  }
  const [unused] = found.flatMap(({ graph, name }, f) =>
    graph || isRatings ? [] : [...unread, ...unmatchedAmong(factors[f], name ?? "sensors", neighbours)],
  );
  if (unused)
    await goOnOrStop(ask, `A file beside the data cannot be used. ${unused.message}`, "Go on without it", unused);
  const hasTime = found.some(({ graph }) => graph?.kind === "path");
  const specs = found.map((spec, f) => ({ ...spec, name: spec.name ?? usualName(spec, hasTime, unnamed(f)) }));
  if (isRatings) specs[0].graph = specs[1].graph = undefined;
  // Set before the graphs are built, since one that is made from the signal must see only the history.
  const axis = isRatings ? 0 : historyOf(specs, { factors, signal });
  // A learned model needs no graph, but channels that are coordinates are positions worth drawing.
  if (axis < 0 || signal.channels?.[0].toLowerCase() === "x")
    for (const [f, spec] of specs.entries()) spec.graph ??= await fallbackGraph(factors[f], spec.name, signal, ask);
  const study = studyOf(bare.study.signal, specs);
  if (axis >= 0)
    study.history = {
      factor: study.factors[axis].name,
      fraction: isRatings ? HISTORY.users : historyShare(signal.values, axis),
    };
  const read = await loadSettled(study, settling);
  // An excerpt does not show the extremes of the whole.
  if (isHeld(read.dataset) && read.study.signal)
    Object.assign(read.study.signal, possibleValues(read.study, read.dataset, outline));
  // Stamps from another file show only now what the steps are.
  const f = study.factors.findIndex(
    ({ labels, name }, f) => labels && name === "steps" && read.dataset.factors[f].times,
  );
  if (f < 0) return read;
  const name = timeUnit(read.dataset.factors[f].times as Float64Array);
  read.study.factors[f].name = read.dataset.factors[f].name = name;
  if (read.study.history && f === axis) read.study.history.factor = name;
  return read;
}

/** Works out how a data file is to be read. It may point to another file instead, which holds the readings at its positions. */
export async function draftReading(
  dataPath: string,
  { value, ...given }: Settling & { value?: string },
  only?: string,
): Promise<Reading | { readings: string }> {
  const menu: Menu = { wanted: value, names: [] };
  const settling = { ...given, ask: Object.assign((question: Question) => given.ask(question), { menu }) };
  const base = basename(dataPath);
  const guessed = await openForDraft(dataPath, settling);
  const encoding = guessed.codePages && (await chosenPage(guessed.codePages, dataPath, settling.ask));
  const data = encoding ? await openForDraft(dataPath, settling, encoding) : guessed;
  const outline = await outlineOf(data, dataPath, { file: base, encoding }, settling.ask, async (nodes) =>
    only ? [] : readingsAmong(nodes, await neighboursOf(dirname(dataPath), settling.files, (name) => name !== base)),
  );
  if ("readings" in outline) return { readings: join(dirname(dataPath), outline.readings) };
  if ("signal" in outline && menu.names.length) outline.signal.quantities = menu.names;
  if (menu.wanted !== undefined) {
    const remedy = menu.names.length
      ? `Use one of: ${menu.names.join(", ")}.`
      : "It has no choice of quantities, so leave the name out.";
    throw new InputError(`it holds no quantity called "${value}". ${remedy}`, { file: dataPath });
  }
  const read = await ("signal" in outline
    ? signalReading(dataPath, data, outline, only, { ...settling, words: outline.words })
    : loadSettled(
        studyOf(undefined, [{ name: outline.name ?? "nodes", graph: outline.graph, names: outline.displayNames }]),
        settling,
      ));
  const edits = await coordinateEdits(read.study, read.dataset, settling.ask);
  return edits.length ? loadSettled(editedCopy(read.study, edits), settling) : read;
}
