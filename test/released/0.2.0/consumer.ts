// A program written against version 0.2.0. It uses every export, and is compiled against the built declarations.
import {
  type Additions,
  type Ask,
  budgetCurve,
  type Design,
  deviation,
  draftStudy,
  estimateStudy,
  estimateSummary,
  type Evaluation,
  type FactorResult,
  flagsCsv,
  InputError,
  inspect,
  type Inspection,
  type LabelledSignal,
  type NamedSuspect,
  nodesCsv,
  nodesGeoJson,
  type Notice,
  openDesign,
  planCsv,
  type Reconstruction,
  reconstruction,
  reconstructReadings,
  type Result,
  type Run,
  runArrays,
  runStudy,
  saveDesign,
  saveEstimate,
  saveSignal,
  type SignalArrays,
  type Study,
  type StudyEstimate,
  summary,
  type Tensor,
} from "product-graph-sampler";
import { studies } from "./typed-studies.js";

type Matrix = { rows: number; cols: number; data: Float64Array };

/** The compiler checks the values' types, and the run that they are there. */
function has<T>(...values: NoInfer<T>[]): void {
  if (values.includes(undefined as T)) throw new Error(`Value ${values.indexOf(undefined as T) + 1} is missing.`);
}

function useNotices(notices: Notice[]): void {
  for (const { code, text, place, remedies = [] } of notices) {
    has<string>(code, text, place?.file ?? "", ...remedies.map(({ title }) => title));
  }
}

function useAdditions({ factor, relative, expectedBefore, sensors, check, model }: Additions): void {
  has<number | null>(factor, expectedBefore, sensors[0].node, sensors[0].expectedRmse, sensors[0].fall);
  has<boolean | string | number[]>(relative, model, sensors[0].label, sensors[0].position);
  if (check)
    has<number>(check.stations, check.folds, check.rmse, check.expectedRmse, check.inverseDistance, check.coverage);
}

function useResult({ notices, factors, rotation, horizon, added, ...result }: Result): void {
  useNotices(notices);
  for (const { displayNames, importance, next } of factors satisfies FactorResult[]) {
    has<string[] | number[] | null>(displayNames, importance);
    if (next) has<number | string | null>(next.node, next.label, next.rmseAll);
  }
  if (rotation) has<number | number[][]>(rotation.time, rotation.place, rotation.panels);
  if (horizon) has<number | string | null>(horizon.factor, horizon.steps, horizon.from, horizon.to);
  if (added) useAdditions(added);
  const evaluation: Evaluation | undefined = result.evaluation;
  for (const { name, unit, rmse, baselines } of evaluation?.channels ?? []) {
    has<string | number | null>(name, unit, rmse, baselines.history, baselines.anomaly);
  }
}

function useDesign(design: Design): void {
  const { axes, schedule, model, calibration, screen } = design.campaign;
  has<(string | null)[]>(design.units);
  has<object | null>(design.outside, schedule.rotation, screen);
  has<string | number[]>(model.type, axes[0].role, ...schedule.selected);
  has<Matrix | null>(calibration, design.calibration, screen && screen.precision);
  for (const { whole, displayNames, raster, model } of design.factors) {
    has<boolean | object | null>(whole, displayNames, raster);
    if (model?.kind === "kriging") has<number | Matrix>(model.kernel.range, model.sites.points.coordinates);
  }
  has<string>(summary(design), planCsv(design), nodesCsv(design));
  useResult(design.result);
}

function useRun(run: Run): void {
  const { dataset, task, proposal, tested } = run;
  for (const { signal, stored, factors } of [dataset, task.problem, task.history?.problem ?? dataset]) {
    has<Tensor | number[]>(signal ? signal.values : stored!.shape, factors[0].include);
  }
  for (const allotment of proposal.allotments) if (allotment) has<number>(allotment.count, allotment.pace?.every ?? 1);
  has<number[]>(...proposal.schedule.selected, ...proposal.choices.map((choice) => choice?.selected ?? []));
  for (const fit of run.fits) if (fit) has<Matrix | string>(fit.frame().rows, fit.directions(), fit.method);
  if (tested) {
    has<Tensor | Matrix>(tested.readings.values, tested.estimate.mean.slab(0, 1));
    has<Float64Array>(...tested.estimate.belief.variances(Int32Array.of(0)), ...tested.errors.byNode);
    has<number[]>(proposal.model.estimate(tested.readings).mean.shape);
  }
  has<LabelledSignal | null>(reconstruction(run), deviation(run));
  useDesign(run.design);
}

const shares: number[] = [];
for (const study of Object.values<Study>(studies)) useRun(await runStudy(study, (_, share) => shares.push(share ?? 0)));
has<number>(shares[0]);

const ask: Ask = async () => 0;
has<string>((await draftStudy("weather.csv", ask)).text);
const inspection: Inspection = await inspect("late.csv", ask);
has<string | number>(inspection.sentence, inspection.gaps, inspection.axes[0].role, inspection.channels[0].name);
has<object | null>(inspection.preview, inspection.gapMap, inspection.ranges);

const rows = Array.from({ length: 40 }, (_, t) => [1, 2, 3, 4].map((s) => s * Math.sin(t / 3) + Math.cos(t * s)));
const arrays: SignalArrays = { values: rows, unit: "K", axes: [null, { labels: ["a", "b", "c", "d"] }] };
const run = await runArrays(arrays, {
  factors: [
    { name: "hours", graph: { kind: "path" } },
    { name: "sites", model: "learned" },
  ],
  history: { factor: "hours", fraction: 0.5 },
  budget: { perFactor: ["all", 2] },
});
const { points, knee } = budgetCurve({ ...run });
has<number | null>(knee, points[0].count, points[0].samples, points[0].rmse, points[0].rmseAll, points[0].noiseGain);
has<number | null | object>(points[0].random, points[0].baseline, points[0].edits);
await saveDesign(run.design, "new.design.json");
const picked = run.design.result.factors[1].selected;
const readings = { values: rows.slice(-5).map((row) => picked.map((site) => row[site])) };
await saveSignal((await reconstructReadings(await openDesign("new.design.json"), readings)).signal, "new.npy");

const old = await openDesign("learned.design.json");
useDesign(old);
has<string>(nodesGeoJson(old));
const filled: Reconstruction = await reconstructReadings(old, "learned.plan.csv", { trustReadings: true });
const suspects: NamedSuspect[] = filled.suspects;
has<string>(flagsCsv(suspects, old.channels));
has<Matrix | Tensor>(filled.slabs.signal.slab(0, 1), filled.readings.values);
useNotices(filled.notices);

const estimates: StudyEstimate[] = [
  await estimateStudy("late.csv", { ask }),
  await estimateStudy(studies.add),
  await estimateStudy("learned.sampler.json", { at: "stations.csv" }),
];
for (const estimate of estimates) {
  const [{ name, unit, gaps, places }] = estimate.channels;
  has<Tensor>(estimate.values, estimate.deviations);
  has<string | null>(name, unit, estimate.axes[0].name, estimateSummary(estimate), ...estimate.sources);
  has<object | null>(gaps, places, estimate.grid);
  if (gaps) has<number | string | null>(gaps.count, gaps.method, gaps.hidden, gaps.rmse);
  if (places) has<number | string>(places.count, places.model, places.check!.rmse);
  useNotices(estimate.notices);
  await saveEstimate(estimate, "filled.csv", { uncertainty: "deviation.csv", overwrite: true });
}
const refusal = await saveEstimate(estimates[0], "filled.csv").catch((error: unknown) => error);
if (!(refusal instanceof InputError)) throw new Error("Bad input must throw an InputError.");
