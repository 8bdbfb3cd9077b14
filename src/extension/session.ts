import { setTimeout as delay } from "node:timers/promises";
import { type Disposable, type Uri, workspace } from "vscode";
import type { StudyEdit } from "../core/errors";
import { editStudy } from "../study/edit";
import type { Answer, Query, ToView } from "../views/protocol";
import { Cancelled, type Engine } from "./engine";
import { describe, fileAtFault, guarded, log, openPlace } from "./failure";
import { isSavedDesign, nameOf } from "./files";
import type { Service, Source } from "./service";
import { applyEdits, studyText } from "./study-document";
import { watch } from "./watch";
import { createEngine } from "./workers";

/** How long older work may take to end by itself, in milliseconds. Stopping the worker loses its cached bases. */
const GRACE = 750;
/** How long an edit's run goes first, in milliseconds. Changing and saving the document would slow a quick one. */
const HEAD_START = 250;
/** A run this short, in milliseconds, shows no progress: the messages would only delay its result. */
const QUIET_START = 200;

/** One open study or saved design: its worker, its latest run, and the files that it follows. */
export class Session {
  readonly engine: Engine<Service>;
  /** Counts runs and cancellations. Work that finds a higher count than its own is stale. */
  private revision = 0;
  private started = 0;
  private running: Promise<void> = Promise.resolve();
  private editing: Promise<void> = Promise.resolve();
  private requestedText: string | null = null;
  private shown?: { source: Source; message: ToView };
  /** What stands between the last result and the study: a run under way, a failure or a cancellation. */
  private status?: { message: ToView; error?: unknown };
  private readonly watchers = new Map<string, { paths: string; watcher: Promise<Disposable> }>();
  private readonly saves: Disposable;

  constructor(
    extension: Uri,
    readonly uri: Uri,
    private readonly post: (message: ToView) => void,
  ) {
    this.engine = createEngine(extension, uri, (revision, stage) => {
      if (revision === this.revision && this.status) this.report({ type: "progress", stage });
    });
    this.follow("source", [uri.path], () => this.refresh());
    this.saves = workspace.onDidSaveTextDocument((document) => {
      if (document.uri.toString() === uri.toString()) this.refresh();
    });
  }

  /** The messages that bring a newly loaded view up to date. */
  state(): ToView[] {
    return [this.shown, this.status].flatMap((part) => (part ? [part.message] : []));
  }

  /** Resolves when the run has ended, in whatever way. The view is told how. */
  run(edited?: string): Promise<void> {
    this.running = this.attempt(++this.revision, edited);
    return this.running;
  }

  cancel(): void {
    this.revision++;
    this.engine.stop();
    this.report({ type: "cancelled" });
  }

  edit(edits: StudyEdit[]): void {
    this.enqueue(async () => {
      const edited = editStudy(await studyText(this.uri), edits);
      await Promise.race([this.run(edited).then(() => delay(HEAD_START / 2)), delay(HEAD_START)]);
      // Where the document refuses the edit or comes out otherwise, the panel follows the document.
      await applyEdits(this.uri, edits).finally(() => this.refresh());
    });
  }

  /** The source of an up-to-date design, for exports. Rejects where the study fails. */
  async current(): Promise<Source> {
    await this.editing;
    if (this.status?.message.type === "cancelled" || (await this.isStale())) void this.run();
    for (let awaited; awaited !== this.running;) await (awaited = this.running);
    if (this.status || !this.shown) throw this.status?.error ?? new Cancelled();
    return this.shown.source;
  }

  async answer(query: Query): Promise<Answer> {
    const source = this.shown?.source;
    if (!source) throw new Cancelled();
    return this.engine.use((service) => service.answer(source, query));
  }

  showFailure(): Promise<void> {
    return openPlace(this.status?.error, this.uri);
  }

  dispose(): void {
    this.revision++;
    this.engine.stop();
    this.saves.dispose();
    for (const { watcher } of this.watchers.values()) void watcher.then((each) => each.dispose());
  }

  private async attempt(revision: number, edited?: string): Promise<void> {
    const started = (this.started = performance.now());
    const fresh = <T>(value: T): T => {
      if (revision !== this.revision) throw new Cancelled();
      return value;
    };
    this.report({ type: "progress", stage: "Starting" });
    try {
      const text = fresh(isSavedDesign(this.uri) ? null : (edited ?? (await studyText(this.uri))));
      const source = { path: this.uri.path, text, revision };
      this.requestedText = text;
      if (!fresh(await this.engine.settles(GRACE))) this.engine.stop();
      this.follow("data", fresh(await this.engine.use((service) => service.inputs(source))), () => void this.run());
      const overview = fresh(await this.engine.use((service) => service.overview(source)));
      this.shown = { source, message: { type: "overview", overview } };
      this.status = undefined;
      this.post(this.shown.message);
      log.info(`${nameOf(this.uri)} (${Math.round(performance.now() - started)} ms): ${overview.headline}`);
    } catch (error) {
      const hasPlace = !!(await fileAtFault(error, this.uri));
      if (revision !== this.revision) return;
      if (error instanceof Cancelled) this.report({ type: "cancelled" });
      else this.report({ type: "failure", message: describe(error), hasPlace }, error);
    }
  }

  private report(message: ToView, error?: unknown): void {
    const status = (this.status = { message, error });
    const wait = message.type === "progress" ? this.started + QUIET_START - performance.now() : 0;
    if (wait <= 0) this.post(message);
    else setTimeout(() => this.status === status && this.post(message), wait);
  }

  private async isStale(): Promise<boolean> {
    return !isSavedDesign(this.uri) && (await studyText(this.uri).catch(() => null)) !== this.requestedText;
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

  private follow(role: string, paths: string[], onChange: () => void): void {
    const old = this.watchers.get(role);
    if (old?.paths === paths.join("\n")) return;
    void old?.watcher.then((watcher) => watcher.dispose());
    this.watchers.set(role, { paths: paths.join("\n"), watcher: watch(this.uri, paths, onChange) });
  }
}
