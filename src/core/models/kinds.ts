import type { FactorType } from "./factor-type";
import { kriging, type KrigingParameters } from "./kriging/factor";
import { type BandlimitedParameters, bandlimited } from "./separable/bandlimited";
import { learned, type LearnedParameters } from "./separable/learned";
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
