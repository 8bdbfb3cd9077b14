/// <reference types="vscode-webview" />
import type { Answer, Query, Report, ToHost, ToView } from "../src/views/protocol";

/** What the views talk to: the extension, or the answers stored in a report. */
export interface Host {
  /** False in a report, where nothing can be changed or computed. */
  live: boolean;
  post(message: ToHost): void;
  listen(receive: (message: ToView) => void): void;
  /** State that outlives a tab switch and a window reload. */
  state: Record<string, unknown>;
  remember(key: string, value: unknown): void;
}

function editorHost(): Host {
  const api = acquireVsCodeApi<Host["state"]>();
  const state = api.getState() ?? {};
  return {
    live: true,
    state,
    post: (message) => api.postMessage(message),
    listen: (receive) => addEventListener("message", ({ data }: MessageEvent<ToView>) => receive(data)),
    remember: (key, value) => api.setState(Object.assign(state, { [key]: value })),
  };
}

function reportHost({ title, overview, answers }: Report): Host {
  const stored = new Map(answers.map(([query, answer]) => [JSON.stringify(query), answer]));
  const receivers: ((message: ToView) => void)[] = [];
  const send = (message: ToView): void => receivers.forEach((receive) => receive(message));
  const state: Host["state"] = {};
  return {
    live: false,
    state,
    listen: (receive) => receivers.push(receive),
    remember: (key, value) => (state[key] = value),
    post(message) {
      if (message.type === "ready") {
        send({ type: "source", source: title, title });
        send({ type: "overview", overview });
      } else if (message.type === "query") {
        const { id, query } = message;
        const answer = stored.get(JSON.stringify(query));
        send(answer ? { type: "answer", id, answer } : { type: "unanswered", id, message: "Not in this report." });
      } else if (message.type === "saveChart") {
        const href = `data:application/octet-stream;base64,${message.base64}`;
        Object.assign(document.createElement("a"), { href, download: message.name }).click();
      }
    },
  };
}

const report = document.getElementById("report")?.textContent;
export const host = report ? reportHost(JSON.parse(report) as Report) : editorHost();

const asked = new Map<string, Promise<Answer>>();
const waiting = new Map<number, { resolve(answer: Answer): void; reject(error: Error): void }>();
// Answers meant for the page before a reload must not match this page's queries.
let lastId = Date.now();

host.listen((message) => {
  if (message.type === "overview") {
    asked.clear();
    waiting.clear();
  } else if (message.type === "answer" || message.type === "unanswered") {
    const caller = waiting.get(message.id);
    waiting.delete(message.id);
    if (message.type === "answer") caller?.resolve(message.answer);
    else caller?.reject(new Error(message.message));
  }
});

/** Asks once for each design. A query that failed is asked again the next time. */
export function ask(query: Query): Promise<Answer> {
  const key = JSON.stringify(query);
  const known = asked.get(key);
  if (known) return known;
  const answer = new Promise<Answer>((resolve, reject) => {
    waiting.set(++lastId, { resolve, reject });
    host.post({ type: "query", id: lastId, query });
  });
  asked.set(key, answer);
  answer.catch(() => asked.delete(key));
  return answer;
}
