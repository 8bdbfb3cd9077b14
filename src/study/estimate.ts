import { deviationWithin } from "../core/models/estimate";
import { tensorOf } from "../core/models/slabs";
import type { Tensor } from "../core/tensor";
import type { Run } from "./run";

/** The whole signal as reconstructed from the samples; null for a study without a signal. */
export function reconstruction({ tested }: Run): Tensor | null {
  return tested && tensorOf(tested.estimate.mean);
}

/** The standard deviation of each reconstructed entry; null where there was nothing to calibrate it on. */
export function deviation({ tested, calibration, design }: Run): Tensor | null {
  return tested && calibration && tensorOf(deviationWithin(tested.estimate.belief, calibration, design.outside));
}
