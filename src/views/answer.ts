import { createCache, derive } from "../core/cache";
import { range } from "../core/tensor";
import { datasetOn, placeFactor } from "../dataset/dataset";
import { nodeColumns } from "../dataset/node-columns";
import { coastsOf } from "../dataset/places/land";
import type { FileSystem } from "../formats/file-system";
import { createReader } from "../infer/files/reader";
import { checkDataset, type CheckedRecord } from "../study/check/check-sensors";
import { alternativesTo, attempt, compareRandom } from "../study/comparisons";
import { addSensorsEdits, keepSpotEdits, trySensor } from "../study/design/additions";
import { quantityEdits } from "../study/draft/draft";
import type { Run } from "../study/run";
import { standIns } from "../study/stand-ins";
import { inPlainWords, isEssential } from "./choices";
import { budgetPoint, potentialsOf } from "./curves";
import { healthView, sensorTrace } from "./health-view";
import { graphOf } from "./nodes";
import { dataFieldView, placesOf } from "./overview";
import { spread, stepsPerFilm } from "./reduce";
import { otherSchedules, planSteps } from "./schedule-view";
import type { Answer, Answers, Query } from "./shown";
import { spectrumView } from "./spectrum-view";
import { fieldOf, filmOf, mapsOf, type Subject } from "./subject";
import { expectedErrorMap, surfaceOf } from "./surface-view";

const TRACE_POINTS = 2000;

function runOf({ run }: Subject): Run {
  if (!run) throw new Error("A saved design holds no data. Run its study to see this.");
  return run;
}

export function recordOf(run: Run): CheckedRecord {
  return derive(run, "checked", () => checkDataset(run.task.study, run.dataset, run.task.cache));
}

/** Queries of the data itself need no design, and are answered apart. */
type QueryKind = Exclude<Query["kind"], "data">;

const answers: {
  [K in QueryKind]: (subject: Subject, query: Query & { kind: K }) => Answers[K] | Promise<Answers[K]>;
} = {
  graph: ({ design }, { factor }) => graphOf(design.factors[factor]),
  coasts: (_, { box }) => coastsOf(box),
  standIns({ design, run }, { factor, node }) {
    const found = standIns(design, factor, node, run?.proposal.model);
    const total = found.reduce((sum, { weight }) => sum + Math.abs(weight), 0);
    return found.map(({ node, weight }) => ({ node, share: Math.abs(weight) / total }));
  },
  steps: ({ design }, { factor }) => planSteps(design, factor),
  history: dataFieldView,
  columns(subject, { factor }) {
    const { path, task, dataset } = runOf(subject);
    const reader = createReader(path, subject.files as FileSystem, () => {}, createCache());
    const stations = range(0, dataset.factors[factor].size).filter(
      (node) => !placesOf(subject, factor)?.grid.includes(node),
    );
    return nodeColumns(
      reader,
      task.study,
      factor,
      datasetOn({ ...dataset, signal: null }, factor, stations).factors[factor],
    );
  },
  health: (subject) => healthView(recordOf(runOf(subject))),
  sensor: (subject, { series }) => sensorTrace(recordOf(runOf(subject)), series),
  potentials: ({ design }) => potentialsOf(design),
  random: (subject) => compareRandom(runOf(subject)),
  alternative(subject, { among, index }) {
    const run = runOf(subject);
    const all =
      among === "schedules"
        ? otherSchedules(run)
        : alternativesTo(run)
            .filter((each) => !subject.abridged || isEssential(each))
            .map((each) => () => attempt(run, inPlainWords(each, run)));
    return { ...all[index](), total: all.length };
  },
  budget: (subject, { index }) => budgetPoint(runOf(subject), index, subject.abridged),
  spectrum: (subject) => spectrumView(runOf(subject)),
  film(subject, query) {
    const { place, along, first } = query;
    const field = fieldOf(subject, query.of);
    const end = along === null ? 1 : Math.min(field.axes[along].size, first + stepsPerFilm(field.axes[place].size));
    return filmOf(field, place, along, range(first, end), query);
  },
  trace(subject, query) {
    const field = fieldOf(subject, query.of);
    return filmOf(field, null, query.along, spread(field.axes[query.along].size, TRACE_POINTS), query);
  },
  maps: (subject, query) => mapsOf(fieldOf(subject, query.of), query.axes, query),
  surface(subject, query) {
    const field = fieldOf(subject, query.of);
    const candidates = query.of === "test" ? placesOf(subject, query.place)?.candidates : null;
    return surfaceOf(field, query.place, candidates ?? [], query);
  },
  expectedError: (subject) => expectedErrorMap(runOf(subject), placeFactor(runOf(subject).dataset)),
  spot(subject, { position }) {
    const { dataset, design } = runOf(subject);
    const f = placeFactor(dataset);
    const trial = trySensor(dataset, design.factors[f].selected, position);
    const added = design.result.added?.sensors.length ?? 0;
    const edits = [...addSensorsEdits(design.study, dataset, added + 1), ...keepSpotEdits(design.study, f, position)];
    return { ...trial, edits };
  },
  quantity: (subject, { name }) =>
    quantityEdits(
      subject.design.study,
      runOf(subject).path,
      subject.files as FileSystem,
      name,
      runOf(subject).task.cache,
    ),
  addSensors: (subject, { count }) => addSensorsEdits(subject.design.study, runOf(subject).dataset, count),
};

export async function answerQuery(subject: Subject, query: Query): Promise<Answer> {
  return (answers[query.kind as QueryKind] as (subject: Subject, query: Query) => Answer)(subject, query);
}
