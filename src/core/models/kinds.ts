import type { FactorType } from "./factor-type";
import { type BandlimitedParameters, bandlimited } from "./separable/bandlimited";
import { learned, type LearnedParameters } from "./separable/learned";
import { smooth, type SmoothParameters } from "./separable/smooth";

const table = { bandlimited, smooth, learned };

/** A value of a study's `model`. */
export type ModelKind = keyof typeof table;
export type FactorParameters = BandlimitedParameters | SmoothParameters | LearnedParameters;

export const factorTypes: Record<ModelKind, FactorType> = table;
export const modelKinds = Object.keys(table) as [ModelKind, ...ModelKind[]];
export const DEFAULT_KIND: ModelKind = "bandlimited";
