import type { Fix, StudyEdit } from "../core/errors";
import type { Question } from "../infer/question";
import type { Answer, Command, FieldView, Overview, Query } from "./shown";
import type { ViewName } from "./viewpoint";

export type Rule = "pinned" | "forbidden" | null;

/** What stands between the last result and the study. */
export type Status =
  | { type: "progress"; stage: string; share: number | null }
  | { type: "question"; question: Question }
  | { type: "failure"; message: string; hasPlace: boolean; fixes: Fix[] }
  | { type: "cancelled" };

export interface PanelState {
  /** The URI of what is open. The view keeps it, to outlive a window reload. */
  source: string;
  title: string;
  /** Counts the versions of the study and its data that have been tried. */
  attempt: number;
  status: Status | null;
  overview: Overview | null;
  /** Field readings that were reconstructed with the design on show. */
  readings: FieldView | null;
  /** False for a saved design, and for a data file whose study is not yet drafted. */
  hasStudy: boolean;
  /** The view that a command asked for. Each request has a higher serial. */
  opening?: { view: ViewName; serial: number };
  canUndo: boolean;
  canRedo: boolean;
}

/** What the view does for its host. */
export interface View {
  update(change: Partial<PanelState>): void;
}

/** What the host does for the view. */
export interface Panel {
  state(): PanelState;
  answer(query: Query): Answer | Promise<Answer>;
  /** Each of these changes is one step to undo, and is run at once. */
  edit(edits: StudyEdit[]): void;
  setRule(factor: number, keys: (string | number)[], rule: Rule): void;
  undo(): void;
  redo(): void;
  /** Answers the question in `status`. */
  choose(option: number): void;
  run(): void;
  cancel(): void;
  openStudy(): void;
  showFailure(): void;
  command(name: Command): void;
  /** Saves the reconstruction of the field readings, or its report. */
  exportReadings(as: "table" | "report"): void;
  /** `name` is a file name that ends in .svg or .png. */
  saveChart(name: string, base64: string): void;
}

/** What an offline report holds in place of a host. */
export interface Report {
  state: PanelState;
  answers: [Query, Answer][];
}
