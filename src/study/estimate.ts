import { deviationWithin } from "../core/models/estimate";
import type { Slabs } from "../core/models/model";
import { tensorOf } from "../core/models/slabs";
import type { Tensor } from "../core/tensor";
import type { Run } from "./run";

/** A run's estimate and its standard deviations, as they are made. */
export function slabsOfRun({ tested, calibration, design }: Run): Record<"reconstruction" | "deviation", Slabs | null> {
  return {
    reconstruction: tested && tested.estimate.mean,
    deviation: tested && calibration && deviationWithin(tested.estimate.belief, calibration, design.outside),
  };
}

/** The whole signal as reconstructed from the samples; null for a study without a signal. */
export function reconstruction(run: Run): Tensor | null {
  const slabs = slabsOfRun(run).reconstruction;
  return slabs && tensorOf(slabs);
}

/** The standard deviation of each reconstructed entry; null where there was nothing to calibrate it on. */
export function deviation(run: Run): Tensor | null {
  const slabs = slabsOfRun(run).deviation;
  return slabs && tensorOf(slabs);
}
