import { derive } from "../../core/cache";
import type { Matrix } from "../../core/linalg/matrix";
import {
  covarianceOf,
  type Kernel,
  type KernelCovariance,
  type Sites,
  sitesOf,
} from "../../core/models/kriging/matern";
import { fitWhole, statedKernel } from "../../core/models/kriging/reml";
import type { PlacedDataset } from "../../dataset/places/places";
import { knownValues } from "../design/training";

/** The places of a data set, and the covariance of their whole values. */
export interface Network {
  sites: Sites;
  /** Nodes × snapshots, with every channel scaled alike; null without data. */
  values: Matrix | null;
  covariance: KernelCovariance;
  /** What turns the covariance's deviations into the signal's unit; null without data, or with several channels. */
  scale: number | null;
}

export function networkOf({ factors, signal }: PlacedDataset, f: number): Network {
  return derive(factors[f], "network", () => {
    const sites = sitesOf(factors[f]);
    const snapshots = signal && fitWhole(sites, knownValues(signal), f);
    const values = snapshots?.values ?? null;
    const kernel = snapshots?.kernel ?? statedKernel(sites);
    const scale = snapshots?.scales.length === 1 ? snapshots.scales[0] : null;
    return {
      sites,
      values,
      covariance: covarianceOf(kernel, sites),
      scale,
    };
  });
}

export const rounded = (value: number, digits = 3): number => +value.toPrecision(digits);

/** A sentence on a fitted kernel. */
export function kernelText(
  { smoothness, range, anisotropy: [a, b], nugget }: Kernel,
  { points, covariates }: Sites,
): string {
  const sphere = points.metric === "haversine";
  const length = (value: number): string => `${rounded(value)}${sphere ? " km" : ""}`;
  const stretch = Math.exp(Math.hypot(a, b));
  // The map shrinks the direction at a right angle to half the angle of (a, b).
  const bearing = Math.round(180 - (90 * Math.atan2(b, a)) / Math.PI) % 180;
  const reach =
    stretch < 1.05
      ? length(range)
      : `${length(range * stretch)} along ${bearing}° from ${sphere ? "north" : "the y axis"} and ${length(range / stretch)} across`;
  const helped = covariates ? `, helped by ${covariates.names.join(" and ")}` : "";
  return `Kriging with a Matérn ${2 * smoothness}/2 covariance${helped}: a range of ${reach}, and a nugget of ${rounded((100 * nugget) / (1 + nugget), 2)}%.`;
}
