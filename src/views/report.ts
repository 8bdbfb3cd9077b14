import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { CheckedRecord } from "../study/check/check-sensors";
import { answerQuery, recordOf } from "./answer";
import { healthView, sensorTrace } from "./health-view";
import { overview, readingsView } from "./overview";
import type { PanelState, Report } from "./protocol";
import { spread, stepsPerFilm } from "./reduce";
import type { FieldView, Overview, Query } from "./shown";
import { fieldOf, filmOf, type Subject } from "./subject";
import { stringifyTyped } from "./typed-json";
import { axesOf, coastsQuery, firstViewpoint, graphQuery, offeredViews, queriesFrom } from "./viewpoint";

type Assets = Record<"script" | "style", string>;

/** The panel's script and style, which the build puts beside every bundle. */
export async function bundledAssets(): Promise<Assets> {
  const [script, style] = await Promise.all(
    ["js", "css"].map((type) => readFile(join(__dirname, `webview.${type}`), "utf8")),
  );
  return { script, style };
}

/** With more nodes than this in a factor, a report leaves out their stand-ins, and what moving the sensors would save. */
const MANY_NODES = 250;

/** Beyond this many nodes × picks², each other design that a report tries takes about a second. */
const SLOW_SEARCH = 2e8;

function isSlowToVary({ design: { factors } }: Subject): boolean {
  return factors.some(({ whole, size, selected }) => !whole && size * selected.length ** 2 > SLOW_SEARCH);
}

/** One film for each channel, of steps spread over the whole signal, and the other pictures at the first viewpoint. */
function fieldPictures(
  subject: Subject,
  shown: Overview,
  field: FieldView,
): { films: Report["answers"]; queries: Query[] } {
  const start = firstViewpoint(shown, field);
  const axes = axesOf(shown, field);
  const all = field.channels.map((_, channel) => queriesFrom({ ...start, channel }, field, axes));
  const films = all.flatMap(({ film }): Report["answers"] => {
    if (!film) return [];
    const { place, along } = film;
    const steps = spread(along === null ? 1 : axes[along].size, stepsPerFilm(axes[place].size * all.length));
    return [[film, filmOf(fieldOf(subject, field.of), place, along, steps, film)]];
  });
  return { films, queries: all.flatMap(({ maps, trace }) => [maps, trace].filter((query) => !!query)) };
}

/** A report holds this many traces of sensors, the worst first. */
const TRACES = 60;

function healthAnswers(record: CheckedRecord): Report["answers"] {
  const view = healthView(record);
  const all = view.sensors.flatMap(({ series }) => view.channels.map((_, channel) => series + channel));
  const traces = all
    .slice(0, TRACES)
    .map((series): Report["answers"][number] => [{ kind: "sensor", series }, sensorTrace(record, series)]);
  return [[{ kind: "health" }, view], ...traces];
}

async function answersOf(subject: Subject, shown: Overview, field: FieldView | null): Promise<Report["answers"]> {
  const pictures = field && fieldPictures(subject, shown, field);
  const answers = pictures?.films ?? [];
  const store = async (query: Query | null): Promise<number> => {
    if (!query) return 0;
    const answer = await answerQuery(subject, query);
    answers.push([query, answer]);
    return answer && "total" in answer ? answer.total : 0;
  };
  for (const query of pictures?.queries ?? []) await store(query);
  for (const [factor, { nodes, whole }] of shown.factors.entries()) {
    await store(coastsQuery(nodes));
    await store(graphQuery(nodes, factor));
    for (let node = 0; !whole && nodes.size <= MANY_NODES && node < nodes.size; node++) {
      await store({ kind: "standIns", factor, node });
    }
  }
  const views = offeredViews(shown, null, false);
  if (views.includes("Frame potential")) await store({ kind: "potentials" });
  if (shown.schedule) await store({ kind: "steps", factor: shown.schedule.time });
  if (!subject.run) return answers;
  const lists: [offered: unknown, query: (index: number) => Query][] = [
    [views.includes("How many?"), (index) => ({ kind: "budget", index })],
    [views.includes("How many?"), (index) => ({ kind: "alternative", among: "methods", index })],
    [shown.schedule?.toggle, (index) => ({ kind: "alternative", among: "schedules", index })],
  ];
  for (const [offered, query] of lists) {
    for (let index = 0, total = offered ? 1 : 0; index < total; index++) total = await store(query(index));
  }
  if (views.includes("Frame potential")) await store({ kind: "random" });
  if (views.includes("Spectrum")) await store({ kind: "spectrum" });
  if (views.includes("Health")) answers.push(...healthAnswers(recordOf(subject.run)));
  if (shown.result.added) await store({ kind: "expectedError" });
  return answers;
}

/**
 * The panel's views as one page that needs no network. With field readings it opens on them, and leaves out the study's
 * own data.
 */
export async function reportHtml(given: Subject, assets: Assets): Promise<string> {
  const subject = given.readings ? { ...given, run: null } : { ...given, abridged: isSlowToVary(given) };
  const shown = overview(subject);
  const { schedule, factors } = shown;
  if (schedule && !schedule.panels && factors[schedule.place].nodes.size > MANY_NODES) schedule.toggle = null;
  const readings = readingsView(subject);
  const title = readings?.title ?? subject.run?.path.replace(/^.*\//, "") ?? "Saved design";
  const answers = await answersOf(subject, shown, readings ?? shown.field);
  return pageOf({ title, overview: shown, readings }, answers, assets);
}

/** The Health view alone. */
export function healthReportHtml(record: CheckedRecord, title: string, assets: Assets): string {
  return pageOf({ title, overview: null, readings: null }, healthAnswers(record), assets);
}

/** The user's text is only ever inside the JSON. */
function pageOf(
  shown: Pick<PanelState, "title" | "overview" | "readings">,
  answers: Report["answers"],
  assets: Assets,
): string {
  const fixed = { attempt: 0, status: null, hasStudy: false, canUndo: false, canRedo: false };
  const report: Report = { state: { source: shown.title, ...shown, ...fixed }, answers };
  // Inside a script element, only these two sequences change how HTML is parsed.
  const script = assets.script.replace(/<(?=\/script|!--)/gi, "\\x3C");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Sampling design</title>
<style>${assets.style}</style>
</head>
<body class="report">
<div id="root"><noscript>This report needs JavaScript.</noscript></div>
<script id="report" type="application/json">${stringifyTyped(report).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
}
