// The state of a search for faults: which readings still count, and how each series then differs from its peers' prediction.
import { type Matrix, median, rowOf } from "../../linalg/matrix";
import { range } from "../../tensor";
import type { Limits } from "../screen";
import { predict, type Prediction, type Relations } from "./peers";

/** Readings of one series, in a row, that the others contradict. */
export interface Fault {
  kind: "spike" | "stuck" | "offset" | "drift" | "noise";
  series: number;
  /** Ascending. */
  steps: number[];
  /**
   * In the series' unit: how much too high an offset is, a spike at its peak, or a drift at its end; the deviation of added noise;
   * the root mean square by which a stuck value is off.
   */
  size: number;
  /** Of an offset that grows with the value, as from a change of unit: the factor on the sensor's variations. */
  gain?: number;
}

/** A departure of fewer readings that then ends may be a real event, and counts as a spike. */
export const LASTING = 24;

export function spikeOf(series: number, steps: number[], errors: Float64Array): Fault {
  const size = errors.reduce((most, error) => (Math.abs(error) > Math.abs(most) ? error : most));
  return { kind: "spike", series, steps, size };
}

/** The readings of one series that have a prediction, as parallel lists. */
export interface SeriesResiduals {
  steps: Int32Array;
  readings: Float64Array;
  predicted: Float64Array;
  /** Each reading less its prediction. */
  errors: Float64Array;
  /** The deviation of a sound reading's error. */
  deviations: Float64Array;
  /** Its usual value. */
  unit: number;
}

export interface Inquiry {
  /** Series × steps, with gaps where readings were set aside. */
  record: Matrix;
  relations: Relations;
  /** What a sound history reached. Null where there is none, and the record itself must show what is normal. */
  limits: Limits | null;
  /** For each series, itself and those that have it as a peer. */
  dependents: number[][];
  predict(series: number): Prediction;
  /** The same object until a reading of the series or of a peer changes. */
  residuals(series: number): SeriesResiduals;
  /** Sets readings aside, and returns what puts them back. */
  setAside(series: number, steps: number[]): () => void;
}

export function startInquiry(record: Matrix, relations: Relations, limits: Limits | null): Inquiry {
  const known = new Map<number, SeriesResiduals>();
  const dependents = range(0, record.rows).map((series) => [series]);
  relations.peers.forEach((peers, series) => peers.forEach((peer) => dependents[peer].push(series)));
  const residualsOf = (series: number): SeriesResiduals => {
    const { mean, deviation } = predict(record, relations, series);
    const own = rowOf(record, series);
    let count = 0;
    const all = new Int32Array(own.length);
    for (let step = 0; step < own.length; step++) if (!Number.isNaN(own[step] + mean[step])) all[count++] = step;
    const steps = all.subarray(0, count);
    const [readings, predicted, errors, deviations] = range(0, 4).map(() => new Float64Array(count));
    for (let at = 0; at < count; at++) {
      readings[at] = own[steps[at]];
      predicted[at] = mean[steps[at]];
      errors[at] = readings[at] - predicted[at];
      deviations[at] = deviation[steps[at]];
    }
    return { steps, readings, predicted, errors, deviations, unit: median(deviations) };
  };
  return {
    record,
    relations,
    limits,
    dependents,
    predict: (series) => predict(record, relations, series),
    residuals(series) {
      if (!known.has(series)) known.set(series, residualsOf(series));
      return known.get(series) as SeriesResiduals;
    },
    setAside(series, steps) {
      const own = rowOf(record, series);
      const write = (values: number[]): void => {
        steps.forEach((step, at) => (own[step] = values[at]));
        relations.relearn(series);
        for (const other of dependents[series]) known.delete(other);
      };
      const values = steps.map((step) => own[step]);
      const before = dependents[series].map((other) => [other, known.get(other)] as const);
      write(steps.map(() => NaN));
      return () => {
        write(values);
        for (const [other, residuals] of before) if (residuals) known.set(other, residuals);
      };
    },
  };
}

/** The quantile that stands for a typical peer. It lies below the median, since some peers may be sick too. */
export const TYPICAL = 0.4;
