import type { Remote } from "../src/views/channel";
import type { Panel, Report } from "../src/views/protocol";
import type { Answer, Film, Query } from "../src/views/shown";

/** One node's part of a film. */
function traceIn(film: Film, node: number): Film {
  const size = film.estimate.length / film.steps.length;
  const cut = (values: ArrayLike<number>): number[] => film.steps.map((_, step) => values[step * size + node]);
  return {
    ...film,
    estimate: new Float32Array(cut(film.estimate)),
    truth: new Float32Array(cut(film.truth)),
    deviation: film.deviation && new Float32Array(cut(film.deviation)),
    measured: new Uint8Array(cut(film.measured)),
  };
}

/** Stands in for the extension in a report. Each channel has one film there, which holds every trace as well. */
export function reportPanel({ state, answers }: Report): Remote<Panel> {
  const stored = new Map(answers.map(([query, answer]) => [JSON.stringify(query), answer]));
  function lookUp(query: Query): Answer | undefined {
    if (stored.has(JSON.stringify(query))) return stored.get(JSON.stringify(query));
    if (query.kind !== "film" && query.kind !== "trace") return undefined;
    for (const [held, film] of answers) {
      if (held.kind !== "film" || held.channel !== query.channel || held.along !== query.along) continue;
      return query.kind === "film" ? film : traceIn(film as Film, query.at[held.place]);
    }
  }
  const offline: Pick<Remote<Panel>, "state" | "answer" | "saveChart"> = {
    state: async () => state,
    async answer(query) {
      const answer = lookUp(query);
      if (answer === undefined) throw new Error("This report does not hold that picture.");
      return answer;
    },
    async saveChart(name, base64) {
      const href = `data:application/octet-stream;base64,${base64}`;
      Object.assign(document.createElement("a"), { href, download: name }).click();
    },
  };
  // A report shows no control that calls the others.
  return offline as Remote<Panel>;
}
