import { InputError, type StudyEdit } from "../../core/errors";
import { factorTypes } from "../../core/models/factor-types";
import { sitesOf } from "../../core/models/kriging/matern";
import { guessedRange } from "../../core/models/kriging/reml";
import { pointLabel } from "../../dataset/places/place-batches";
import { type PlacedDataset, placeFactor } from "../../dataset/places/places";
import type { Position } from "../../formats/geojson";
import type { Study } from "../schema";

/** Turns a study of places into one that keeps its network and adds `count` sensors, on a grid unless it has candidates. */
export function addSensorsEdits(study: Study, dataset: PlacedDataset, count: number): StudyEdit[] {
  const f = placeFactor(dataset);
  if (f < 0) throw new InputError('sensors can only be added to places. Give a factor a "knn" graph from coordinates.');
  const { places } = dataset.factors[f];
  const { model, range, candidates } = study.factors[f];
  const { grid, points = [] } = candidates ?? {};
  const hasCandidates = !dataset.signal || grid || (places?.candidates.length ?? 0) > points.length;
  return [
    { key: ["budget"], value: { add: count } },
    { key: ["schedule"] },
    ...(model && factorTypes[model].hasBandwidth ? [{ key: ["factors", f, "model"] }] : []),
    { key: ["factors", f, "bandwidth"] },
    ...(dataset.signal || range
      ? []
      : [{ key: ["factors", f, "range"], value: guessedRange(sitesOf(dataset.factors[f])) }]),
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
