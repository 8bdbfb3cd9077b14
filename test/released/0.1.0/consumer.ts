// A program written against version 0.1.0. It is compiled against the built declarations and run among the fixtures.
import {
  type Ask,
  type Design,
  deviation,
  draftStudy,
  type Evaluation,
  type FactorResult,
  InputError,
  type LabelledSignal,
  nodesCsv,
  openDesign,
  planCsv,
  type Reconstruction,
  reconstruction,
  reconstructReadings,
  type Result,
  type Run,
  runStudy,
  saveDesign,
  saveSignal,
  type Study,
  summary,
  type Tensor,
} from "product-graph-sampler";
import { studies } from "./typed-studies.js";

type Matrix = { rows: number; cols: number; data: Float64Array };
type Key = (string | number)[];

/** The compiler checks the values' types, and the run that they are there. */
function has<T>(...values: NoInfer<T>[]): void {
  if (values.includes(undefined as T)) throw new Error(`Value ${values.indexOf(undefined as T) + 1} is missing.`);
}

function useResult(result: Result): void {
  has<1>(result.version);
  has<number>(result.samples);
  has<number | null>(result.noiseGain, result.completion ? result.completion.testRmse : null);
  has<string[]>(result.warnings, result.choices);
  has<number>(result.cost ?? 0, result.predictedNoiseRmse ?? 0);
  if (result.uncertainty)
    has<number>(result.uncertainty.nominal, result.uncertainty.coverage, result.uncertainty.entries);
  for (const factor of result.factors satisfies FactorResult[]) {
    has<string>(factor.name, factor.model);
    has<number>(factor.size, factor.offset, ...factor.selected);
    has<number | null>(factor.bandwidth, factor.noiseGain);
    has<string | null>(factor.method);
    has<string[] | null>(factor.labels);
  }
  const evaluation: Evaluation | undefined = result.evaluation;
  if (!evaluation) return;
  has<"signal" | "held-out" | "test">(evaluation.truth);
  has<number | null>(
    evaluation.relativeError,
    evaluation.rmse,
    evaluation.rmseAll,
    evaluation.rmseAgainstCompletion ?? null,
  );
  has<number | null>(evaluation.baselines.mean, evaluation.baselines.interpolation);
}

function useDesign(design: Design): void {
  has<Study>(design.study);
  has<string[] | null>(design.channels);
  has<Matrix | null>(design.calibration);
  has<string>(summary(design), planCsv(design), nodesCsv(design));
  useResult(design.result);
  for (const { graph, points, model, curve, ...factor } of design.factors) {
    has<string>(factor.name);
    has<number>(factor.size);
    has<string[] | null>(factor.labels);
    has<number[]>(factor.include, factor.exclude, factor.selected);
    has<Float64Array | null>(factor.times, factor.errors);
    has<Matrix | null>(factor.mean);
    has<object | null>(graph, points, model, curve);
    if (graph) has<string | boolean | object>(graph.kind, graph.directed, graph.weights);
    if (points) has<Matrix | string | string[]>(points.coordinates, points.metric, points.names);
    if (curve) has<number | Int32Array | Float64Array>(curve.dimension, curve.kept, curve.potential);
    if (model?.kind === "bandlimited") has<Matrix>(model.basis);
    if (model?.kind === "smooth") has<object>(model.graph);
    if (model?.kind === "learned") has<Matrix | number>(model.loadings, model.ridge);
  }
}

function useSignal(signal: LabelledSignal | null): void {
  if (signal === null) return;
  has<number[]>(signal.values.shape);
  has<Float64Array>(signal.values.data);
  has<string[]>(signal.names);
  has<string[] | null>(signal.channels, ...signal.labels);
}

function useRun(run: Run): void {
  has<string>(run.path, ...run.sources);
  has<Tensor | null>(run.truth, run.samples);
  has<number[] | null>(...run.bands);
  has<object | null>(run.task, ...run.fits);
  useDesign(run.design);
  useSignal(reconstruction(run));
  useSignal(deviation(run));
}

const ask: Ask = async ({ title, options }) => {
  has<string>(title, options[0].label, options[0].detail ?? "");
  return 0;
};
for (const draft of [await draftStudy("temperature.csv"), await draftStudy("weather.csv", ask)]) {
  has<string>(draft.path, draft.text);
  has<boolean>(draft.existing);
}

const stages: string[] = [];
for (const study of Object.values(studies)) useRun(await runStudy(study));
const { design } = await runStudy("mixed.sampler.json", (stage: string) => stages.push(stage));
has<string>(stages[0]);
await saveDesign(design, "new.design.json");
await saveDesign(design, "new.design.json", { overwrite: true });
useDesign(await openDesign("new.design.json"));

const old = await openDesign("mixed.design.json");
useDesign(old);
const filled: Reconstruction = await reconstructReadings(old, "mixed.plan.csv");
has<string[]>(filled.warnings);
useSignal(filled.signal);
useSignal(filled.deviation);
await saveSignal(filled.signal, "filled.npy");

const values: Tensor = { shape: [2, 2, 1], data: Float64Array.of(1, 2, 3, 4.5) };
const own: LabelledSignal = { values, names: ["days", "sites"], labels: [null, ["a", "b"]], channels: null };
await saveSignal(own, "own.csv");
await saveSignal(own, "own.csv", { overwrite: true });

const faults = [
  await saveSignal(own, "own.csv").catch((error: unknown) => error),
  new InputError("mend it.", { file: "a.csv", line: 2, column: 3, key: ["factors", 0] }, [
    { title: "Set", edits: [{ key: ["slack"], value: 1 }] },
    { title: "Rename", rename: "slack" },
  ]),
];
for (const fault of faults) {
  if (!(fault instanceof InputError)) throw new Error("Bad input must throw an InputError.");
  has<"InputError">(fault.name);
  has<string>(fault.message, fault.reason, fault.place.file!);
  has<number | Key>(fault.place.line ?? 0, fault.place.column ?? 0, fault.place.key ?? []);
  for (const fix of fault.fixes) has<string | Key>(fix.title, "rename" in fix ? fix.rename : fix.edits[0].key);
}
