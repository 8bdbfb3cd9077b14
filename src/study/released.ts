// The library's `Design` and `Run` keep every field of every release, under the name that it had there.
import { withFields } from "../core/cache";
import type { Matrix } from "../core/linalg/matrix";
import type { Model, ModelObjective, Posterior, Readings, ScoringModel } from "../core/models/model";
import type { FactorParameters } from "../core/models/models";
import type { Revisit } from "../core/selection/rotation";
import type { Rules } from "../core/selection/rules";
import { type Objective, select } from "../core/selection/select";
import type { Stream } from "../core/stream";
import type { Tensor } from "../core/tensor";
import { type Dataset, isHeld, type Signal } from "../dataset/dataset";
import { campaignModel } from "./design/campaign";
import type { Test } from "./design/evaluation";
import type { Allocation, FactorPicks, Proposal } from "./design/propose";
import type { Task } from "./design/task";
import type { Run as InnerRun } from "./run";
import type * as inner from "./design/result";

interface FactorModelFields {
  /** How values vary along this factor alone; null for a factor measured whole. */
  model: FactorParameters | null;
  /** Nodes × channels: a learned model's mean. */
  mean: Matrix | null;
}

export interface Design extends inner.Design {
  factors: (inner.FactorDesign & FactorModelFields)[];
  /** The campaign's. */
  calibration: Matrix | null;
}

/** A signal that is too large to hold is `stored`. */
interface ReleasedDataset extends Dataset<Tensor> {
  stored?: Stream & Pick<Signal, "channels" | "units" | "outside">;
}

type ReleasedRules = Omit<Rules, "budget"> & { purse: Rules["budget"] };
type ReleasedObjective = ModelObjective & { best?(rules: ReleasedRules, count: number): number[] | null };
type ReleasedPicks = Omit<FactorPicks, "objective"> & { objective: ReleasedObjective | null };
type Belief = Posterior & { doubt?: Posterior["absoluteVariances"] };

interface ReleasedModel extends ScoringModel {
  estimate(readings: Readings): Belief;
  objective(axis: number): ReleasedObjective;
}

interface ReleasedProposal extends Pick<Proposal, "schedule"> {
  allotments: ((Allocation & { pace?: Revisit }) | null)[];
  model: ReleasedModel & { trials(): { start: number; end: number; model: ReleasedModel; spansPast?: boolean }[] };
  choices: (ReleasedPicks | null)[];
}

const INNER = Symbol("the run as the program has it");

export interface Run extends Omit<InnerRun, "design" | "dataset" | "task" | "proposal" | "tested"> {
  design: Design;
  dataset: ReleasedDataset;
  task: Omit<Task, "dataset" | "history"> & {
    problem: ReleasedDataset;
    history: { axis: number; steps: number; problem: ReleasedDataset } | null;
  };
  proposal: ReleasedProposal;
  tested: (Test & { estimate: { belief: Belief } }) | null;
  /** For each sampled factor, its picks and its model. */
  fits: ((ReleasedPicks & FactorModelFields & Pick<Objective, "frame" | "directions">) | null)[];
}

function withModel<T extends object>(object: T, model: () => Model, f: number): T & FactorModelFields {
  return withFields<T, FactorModelFields>(object, {
    model: () => (model().marginal(f)?.parameters as FactorParameters | undefined) ?? null,
    mean: () => model().marginal(f)?.mean ?? null,
  });
}

export function releasedDesign(design: inner.Design, model = (): Model => campaignModel(design.campaign)): Design {
  return withFields<inner.Design, Pick<Design, "factors" | "calibration">>(design, {
    factors: () => design.factors.map((factor, f) => withModel(factor, model, f)),
    calibration: () => design.campaign.calibration,
  }) as Design;
}

function releasedDataset(dataset: Dataset): ReleasedDataset {
  if (isHeld(dataset)) return dataset;
  const { values, channels, units, outside } = dataset.signal as Signal<Stream>;
  return { factors: dataset.factors, signal: null, stored: { ...values, channels, units, outside } };
}

function beliefOf(posterior: Posterior): Belief {
  return { ...posterior, doubt: posterior.absoluteVariances };
}

function releasedObjective(objective: ModelObjective): ReleasedObjective {
  const best: ReleasedObjective["best"] = ({ purse, ...rules }, count) => {
    const { nodes } = select(objective, "a-optimal", { ...rules, budget: purse }, count);
    return nodes.length === count ? nodes : null;
  };
  return { ...objective, best };
}

function releasedModel(model: ScoringModel): ReleasedModel {
  return {
    ...model,
    estimate: (readings) => beliefOf(model.condition(readings)),
    objective: (axis) => releasedObjective(model.objective(axis)),
  };
}

function releasedProposal({ allocations, model, choices, schedule }: Proposal): ReleasedProposal {
  const trials: ReleasedProposal["model"]["trials"] = () =>
    model.folds().map((fold) => ({ ...fold, model: releasedModel(fold.model), spansPast: fold.spansHistory }));
  return {
    allotments: allocations.map((allocation) => allocation && { ...allocation, pace: allocation.revisit }),
    model: { ...releasedModel(model), trials },
    choices: choices.map(
      (picks) => picks && { ...picks, objective: picks.objective && releasedObjective(picks.objective) },
    ),
    schedule,
  };
}

export function releasedRun(run: InnerRun): Run {
  const { task, tested } = run;
  const { dataset, history, ...rest } = task;
  const model = (): Model => run.proposal.model;
  const proposal = releasedProposal(run.proposal);
  const released: Run = {
    ...run,
    design: releasedDesign(run.design, model),
    dataset: releasedDataset(run.dataset),
    task: { ...rest, problem: releasedDataset(dataset), history: history && { ...history, problem: history.dataset } },
    proposal,
    tested: tested && { ...tested, estimate: { ...tested.estimate, belief: beliefOf(tested.estimate.posterior) } },
    fits: proposal.choices.map((picks, f) =>
      picks?.objective ? withModel({ ...picks, ...picks.objective }, model, f) : null,
    ),
  };
  return Object.assign(released, { [INNER]: run });
}

/** The run behind a released one, or behind a copy of it. */
export function innerRun(run: Run): InnerRun {
  return (run as Run & { [INNER]: InnerRun })[INNER];
}
