// The worker thread's entry. All reading, computing and formatting happens here, away from the extension host.
import { type MessagePort, parentPort } from "node:worker_threads";
import type { FileSystem } from "../formats/files";
import { createCache } from "../core/cache";
import { studyFiles } from "../dataset/load";
import { parseStudy } from "../study/parse";
import { runStudy } from "../study/run";
import { openDesign } from "../study/saved";
import { answerQuery } from "../views/answer";
import { overview } from "../views/overview";
import type { Subject } from "../views/protocol";
import { connect } from "./channel";
import type { Host, Service, Source } from "./service";

const cache = createCache();
const outputs = (): Promise<typeof import("./worker-outputs")> => import("./worker-outputs");
let latest: { revision: number; subject: Promise<Subject> } | undefined;

async function compute({ path, text, revision }: Source): Promise<Subject> {
  if (text === null) return { design: await openDesign(path, files), run: null };
  const run = await runStudy(path, { files, text, cache, onProgress: (stage) => void host.progress(revision, stage) });
  return { design: run.design, run };
}

function subjectOf(source: Source): Promise<Subject> {
  if (latest?.revision !== source.revision) latest = { revision: source.revision, subject: compute(source) };
  return latest.subject;
}

const service: Service = {
  draft: async (path) => (await import("../study/draft/draft")).draftStudy(path, files, host.ask),
  inputs: async ({ path, text }) => (text === null ? [] : studyFiles(parseStudy(text, path), path)),
  overview: async (source) => overview(await subjectOf(source)),
  answer: async (source, query) => answerQuery(await subjectOf(source), query),
  output: async (source, kind, path) => (await outputs()).writers[kind](await subjectOf(source), path),
  reconstruct: async (source, readings, path) =>
    (await outputs()).fromReadings((await subjectOf(source)).design, readings, path, files),
};

const host = connect<Host>(parentPort as MessagePort, service).remote;
const files: FileSystem = { read: host.read, list: host.list, stat: host.stat };
