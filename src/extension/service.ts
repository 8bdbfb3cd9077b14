import type { FileSystem } from "../formats/files";
import type { Ask } from "../study/draft/question";
import type { OutputFile } from "../study/exports";
import type { Answer, Overview, Query } from "../views/protocol";

/** One run's input. It goes with every call, so that a restarted worker can work out the same design again. */
export interface Source {
  path: string;
  /** A study's text; null for a saved design. */
  text: string | null;
  revision: number;
}

export type Output =
  | "exportPlan"
  | "exportNodes"
  | "exportGraphs"
  | "exportProductGraph"
  | "exportReconstruction"
  | "exportUncertainty"
  | "exportReport"
  | "saveDesign";

/** What the worker does for the host. */
export interface Service {
  draft(path: string): Promise<{ path: string; text: string; existing: boolean }>;
  /** The data files that a study reads. */
  inputs(source: Source): Promise<string[]>;
  overview(source: Source): Promise<Overview>;
  answer(source: Source, query: Query): Promise<Answer>;
  output(source: Source, kind: Output, path: string): Promise<OutputFile[]>;
  reconstruct(source: Source, readings: string, path: string): Promise<{ files: OutputFile[]; warnings: string[] }>;
}

/** What the host does for the worker. */
export interface Host extends FileSystem {
  progress(revision: number, stage: string): void;
  ask: Ask;
}
