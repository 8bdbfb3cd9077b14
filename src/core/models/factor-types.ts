import { kriging, type KrigingParameters } from "./kriging/kriging";
import { learned } from "./learned/learned-factor";
import type { Blend, FactorOptions, FactorType, FitOptions } from "./model";
import { bandlimited, type BandlimitedParameters } from "./separable/bandlimited";
import type { LearnedParameters } from "./separable/low-rank";
import { smooth, type SmoothParameters } from "./separable/smooth";

const table = { bandlimited, smooth, learned, kriging };

/** A value of a study's `model`. */
export type ModelKind = keyof typeof table;
export type FactorParameters = BandlimitedParameters | SmoothParameters | LearnedParameters | KrigingParameters;

export const factorTypes: Record<ModelKind, FactorType> = table;
export const modelKinds = Object.keys(table) as [ModelKind, ...ModelKind[]];
/** The one that most often does best comes first. */
export const kindsByMerit: ModelKind[] = ["learned", "kriging", "smooth", "bandlimited"];
/** What a study says in place of a kind, to have validation choose. */
export const AUTO = "auto";
export const DEFAULT_KIND: ModelKind = "bandlimited";
export const LEARNED_KIND: ModelKind = "learned";
/** The model that reaches places without data. */
export const SPATIAL_KIND: ModelKind = "kriging";

/** All that a study says of its model. */
export interface ModelOptions extends FitOptions {
  /** Null for a factor measured whole. */
  factors: ((FactorOptions & { kind: ModelKind }) | null)[];
  blend?: Blend;
}
