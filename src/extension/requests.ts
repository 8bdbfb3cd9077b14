import { parse } from "jsonc-parser";
import { commands, ViewColumn, window } from "vscode";
import { editStudy } from "../study/edit";
import type { Study } from "../study/schema";
import type { Panel } from "../views/protocol";
import { ruleEdits } from "../views/rules";
import { Cancelled } from "./engine";
import { exportReadings, saveChart } from "./exports";
import { describe, guarded, openPlace } from "./failure";
import type { Session } from "./session";

/** What a view may ask of its session. */
export function requestsOf(session: Session): Panel {
  const act = (action: () => unknown): Promise<void> => guarded(session.uri, async () => action());
  return {
    state: () => session.display.state,
    answer: (query) =>
      session.answer(query).catch((error) => {
        throw error instanceof Cancelled ? error : new Error(describe(error));
      }),
    edit: (edits) => session.edit((text) => editStudy(text, edits)),
    // The lists come from the text, since the view may not yet show the last change of them.
    setRule: (factor, keys, rule) =>
      session.edit((text) => editStudy(text, ruleEdits(parse(text) as Study, factor, keys, rule))),
    undo: () => session.step(-1),
    redo: () => session.step(1),
    choose: (option) => session.choose(option),
    run: () => void session.run(),
    cancel: () => session.cancel(),
    openStudy: () => act(() => window.showTextDocument(session.uri, { viewColumn: ViewColumn.Beside })),
    showFailure: () => act(() => openPlace(session.display.error, session.uri)),
    command: (name) => act(() => commands.executeCommand(`graphSampler.${name}`, session.uri)),
    exportReadings: (as) => act(() => exportReadings(session, as)),
    saveChart: (name, base64) => act(() => saveChart(session.uri, name, Buffer.from(base64, "base64"))),
  };
}
