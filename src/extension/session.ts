import { setTimeout as delay } from "node:timers/promises";
import { type Disposable, type Uri, workspace } from "vscode";
import { InputError } from "../core/errors";
import { pathOfUri, uriOfPath } from "../formats/paths";
import type { Progress } from "../study/design/task";
import type { PanelState } from "../views/protocol";
import { type Answer, isLasting, type Query } from "../views/shown";
import { Display } from "./display";
import { Cancelled, type Engine } from "./engine";
import { describe, fileAtFault, guarded, log } from "./failure";
import { isSavedDesign, nameOf, stat, writeFiles } from "./files";
import type { Service, StudySource } from "./service";
import { rewrite, studyText } from "./study-document";
import { UndoHistory } from "./undo";
import { Watchers } from "./watch";
import { createEngine } from "./workers";

/** How long older work may take to end by itself, in milliseconds. Stopping the worker loses its cached bases. */
const GRACE = 750;
/** How long an edit's run goes first, in milliseconds. Changing and saving the document would slow a quick one. */
const HEAD_START = 250;

/** One open study, saved design or data file: its worker, its latest run, and the files that it follows. */
export class Session {
  readonly engine: Engine<Service>;
  readonly display: Display;
  /** Answers the question on show. */
  choose: (option: number) => void = () => {};
  /** Follows the work that is not the panel's own run. */
  onProgress?: Progress;
  /** Counts runs and cancellations. Work that finds a higher count than its own is stale. */
  private revision = 0;
  private running: Promise<void> = Promise.resolve();
  private editing: Promise<void> = Promise.resolve();
  private requested?: StudySource;
  private shown?: StudySource;
  private readings: StudySource["readings"];
  private readonly history = new UndoHistory();
  private readonly watchers: Watchers;
  private readonly saves: Disposable;

  /** With `isData`, `uri` is a data file until its study is drafted, and is that study from then on. */
  constructor(
    extension: Uri,
    public uri: Uri,
    private isData: boolean,
    post: (change: Partial<PanelState>) => void,
  ) {
    const nothing = { status: null, overview: null, readings: null, canUndo: false, canRedo: false };
    const display = (this.display = new Display({ ...this.identity(), attempt: 0, ...nothing }, post));
    const isRunning = (revision: number): boolean => revision === this.revision && !!display.state.status;
    this.engine = createEngine(extension, uri, {
      progress: (revision, stage, share) =>
        isRunning(revision) ? display.report({ type: "progress", stage, share }) : this.onProgress?.(stage, share ?? 0),
      firstAnswer: (revision, overview) => {
        // An earlier design says more than picks that are not yet tested.
        if (!isRunning(revision) || display.state.overview?.hasRun) return;
        this.shown = this.requested;
        display.set({ overview });
      },
      ask: (question) =>
        new Promise<number>((resolve) => {
          this.choose = resolve;
          display.report({ type: "question", question });
        }).finally(() => display.begin("Drafting a study")),
    });
    this.watchers = new Watchers(uri);
    this.saves = workspace.onDidSaveTextDocument((document) => {
      if (document.uri.toString() === this.uri.toString()) this.refresh();
    });
  }

  /** Resolves when the run has ended, in whatever way. The view is told how. */
  run(edited?: string): Promise<void> {
    this.running = this.attempt(++this.revision, edited);
    return this.running;
  }

  cancel(): void {
    this.revision++;
    this.engine.stop();
    this.display.report({ type: "cancelled" });
  }

  /** Changes the study's text as one step, and runs it. */
  edit(change: (before: string) => string): void {
    this.enqueue(async () => this.apply(await this.recorded(), change));
  }

  /** Undoes (-1) or redoes (1) one step. */
  step(direction: -1 | 1): void {
    this.enqueue(async () => {
      const before = await this.recorded();
      const text = this.history.move(direction);
      if (text !== null) await this.apply(before, () => text);
    });
  }

  /** The source of an up-to-date design, for exports. Rejects where the study fails. */
  async current(): Promise<StudySource> {
    await this.editing;
    if (this.display.state.status?.type === "cancelled" || (await this.isStale())) void this.run();
    await this.idle();
    if (this.display.state.status || !this.shown) throw this.display.error ?? new Cancelled();
    return { ...this.shown, readings: this.readings };
  }

  async answer(query: Query): Promise<Answer> {
    const { requested, shown: meant } = this;
    if (query.kind === "data" && requested) return this.engine.use((service) => service.inspect(requested));
    // The worker holds one design. Asked about the old one during a run, it would work both out again.
    await this.idle();
    const { shown, readings } = this;
    if (!shown || (shown !== meant && !isLasting(query))) throw new Cancelled();
    return this.engine.use((service) => service.answer({ ...shown, readings }, query));
  }

  /** Reconstructs field readings and shows them, anew whenever their file changes, until the design does. */
  async showReadings(path: string): Promise<StudySource> {
    const source = { ...(await this.current()), readings: { path, serial: Date.now() } };
    const readings = await this.engine.use((service) => service.readings(source));
    if (source.revision !== this.revision) throw new Cancelled();
    this.readings = source.readings;
    this.display.set({ readings });
    this.watchers.follow("readings", [path], () => void guarded(this.uri, () => this.showReadings(path)));
    return source;
  }

  dispose(): void {
    this.revision++;
    this.engine.stop();
    this.saves.dispose();
    this.watchers.dispose();
  }

  private async idle(): Promise<void> {
    for (let awaited; awaited !== this.running;) await (awaited = this.running);
  }

  private identity(): Pick<PanelState, "source" | "title" | "hasStudy"> {
    const { uri, isData } = this;
    return { source: uri.toString(), title: nameOf(uri), hasStudy: !isData && !isSavedDesign(uri) };
  }

  private async attempt(revision: number, edited?: string): Promise<void> {
    const { display, engine, history, watchers } = this;
    const started = performance.now();
    const fresh = <T>(value: T): T => {
      if (revision !== this.revision) throw new Cancelled();
      return value;
    };
    display.begin(this.isData ? "Drafting a study" : "Starting");
    try {
      if (this.isData) await this.draft(revision, fresh);
      watchers.follow("source", [pathOfUri(this.uri)], () => this.refresh());
      const text = fresh(isSavedDesign(this.uri) ? null : (edited ?? (await studyText(this.uri))));
      const source = (this.requested = { path: pathOfUri(this.uri), text, revision });
      if (text !== null) history.record(text);
      display.set({ attempt: display.state.attempt + 1, canUndo: history.canUndo, canRedo: history.canRedo });
      if (!fresh(await engine.settles(GRACE))) engine.stop();
      watchers.follow("data", fresh(await engine.use((service) => service.inputs(source))), () => void this.run());
      const overview = fresh(await engine.use((service) => service.overview(source)));
      [this.shown, this.readings] = [source, undefined];
      watchers.follow("readings", [], () => {});
      display.set({ overview, status: null, readings: null });
      log.info(`${nameOf(this.uri)} (${Math.round(performance.now() - started)} ms): ${overview.headline}`);
    } catch (error) {
      const hasPlace = !!(await fileAtFault(error, this.uri));
      if (revision !== this.revision) return;
      if (error instanceof Cancelled) return display.report({ type: "cancelled" });
      const fixes = error instanceof InputError && display.state.hasStudy ? error.fixes : [];
      display.report({ type: "failure", message: describe(error), hasPlace, fixes }, error);
    }
  }

  /** Finds the data's study, or drafts one and saves it beside the data. */
  private async draft(revision: number, fresh: <T>(value: T) => T): Promise<void> {
    this.engine.stop();
    const source = (this.requested = { path: pathOfUri(this.uri), text: null, revision });
    this.display.set({ attempt: this.display.state.attempt + 1 });
    this.watchers.follow("data", [source.path], () => void this.run());
    const { path, text, existing } = fresh(await this.engine.use((service) => service.draft(source)));
    const study = uriOfPath(this.uri, path);
    if (!existing && !(await stat(study))) await writeFiles(study, [{ path, data: text }]);
    [this.uri, this.isData] = [study, false];
    this.display.set(this.identity());
    fresh(null);
  }

  /** The study's present text, which may hold changes that were typed and never run. */
  private async recorded(): Promise<string> {
    const text = await studyText(this.uri);
    this.history.record(text);
    return text;
  }

  private async apply(before: string, change: (text: string) => string): Promise<void> {
    const after = change(before);
    await Promise.race([this.run(after).then(() => delay(HEAD_START / 2)), delay(HEAD_START)]);
    // Where the document refuses the edit or comes out otherwise, the panel follows the document.
    await rewrite(this.uri, change).finally(() => this.refresh());
    this.history.amend(await studyText(this.uri));
  }

  private async isStale(): Promise<boolean> {
    return this.display.state.hasStudy && (await studyText(this.uri).catch(() => null)) !== this.requested?.text;
  }

  /** Runs again if the source differs from what was last run: one save is reported several times. */
  private refresh(): void {
    this.enqueue(async () => {
      if (isSavedDesign(this.uri) || (await this.isStale())) void this.run();
    });
  }

  /** Edits follow one another, so that each starts from the text that the last one left. */
  private enqueue(step: () => Promise<void>): void {
    this.editing = this.editing.then(() => guarded(this.uri, step));
  }
}
