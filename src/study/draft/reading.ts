import { basename, dirname, join } from "node:path/posix";
import type { InputError } from "../../core/errors";
import { range } from "../../core/tensor";
import type { Signal } from "../../dataset/dataset";
import { dataFilesIn } from "../../dataset/folder";
import { openCached, type Opened } from "../../dataset/source";
import { excerptOf } from "../../dataset/stored";
import { editedCopy } from "../edit";
import type { FactorSpec, Study } from "../schema";
import { distinctNames, fallbackGraph, inferred, lacksGraph, usualName } from "./factors";
import { bestMatches, readingsAmong, unmatchedAmong } from "./matches";
import { type Neighbour, neighboursOf, partsOf } from "./nearby-files";
import { outlineOf, type SignalOutline } from "./outline";
import { goOnOrStop } from "./question";
import { chosenPage, coordinateEdits, loadSettled, type Settling } from "./settle";
import { HISTORY, historyOf, timeUnit } from "./time-factor";

/** A study that says how its files are read, and nothing of the design; and what they then hold. */
export type Reading = Awaited<ReturnType<typeof loadSettled>>;

function studyOf(signal: Study["signal"], factors: FactorSpec[]): Study {
  return { version: 1, signal, factors: distinctNames(factors), budget: { perFactor: factors.map(() => "all") } };
}

/** Opens a file, a folder of tables, or a folder of frames. */
export async function openForDraft(
  dataPath: string,
  { files, cache }: Pick<Settling, "files" | "cache">,
  encoding?: string,
): Promise<Opened> {
  const isFolder = (await files.stat(dataPath))?.isFolder;
  const hasFrames = isFolder && (await files.list(dataPath)).some(({ name }) => /\.(obj|ply)$/i.test(name));
  return openCached(
    files,
    dataPath,
    { encoding, layout: isFolder && !hasFrames && (await dataFilesIn(files, dataPath)).length ? "folder" : undefined },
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
  const { files, ask } = settling;
  const [folder, base] = [dirname(dataPath), basename(dataPath)];
  const { names, isRatings } = outline;
  const unnamed = (f: number): string =>
    names.length === 2 && data.kind !== "container" ? ["rows", "columns"][f] : "nodes";
  const own = names.map((name, f): FactorSpec => ({ name: name ?? unnamed(f), ...outline.factors?.[f] }));
  const bare = await loadSettled(studyOf(outline.signal, own), settling);
  const { factors } = bare.dataset;
  const signal = excerptOf(bare.dataset).signal as Signal;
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
  const [unused] = found.flatMap(({ graph }, f) =>
    graph || isRatings ? [] : [...unread, ...unmatchedAmong(factors[f], neighbours)],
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
    study.history = { factor: study.factors[axis].name, fraction: isRatings ? HISTORY.users : HISTORY.steps };
  const read = await loadSettled(study, settling);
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
  settling: Settling,
  only?: string,
): Promise<Reading | { readings: string }> {
  const base = basename(dataPath);
  const guessed = await openForDraft(dataPath, settling);
  const encoding = guessed.codePages && (await chosenPage(guessed.codePages, dataPath, settling.ask));
  const data = encoding ? await openForDraft(dataPath, settling, encoding) : guessed;
  const outline = await outlineOf(data, dataPath, { file: base, encoding }, settling.ask, async (nodes) =>
    only ? [] : readingsAmong(nodes, await neighboursOf(dirname(dataPath), settling.files, (name) => name !== base)),
  );
  if ("readings" in outline) return { readings: join(dirname(dataPath), outline.readings) };
  const read = await ("signal" in outline
    ? signalReading(dataPath, data, outline, only, { ...settling, words: outline.words })
    : loadSettled(
        studyOf(undefined, [{ name: outline.name ?? "nodes", graph: outline.graph, names: outline.displayNames }]),
        settling,
      ));
  const edits = await coordinateEdits(read.study, read.dataset, settling.ask);
  return edits.length ? loadSettled(editedCopy(read.study, edits), settling) : read;
}
