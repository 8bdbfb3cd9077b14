import { reconstruct } from "../core/reconstruct/reconstruct";
import { deviations, varianceTerms } from "../core/reconstruct/uncertainty";
import type { Tensor } from "../core/tensor";
import { stepOf } from "./pipeline/fit";
import type { Run } from "./run";

/** The whole signal as reconstructed from the samples; null for a study without a signal. */
export function reconstruction({ design, samples }: Run): Tensor | null {
  return samples && reconstruct(samples, design.factors.map(stepOf));
}

/** The standard deviation of each reconstructed entry; null where there was nothing to calibrate it on. */
export function deviation({ design: { factors, calibration }, truth }: Run): Tensor | null {
  return truth && calibration && deviations(varianceTerms(factors.map(stepOf), truth.shape), calibration);
}
