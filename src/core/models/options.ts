import type { FactorOptions } from "./factor-type";
import type { ModelKind } from "./kinds";
import type { FitOptions } from "./model";

/** All that a study says of its model. */
export interface ModelOptions extends FitOptions {
  /** `kind` is absent where the study leaves it open. */
  factors: (FactorOptions & { kind?: ModelKind })[];
}
