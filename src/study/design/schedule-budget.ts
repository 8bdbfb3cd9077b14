import { InputError } from "../../core/errors";
import type { Training } from "../../core/models/model";
import { candidateRevisits, chooseRevisit, type Revisit } from "../../core/validation/schedule-choice";
import { withBand } from "./bandwidth";
import { rulesOf } from "./constraints";
import { type Allocations, alone, modelFor } from "./propose";
import { quiet, type Task } from "./task";
import { trainingOf } from "./training";

function described({ every, count, rotation }: Revisit, places: string): string {
  const when = every === 1 ? "at every step" : `at one step in ${every}`;
  return `${count} ${rotation ? "" : "fixed "}${places} ${when}${rotation ? `, ${rotation.fixed ? `${count - rotation.fixed} of them ` : ""}in turns` : ""}`;
}

/** Tries on the history the ways to spend the budget that the study's `schedule` allows. */
export function allocateSchedule(task: Task, bands: (number[] | null)[]): Allocations {
  const { study, problem } = task;
  const past = trainingOf(task) as Training;
  const place = 1 - past.time;
  const [steps, { name }] = [problem.factors[past.time].size, problem.factors[place]];
  const rules = rulesOf(task, place);
  const perStep = study.budget.perFactor?.[place] as number | undefined;
  const all = candidateRevisits(study.budget.samples ?? (perStep as number) * steps, steps, rules);
  const mayRest = !perStep && !problem.factors[past.time].include.length;
  const paces = all.filter(({ every, count }) => (every === 1 || mayRest) && count >= (bands[place]?.length ?? 1));
  if (!paces.length) {
    const reason = `${study.budget.samples} samples are too few for the ${name} and steps that must be measured. Raise the budget, or ask for less.`;
    throw new InputError(reason, { key: ["budget"] });
  }
  const moving = paces.filter(({ rotation }) => rotation);
  const wanted = perStep && moving.length ? moving : paces;
  const allotment = withBand(task, place, { count: paces[0].count, band: bands[place] });
  const trials = wanted.length > 1 ? modelFor(quiet(task), alone(task, place, allotment)).trials() : [];
  const { pace, errors } = trials.length ? chooseRevisit(wanted, past, trials, rules) : { pace: wanted[0], errors: [] };
  if (errors.length) {
    const saving = Math.round(100 * (1 - errors[wanted.indexOf(pace)]));
    const beside = pace === wanted[0] ? "" : `: ${saving}% less error than ${described(wanted[0], name)}`;
    task.explain(
      `Of ${wanted.length} schedules tried on the history, the choice is ${described(pace, name)}${beside}.`,
    );
  }
  return alone(task, place, { ...allotment, count: pace.count, pace });
}
