/// <reference types="vscode-webview" />
import type { StudyEdit } from "../src/core/errors";
import { connect, type Remote } from "../src/views/channel";
import type { Panel, PanelState, Report, View } from "../src/views/protocol";
import { type Answer, isLasting, type Query } from "../src/views/shown";
import { parseTyped } from "../src/views/typed-json";
import type { ViewName } from "../src/views/viewpoint";
import { reportPanel } from "./report-panel";

const report = document.getElementById("report")?.textContent;
const editor = report ? null : acquireVsCodeApi<Record<string, unknown>>();

/** False in a report, where nothing can be changed or computed. */
export const isLive = !!editor;

/** State that outlives a tab switch and a window reload. */
export const memory = editor?.getState() ?? {};

export function remember(key: string, value: unknown): void {
  memory[key] = value;
  editor?.setState(memory);
}

/** The most answers that are kept. A film holds megabytes. */
const KEPT = 40;
const asked = new Map<string, Promise<Answer>>();
const listeners: View["update"][] = [];

function update(change: Partial<PanelState>): void {
  const isNewDesign = "overview" in change || "readings" in change;
  for (const key of asked.keys()) {
    const query = JSON.parse(key) as Query;
    if (query.kind === "data" ? "attempt" in change : isNewDesign && !isLasting(query)) asked.delete(key);
  }
  if (change.source) remember("source", change.source);
  for (const listener of listeners) listener(change);
}

/** What the views talk to: the extension, or the answers stored in a report. */
export const host: Remote<Panel> = editor
  ? connect<Panel>(
      {
        post: (message) => editor.postMessage(message),
        listen: (receive) => addEventListener("message", ({ data }) => receive(data)),
      },
      { update } satisfies View,
    ).remote
  : reportPanel(parseTyped(report as string) as Report);

/** Reports the panel's state, and then each change of it. */
export function follow(listener: View["update"]): void {
  listeners.push(listener);
  void host.state().then(update);
}

/** Asks once for each design. A query that failed is asked again the next time. */
export function ask(query: Query): Promise<Answer> {
  const key = JSON.stringify(query);
  const answer = asked.get(key) ?? host.answer(query);
  asked.delete(key);
  asked.set(key, answer);
  if (asked.size > KEPT) asked.delete(asked.keys().next().value as string);
  answer.catch(() => asked.get(key) === answer && asked.delete(key));
  return answer;
}

/** Edits the study, and opens a view once its design is there. */
export function editAndShow(edits: StudyEdit[], view: ViewName): void {
  remember("tab", view);
  void host.edit(edits);
}
