// The table of models. With the interface in model.ts, this is all that the rest of the program knows of them.
import { createCache, derive } from "../cache";
import type { Axis } from "../graph/axis";
import { blended, fitBlend, type SavedBlend } from "./blend";
import { circular, fitCircular, type SavedCircular } from "./circular";
import { fitExtended, restoreExtended, type SavedExtended } from "./extended";
import { LEARNED_KIND, type ModelOptions } from "./factor-types";
import type { SavedSpacetime } from "./learned/saved-spacetime";
import { fitSpacetime, restoreSpacetime } from "./learned/spacetime";
import type { FittedModel, Model, Training } from "./model";
import { fitSeparable, restoreSeparable, type SavedSeparable } from "./separable/separable";

export { anglesOf, onCircle } from "./circular";
export {
  AUTO,
  DEFAULT_KIND,
  type FactorParameters,
  factorTypes,
  kindsByMerit,
  LEARNED_KIND,
  type ModelKind,
  modelKinds,
  type ModelOptions,
  SPATIAL_KIND,
} from "./factor-types";
export { complete, patched } from "./grals";
export { affordsInverseDistance } from "./separable/interpolation";
export { sensitivityOf } from "./separable/separable";
export { baselines, interpolation, usualLevels } from "./simple-methods";

export type SavedModel =
  SavedSeparable | SavedSpacetime | SavedExtended<SavedModel> | SavedBlend<SavedModel> | SavedCircular<SavedModel>;

interface ModelType<Saved> {
  /** Null where the study is not one for this model. */
  fit(training: Training | null, options: ModelOptions): FittedModel | null;
  restore(saved: Saved, axes: Axis[]): Model;
}

/** The first that takes a study is its model. */
const modelTypes: { [Saved in SavedModel as Saved["type"]]: ModelType<Saved> } = {
  circular: {
    fit: (training, options) =>
      training?.turn ? fitCircular(training, training.turn, (points) => fitModel(points, options)) : null,
    restore: ({ inner, turn }, axes) => circular(restoreModel(inner, axes), turn),
  },
  blend: {
    fit: (training, { blend, ...options }) => (blend ? fitBlend(fitModel(training, options), blend, training) : null),
    restore: ({ inner, shares, levels }, axes) => blended(restoreModel(inner, axes), shares, levels),
  },
  extended: {
    fit: (training, options) => training && fitExtended(training, options, fitModel),
    restore: (saved, axes) => restoreExtended(saved, axes, restoreModel),
  },
  spacetime: {
    // Places that are learned from the history, at steps that need no model of their own.
    fit(training, options) {
      const { factors } = options;
      if (!training || training.time < 0 || factors.length !== 2 || factors[training.time]) return null;
      const places = factors[1 - training.time];
      return places?.kind === LEARNED_KIND ? fitSpacetime(training, options, places.count) : null;
    },
    restore: restoreSpacetime,
  },
  separable: { fit: fitSeparable, restore: restoreSeparable },
};

/** Without training data, the model rests on the graphs alone. */
export function fitModel(
  training: Training | null,
  given: Pick<ModelOptions, "axes" | "factors"> & Partial<ModelOptions>,
): FittedModel {
  const options: ModelOptions = { period: "auto", cache: createCache(), notify() {}, explain() {}, ...given };
  let model: FittedModel | null = null;
  for (const type of Object.values(modelTypes)) model ??= type.fit(training, options);
  return model as FittedModel;
}

export function restoreModel(saved: SavedModel, axes: Axis[]): Model {
  return derive(saved, "restored", () => (modelTypes[saved.type] as ModelType<SavedModel>).restore(saved, axes));
}
