import type { Fix } from "../../core/errors";
import { factorTypes, modelKinds } from "../../core/models/factor-types";
import { channelMeans, channelSpreads, gapCount } from "../../core/tensor";
import type { Baseline } from "../../core/validation/baselines";
import type { Signal } from "../../dataset/dataset";
import { namedSuspects, suspectNotices } from "../output/flags";
import type { Test } from "./evaluation";
import type { Evaluation, Result } from "./result";
import { modelKind, type Task } from "./task";
import { completesSamples, knownValues, trainingOf } from "./training";

/** Each baseline as a sentence names it, the crudest first. */
const RIVALS: Record<Baseline, string> = {
  mean: "guessing the mean",
  history: "each node's past mean",
  interpolation: "plain interpolation of the same samples",
  anomaly: "the past means plus an interpolated anomaly",
};
const FEW_READINGS = 1000;
const LEAST_COVERAGE = 0.85;
/** A level of this many standard deviations hides the error: where a relative error is the target, and where it is only shown. */
const OFFSET = { asked: 5, shown: 30 };

function otherModels(task: Task, { factors }: Result): Fix[] {
  return factors.flatMap(({ name, method }, f) =>
    modelKinds
      .filter((kind) => method && kind !== modelKind(task, f) && !factorTypes[kind].hasBandwidth)
      .filter((kind) => !factorTypes[kind].lack(task.problem.factors[f], task.history !== null))
      .map((kind) => ({
        title: `Use the ${kind} model for ${name}`,
        edits: [{ key: ["factors", f, "model"], value: kind }],
      })),
  );
}

function noteBaselines(task: Task, result: Result, { channels }: Evaluation): void {
  for (const [baseline, rival] of Object.entries(RIVALS) as [Baseline, string][]) {
    const ratios = channels.flatMap(({ rmse, baselines }) =>
      rmse && baselines[baseline] !== null ? rmse / baselines[baseline] : [],
    );
    // Channels count alike, whatever their units.
    if (!(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length > 1e-3)) continue;
    const { rmse, relativeError, baselines } = result.evaluation as Evaluation;
    if (relativeError !== null && relativeError < 1e-9) return;
    const text =
      `The reconstruction is worse than ${rival} (RMSE ${rmse?.toPrecision(3)} against ${baselines[baseline]?.toPrecision(3)}). ` +
      "Pick more nodes, lower any bandwidth, or try another model.";
    return task.notify({ code: "worse-than-baseline", text, remedies: otherModels(task, result) });
  }
}

function noteOffset(task: Task, { readings }: Test, { rmse }: Evaluation): void {
  const { study, notify } = task;
  const { values } = (readings.values.data.length < FEW_READINGS && trainingOf(task)) || readings;
  const asked = study.budget.relativeError !== undefined;
  const [means, spreads] = [channelMeans(values), channelSpreads(values)];
  const at = means.findIndex(
    (mean, c) => spreads[c] > 0 && Math.abs(mean) > spreads[c] * (asked ? OFFSET.asked : OFFSET.shown),
  );
  if (at < 0) return;
  const text =
    `The values lie around ${+means[at].toPrecision(4)} and vary by only ${+spreads[at].toPrecision(2)}, so this offset makes ` +
    `any relative error look small. ${asked ? 'Give the target as "rmse", in the unit of the data.' : "Judge by the RMSE."}`;
  const value = { rmse: +(rmse ?? spreads[at]).toPrecision(2) };
  const remedies = asked ? [{ title: "Give the target as an RMSE", edits: [{ key: ["budget"], value }] }] : [];
  notify({ code: "offset", text, remedies, ...(asked && { place: { key: ["budget", "relativeError"] } }) });
}

/** Says what the test on unseen data shows to be doubtful. */
export function noteVerdicts(task: Task, result: Result, tested: Test): void {
  const { study, problem, notify } = task;
  const { evaluation, uncertainty } = result;
  const channels = (problem.signal ?? problem.stored)?.channels ?? null;
  const gaps = completesSamples(task) && !study.completion && gapCount(knownValues(problem.signal as Signal));
  if (gaps) {
    const text = `The signal has ${gaps} gaps. They were completed by GRALS with default settings, and its estimates stand in where a sample has no value. Errors cover true values only. Add "completion" to choose the settings.`;
    notify({ code: "completed", text, place: { key: ["signal", "test"] } });
  }
  suspectNotices(namedSuspects(tested.estimate.suspects, problem.factors, channels)).forEach(notify);
  if (!evaluation) return;
  noteBaselines(task, result, evaluation);
  noteOffset(task, tested, evaluation);
  for (const kind of ["relativeError", "rmse"] as const) {
    const [target, found] = [study.budget[kind], evaluation[kind]];
    if (target === undefined || found === null || found <= target) continue;
    const text = `The design reached ${target} on the data that it was chosen on, but ${found.toPrecision(3)} on held-out data. Ask for a lower error to leave a margin.`;
    notify({ code: "target-missed", text, place: { key: ["budget", kind] } });
  }
  if (uncertainty && uncertainty.coverage < LEAST_COVERAGE) {
    const text = `The error bars are too narrow: only ${Math.round(100 * uncertainty.coverage)}% of the true values lie inside their 95% interval. ${task.history ? "The history is too short, or unlike what follows it. Use a longer one." : "Take them as a lower bound."}`;
    notify({ code: "low-coverage", text });
  }
}
