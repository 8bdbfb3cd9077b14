import { type Cache, createCache } from "../../core/cache";
import { InputError, type Notice } from "../../core/errors";
import type { PlaceReader } from "../../dataset/places/areas";
import { allStudyFiles, loadWithPlaces, placeFactor } from "../../dataset/places/places";
import { loadTargets } from "../../dataset/places/targets";
import { createReader } from "../../dataset/source";
import { decodeText } from "../../formats/encodings";
import type { FileSystem } from "../../formats/file-system";
import { resolveFile } from "../../formats/paths";
import { findReading } from "../draft/draft";
import type { Ask } from "../draft/question";
import { isStudy, locate, parseStudy } from "../parse";
import type { Study } from "../schema";
import { type Estimated, estimateDataset, estimatedOn } from "./estimated";

export interface EstimateOptions {
  files: FileSystem;
  /** The study's text, where it differs from the file's or there is no file. */
  text?: string;
  /** A table of places, or a GeoJSON area, to estimate in place of the data's own. */
  at?: string;
  /** For a data file without a study; by default the likeliest answers are taken. */
  ask?: Ask;
  cache?: Cache;
  onProgress?: (stage: string) => void;
}

export interface StudyEstimate extends Estimated {
  notices: Notice[];
  /** The files that were read, the study among them. */
  sources: string[];
}

async function estimateAt(reader: PlaceReader, study: Study, at: string, cache: Cache): Promise<Estimated> {
  const { studyPath, files, notify } = reader;
  if (!(await files.stat(at))) throw new InputError("there is no such file. Check its path.", { file: at });
  // The study's own candidates and constraints play no part.
  const none = {
    candidates: undefined,
    covariates: undefined,
    groups: undefined,
    allowed: undefined,
    forbidden: undefined,
    costs: undefined,
  };
  const factors = study.factors.map((factor) => ({ ...factor, ...none, include: [], exclude: [] }));
  const own = await loadWithPlaces(
    { ...study, factors },
    studyPath,
    files,
    (notice) => notice.code === "unread-positions" || notify(notice),
    cache,
  );
  const f = placeFactor(own);
  if (f < 0) {
    const reason =
      'the data has no positions, so other places cannot be estimated. Put a table of its stations\' coordinates beside it, or give a factor a "knn" graph from one.';
    throw new InputError(reason);
  }
  const { dataset, nodes, labels } = await loadTargets(reader, study, own, f, at);
  const estimated = estimatedOn(estimateDataset(dataset, notify), f, nodes);
  return { ...estimated, axes: estimated.axes.with(f, { ...estimated.axes[f], labels, displayNames: null }) };
}

/** The table of a snapshot that holds its own positions. Its rows without a value are its gaps. */
function snapshotTable({ signal, factors: [{ graph }, other] }: Study, studyPath: string): string | undefined {
  const isOwn = !other && graph?.kind === "knn" && graph.file && graph.file === signal?.file && graph.columns;
  return isOwn ? resolveFile(studyPath, signal.file) : undefined;
}

/** Estimates all that the data of a study or a data file lacks, or the places of `at`. The budget plays no part. */
export async function estimateStudy(input: string, options: EstimateOptions): Promise<StudyEstimate> {
  const { files, ask = async () => 0, cache = createCache(), onProgress } = options;
  const found =
    options.text !== undefined || (await isStudy(input, files))
      ? { path: input, text: options.text ?? decodeText(await files.read(input), input) }
      : await findReading(input, files, ask, { cache, onProgress });
  const { path } = found;
  const study = "text" in found ? parseStudy(found.text, path) : found.study;
  const notices: Notice[] = [];
  const notify = (notice: Notice): void => void notices.push(notice);
  const reader = { ...createReader(path, files, notify, cache), studyPath: path, files };
  const own = options.at || study.factors[0].candidates ? undefined : snapshotTable(study, path);
  const at = options.at ?? own;
  try {
    onProgress?.("Estimating");
    const estimated = at
      ? await estimateAt(reader, study, at, cache)
      : estimateDataset(await loadWithPlaces(study, path, files, notify, cache), notify);
    const sources = [path, ...allStudyFiles(study, path), ...(at ? [at] : [])];
    const quantity = study.signal?.values?.find((column) => typeof column === "string") ?? study.signal?.variable;
    return { ...estimated, quantity, notices: notices.filter(({ code }) => !own || code !== "left-out"), sources };
  } catch (error) {
    throw error instanceof InputError && "text" in found ? locate(error, found.text, path) : error;
  }
}
