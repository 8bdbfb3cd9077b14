import { kriging, type KrigingParameters } from "./kriging/kriging";
import { learned, type LearnedParameters } from "./learned/learned-factor";
import type { FactorOptions, FactorType, FitOptions } from "./model";
import { bandlimited, type BandlimitedParameters } from "./separable/bandlimited";
import { smooth, type SmoothParameters } from "./separable/smooth";

const table = { bandlimited, smooth, learned, kriging };

/** A value of a study's `model`. */
export type ModelKind = keyof typeof table;
export type FactorParameters = BandlimitedParameters | SmoothParameters | LearnedParameters | KrigingParameters;

export const factorTypes: Record<ModelKind, FactorType> = table;
export const modelKinds = Object.keys(table) as [ModelKind, ...ModelKind[]];
export const DEFAULT_KIND: ModelKind = "bandlimited";
/** The default where sensors are added. */
export const ADDING_KIND: ModelKind = "kriging";

/** All that a study says of its model. */
export interface ModelOptions extends FitOptions {
  /** `kind` is absent where the study leaves it open. */
  factors: (FactorOptions & { kind?: ModelKind })[];
}
