import type { MessagePort, Worker } from "node:worker_threads";
import type { FileSystem } from "../formats/file-system";
import type { Ask } from "../infer/question";
import type { OutputFile } from "../study/output/signal-files";
import type { Port } from "../views/channel";
import type { Answer, DataView, ExportCommand, FieldView, Overview, Query } from "../views/shown";

/** Either end of the link between the extension host and a worker. */
export function threadPort(thread: MessagePort | Worker): Port {
  return {
    post: (message, movable) => thread.postMessage(message, movable),
    listen: (receive) => thread.on("message", receive),
  };
}

/** One run's input. It goes with every call, so that a restarted worker can work out the same design again. */
export interface StudySource {
  path: string;
  /** A study's text; null for a saved design, and for a data file. */
  text: string | null;
  revision: number;
  /** A file of field readings, with the number of the request that named it. */
  readings?: { path: string; serial: number };
}

/** Files, with what the user should know of them. */
export interface Made {
  files: OutputFile[];
  remarks: string[];
}

/** What the worker does for the host. */
export interface Service {
  draft(source: StudySource): Promise<{ path: string; text: string; existing: boolean }>;
  /** How a study's files are read, or the first rows of a data file. It needs no design. */
  inspect(source: StudySource): Promise<DataView>;
  /** The data files that a study reads. */
  inputs(source: StudySource): Promise<string[]>;
  overview(source: StudySource): Promise<Overview>;
  answer(source: StudySource, query: Query): Promise<Answer>;
  output(source: StudySource, kind: ExportCommand, path: string): Promise<OutputFile[]>;
  readings(source: StudySource): Promise<FieldView>;
  /** The reconstruction of the source's readings: a report, or a table with its deviations, by the path's ending. */
  readingsOutput(source: StudySource, path: string): Promise<OutputFile[]>;
  /** Fills the gaps in a study's data, or estimates at the places in a table. */
  estimate(source: StudySource, places: string | null, path: string): Promise<Made>;
}

/** What a run tells the host, and asks it, while it lasts. */
export interface Listener {
  progress(revision: number, stage: string, share: number | null): void;
  /** The picks, before the slower figures are known. */
  firstAnswer(revision: number, overview: Overview): void;
  ask: Ask;
}

/** What the host does for the worker. */
export interface Host extends Listener, Omit<FileSystem, "readRange"> {}
