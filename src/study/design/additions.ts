// Adding sensors: fit on all of the data, select among the candidates, and state the error to expect.
import { InputError, type StudyEdit } from "../../core/errors";
import type { Axis } from "../../core/graph/axis";
import type { Points } from "../../core/graph/graph";
import { guessedRange } from "../../core/graph/positions";
import { rowOf, sumOf } from "../../core/linalg/matrix";
import type { ModelObjective } from "../../core/models/model";
import { AUTO, factorTypes } from "../../core/models/models";
import { inOrderOfGain } from "../../core/selection/search";
import { type Dataset, placeFactor, type Region } from "../../dataset/dataset";
import { containment, coordinatesAt } from "../../dataset/places/geometry";
import { pointLabel } from "../../dataset/places/place-tables";
import type { Polygon, Position } from "../../formats/geojson";
import type { Study } from "../schema";
import { candidatesOf, rulesOf } from "./constraints";
import { checkField, fitField, networkSnapshots, withTargets } from "./field";
import { alone, pickNodes, type Proposal, propose } from "./propose";
import type { Additions } from "./result";
import { noteTraining, type Task, wholeTraining } from "./task";

type PlacingObjective = Required<Pick<ModelObjective, "gains" | "expectedErrors">> & ModelObjective;

/** Orders the added nodes by their use, and says what each is expected to gain. */
function describeSensors(
  { labels, points }: Axis,
  objective: PlacingObjective,
  kept: number[],
  added: number[],
): Pick<Additions, "expectedBefore" | "sensors"> {
  const order = inOrderOfGain(objective.gains, kept, added);
  const errors = objective.expectedErrors(kept, order).map((error) => (error < Infinity ? error : null));
  const sensors = order.map((node, at) => {
    const [before, after] = [errors[at], errors[at + 1] as number];
    const position = [...rowOf((points as Points).coordinates, node)];
    const fall = before === null ? null : before - after;
    return { node, label: labels?.[node] ?? String(node), position, expectedRmse: after, fall };
  });
  return { expectedBefore: errors[0], sensors };
}

/**
 * Keeps the network and adds to it. Once every station is measured, what a model has learned of them no longer bears on
 * the other places, so the choice is the field's under any model. The study's own model goes into the campaign.
 */
export function proposeAdditions(
  task: Task,
  whole: Dataset,
  checked: boolean,
): { proposal: Proposal; added: Additions; keysRead: string[] } {
  const f = placeFactor(whole);
  const places = whole.factors[f];
  const candidates = candidatesOf(whole, f);
  const kept = rulesOf(task, f).include.filter((node) => !candidates.has(node));
  const allocation = { count: kept.length + (task.study.budget.add as number), band: null };
  noteTraining(wholeTraining(whole), whole, task.notify);
  const training = networkSnapshots(whole, f);
  const field = fitField(training, places, { count: allocation.count });
  const objective = field.objective(0) as PlacingObjective;
  const picks = { ...pickNodes(task, f, objective, allocation, task.study.method ?? "a-optimal"), curve: () => null };
  const added = picks.selected.filter((node) => candidates.has(node));
  // That the candidates have no history is the point of the study.
  const own: Task = { ...task, notify: (notice) => notice.code === "no-history" || task.notify(notice) };
  const allocations = alone(task, f, allocation);
  const { costs } = places;
  return {
    proposal: propose(own, allocations, { kept: allocations.map((given) => given && picks) }),
    added: {
      factor: f,
      relative: whole.signal?.units.length !== 1 || Boolean(whole.signal.turn),
      ...describeSensors(places, objective, kept, added),
      check: checked && training ? checkField(training, field) : null,
      ...(costs && { cost: sumOf(added.map((node) => costs[node])) }),
      model: field.marginal(0)?.description as string,
    },
    keysRead: field.keysRead(0),
  };
}

/** The expected RMSE over all places, as in `Additions`, without and with one more sensor. */
export interface SensorTrial {
  /** Infinite where there is no sensor yet. */
  before: number;
  after: number;
  /** Whether the study's areas bar that spot. */
  barred: boolean;
}

export function trySensor(dataset: Dataset, sensors: readonly number[], position: Position): SensorTrial {
  const f = placeFactor(dataset);
  const { size, places } = dataset.factors[f];
  const points = dataset.factors[f].points as Points;
  const field = fitField(
    networkSnapshots(dataset, f),
    withTargets(dataset.factors[f], coordinatesAt(points, [position])),
  );
  const [before, after] = (field.objective(0) as PlacingObjective).expectedErrors(sensors, [size], size);
  const areas = (role: Region["role"]): Polygon[] =>
    places?.regions.flatMap((region) => (region.role === role ? region.polygons : [])) ?? [];
  const inside = (polygons: Polygon[]): boolean => containment(polygons, points)(position);
  const barred = inside(areas("forbidden")) || (areas("allowed").length > 0 && !inside(areas("allowed")));
  return { before, after, barred };
}

/** Turns a study of places into one that keeps its network and adds `count` sensors, on a grid unless it has candidates. */
export function addSensorsEdits(study: Study, dataset: Dataset, count: number): StudyEdit[] {
  const f = placeFactor(dataset);
  if (f < 0) throw new InputError('sensors can only be added to places. Give a factor a "knn" graph from coordinates.');
  const { places } = dataset.factors[f];
  const { model, range, candidates } = study.factors[f];
  const { grid, points = [] } = candidates ?? {};
  const hasCandidates = !dataset.signal || grid || (places?.candidates.length ?? 0) > points.length;
  return [
    { key: ["budget"], value: { add: count } },
    { key: ["schedule"] },
    ...(model && model !== AUTO && factorTypes[model].hasBandwidth ? [{ key: ["factors", f, "model"] }] : []),
    { key: ["factors", f, "bandwidth"] },
    ...(dataset.signal || range
      ? []
      : [{ key: ["factors", f, "range"], value: guessedRange(dataset.factors[f].points as Points) }]),
    ...(hasCandidates ? [] : [{ key: ["factors", f, "candidates", "grid"], value: {} }]),
  ];
}

/** Makes a spot a candidate that must be picked. */
export function keepSpotEdits(study: Study, f: number, position: Position): StudyEdit[] {
  const { candidates, include = [] } = study.factors[f];
  const spot = position.map((value) => +value.toPrecision(8));
  if (include.includes(pointLabel(spot))) return [];
  return [
    { key: ["factors", f, "candidates", "points"], value: [...(candidates?.points ?? []), spot] },
    { key: ["factors", f, "include"], value: [...include, pointLabel(spot)] },
  ];
}
