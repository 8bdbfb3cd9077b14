import { join, parse } from "node:path/posix";
import { InputError } from "../../core/errors";
import type { FileSystem } from "../../formats/files";
import { openData } from "../../formats/open";
import { decodeText } from "../../formats/text";
import { formatStudy } from "../edit";
import type { FactorData, Dataset, Signal } from "../../dataset/dataset";
import type { GraphSpec } from "../../dataset/schema";
import type { FactorSpec, Study } from "../schema";
import { chooseSettings, historyOf } from "./choose";
import { knn } from "./columns";
import { bestMatches, type Neighbour, neighboursOf, partsOf } from "./neighbours";
import { isOrdered, isTime, timeUnit } from "./order";
import { outlineOf } from "./outline";
import { type Ask, pick } from "./question";
import { settlingLoader } from "./settle";

export interface Draft {
  path: string;
  text: string;
  /** Whether `text` is that of a study of this data that is already at `path`. */
  existing: boolean;
}

const PATH: GraphSpec = { kind: "path" };
/** File names that say what kind of file it is, and not what its nodes are. */
const GENERIC_NAME = /^(coord|pos|loc|graph|edge|link|adj|network|meta|weight|xy)|^.$|[^\p{L}\p{N} _-]/iu;

/** `NAME.sampler.json` beside the data, or `NAME-2…` where that is a study of other data. */
async function placeFor(dataPath: string, files: FileSystem): Promise<{ path: string; text?: string }> {
  const { dir, name, base } = parse(dataPath);
  for (let n = 1; ; n++) {
    const path = join(dir, `${name}${n > 1 ? `-${n}` : ""}.sampler.json`);
    if (!(await files.stat(path))) return { path };
    const text = decodeText(await files.read(path), path);
    if ([base, `./${base}`].some((file) => text.includes(JSON.stringify(file)))) return { path, text };
  }
}

function distinctNames(factors: FactorSpec[]): FactorSpec[] {
  const repeats = (name: string): boolean => factors.filter((other) => other.name === name).length > 1;
  return factors.map((factor, f) => (repeats(factor.name) ? { ...factor, name: `${factor.name} ${f + 1}` } : factor));
}

/** The factor with the graph that its labels, the neighbouring files or its values show; without one if none do. */
async function inferred(
  factor: FactorData,
  isNamed: boolean,
  ordered: () => boolean,
  neighbours: Neighbour[],
  ask: Ask,
): Promise<FactorSpec> {
  const { name, size, times } = factor;
  if (isTime(factor)) return { name: times ? timeUnit(times) : name, graph: PATH };
  const matches = bestMatches(factor, neighbours);
  if (!matches.length) return ordered() ? { name: isNamed ? name : "steps", graph: PATH } : { name };
  const match = await pick(ask, `Which describes the ${size} ${name}?`, matches);
  return { name: isNamed || GENERIC_NAME.test(match.name) ? name : match.name, graph: match.graph };
}

async function fallbackGraph({ name, size }: FactorData, { channels }: Signal, ask: Ask): Promise<GraphSpec> {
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

async function withGraphs(
  { factors, signal }: Dataset,
  names: (string | null)[],
  neighbours: Neighbour[],
  ask: Ask,
): Promise<FactorSpec[]> {
  const { values, channels } = signal as Signal;
  const specs: FactorSpec[] = [];
  for (const [f, factor] of factors.entries()) {
    specs.push(await inferred(factor, names[f] !== null, () => isOrdered(values, f), neighbours, ask));
  }
  // A learned model needs no graph, but channels are positions worth drawing.
  if (!channels && historyOf(specs, { factors, signal })) return specs;
  for (const [f, spec] of specs.entries()) spec.graph ??= await fallbackGraph(factors[f], signal as Signal, ask);
  return specs;
}

async function draftText(dataPath: string, path: string, files: FileSystem, ask: Ask): Promise<string> {
  const { dir, base } = parse(dataPath);
  const data = await openData(files, dataPath);
  const outline = await outlineOf(data, base, ask);
  const signal = "signal" in outline ? outline.signal : undefined;
  const studyOf = (factors: FactorSpec[]): Study => ({
    version: 1,
    signal,
    factors: distinctNames(factors),
    budget: { perFactor: factors.map(() => "all") },
  });
  const load = settlingLoader(path, files, ask);
  let study: Study;
  if ("graph" in outline) {
    study = studyOf([{ name: "nodes", graph: outline.graph }]);
  } else {
    const { names } = outline;
    const unnamed = (f: number): string =>
      names.length === 2 && data.kind !== "container" ? ["rows", "columns"][f] : "nodes";
    const bare = await load(studyOf(names.map((name, f) => ({ name: name ?? unnamed(f) }))));
    // Graphs in the data's own container are surer than any that only lie beside it.
    const several = data.kind === "workbook" || (data.kind === "container" && data.container.variables.length > 1);
    const own = several ? partsOf(base, data).filter(({ sheet }) => !sheet || sheet !== signal?.variable) : [];
    const complete = bare.factors.every((factor) => isTime(factor) || bestMatches(factor, own).length);
    const neighbours = complete ? own : [...own, ...(await neighboursOf(dir, base, files))];
    const specs = await withGraphs(bare, names, neighbours, ask);
    study = studyOf(specs.map((spec) => ({ ...spec, name: spec.name.replace(/^nodes \d$/, "nodes") })));
    // Set before the graphs are built, since one that is made from the signal must see only the history.
    study.history = historyOf(study.factors, bare);
  }
  return formatStudy(chooseSettings(study, await load(study), path));
}

/** Drafts a study of a data file and writes nothing. Without `ask`, the likeliest answers are taken. */
export async function draftStudy(
  dataPath: string,
  files: FileSystem,
  ask: Ask = async () => 0,
  { afresh = false } = {},
): Promise<Draft> {
  if (/\.(sampler|design)\.json$/i.test(dataPath)) {
    throw new InputError("this is not a data file. Choose the file of measurements, or a graph.", { file: dataPath });
  }
  const { path, text } = await placeFor(dataPath, files);
  if (text !== undefined && !afresh) return { path, text, existing: true };
  return { path, text: await draftText(dataPath, path, files, ask), existing: false };
}
