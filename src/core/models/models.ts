import { derive } from "../cache";
import { InputError } from "../errors";
import { type Axis, nodeName } from "../graph/axis";
import { filledNodes, range, type Tensor } from "../tensor";
import { fitExtended, restoreExtended, type SavedExtended } from "./extended";
import { DEFAULT_KIND, factorTypes, type ModelOptions } from "./factor-types";
import { fitSpacetime, restoreSpacetime } from "./learned/spacetime";
import type { FittedModel, Model, SavedModel, Training } from "./model";
import { fitSeparable, restoreSeparable, type SavedSeparable } from "./separable/separable";

interface ModelType {
  /** Null where the study is not one for this model. */
  fit(past: Training | null, options: ModelOptions): FittedModel | null;
  restore(saved: SavedModel, axes: Axis[]): Model;
}

const NAMED = 12;

/** The nodes of one factor that have a value. */
function nodesWithValues(values: Tensor, axis: number): number[] {
  return derive(values, `nodes with values ${axis}`, () => filledNodes(values, axis));
}

function withNewNodes(past: Training | null, options: ModelOptions): FittedModel | null {
  for (const [f, { kind = DEFAULT_KIND }] of options.factors.entries()) {
    if (!past || f === past.time || !options.counts[f] || !factorTypes[kind].needsHistory) continue;
    const [axis, known] = [options.axes[f], nodesWithValues(past.values, f)];
    if (known.length === axis.size) continue;
    if (!known.length) throw new InputError("the history holds no value. Raise its fraction.", { key: ["history"] });
    const old = new Set(known);
    const fresh = range(0, axis.size).filter((node) => !old.has(node));
    const names = fresh.slice(0, NAMED).map((node) => nodeName(axis, node));
    options.notify({
      code: "no-history",
      text:
        `${fresh.length} of the ${axis.name} had no value in the history: ${names.join(", ")}${fresh.length > NAMED ? ", …" : ""}. ` +
        `They are estimated from the others, with wide error bars. To have one measured, add it to "include".`,
      place: { key: ["factors", f] },
    });
    return fitExtended(past, options, f, known, fitModel);
  }
  return null;
}

/** Places that are learned from the history, at steps that need no model of their own. */
function withTime(past: Training | null, options: ModelOptions): FittedModel | null {
  const { factors, counts } = options;
  if (!past || past.time < 0 || factors.length !== 2 || counts[past.time]) return null;
  return counts[1 - past.time] && factors[1 - past.time].kind === "learned" ? fitSpacetime(past, options) : null;
}

/** The first that takes a study is its model. */
const modelTypes: Record<string, ModelType> = {
  extended: {
    fit: withNewNodes,
    restore: (saved, axes) => restoreExtended(saved as SavedExtended, axes, restoreModel),
  },
  spacetime: {
    fit: withTime,
    restore: restoreSpacetime,
  },
  separable: { fit: fitSeparable, restore: (saved, axes) => restoreSeparable(saved as SavedSeparable, axes) },
};

/** Without a past, the model rests on the graphs alone. */
export function fitModel(past: Training | null, options: ModelOptions): FittedModel {
  let model: FittedModel | null = null;
  for (const type of Object.values(modelTypes)) model ??= type.fit(past, options);
  return model as FittedModel;
}

export function restoreModel(saved: SavedModel, axes: Axis[]): Model {
  return derive(saved, "restored", () => modelTypes[saved.type].restore(saved, axes));
}
