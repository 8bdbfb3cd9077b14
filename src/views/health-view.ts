import { quantile } from "../core/linalg/matrix";
import { consecutiveBlocks, range } from "../core/tensor";
import type { Signal } from "../dataset/dataset";
import { quantityOf } from "../infer/quantity-name";
import type { CheckedRecord } from "../study/check/check-sensors";
import { discardEdits, keptFaults, restoreEdits } from "../study/check/discard-edits";
import { needsRepair } from "../study/check/health";
import { nodesOf } from "./nodes";
import type { Film, HealthView } from "./shown";

/** The most sensors that are listed, and the most points of a trace. */
const MOST = { sensors: 2000, points: 2000 };

export function healthView({ study, dataset, health, check }: CheckedRecord): HealthView {
  const { channels, units } = dataset.signal as Signal;
  const kept = keptFaults(health);
  return {
    sentence: check.sentence,
    notices: health.notices,
    along: nodesOf(dataset.factors[health.time], 0),
    channels: (channels ?? [quantityOf(study) ?? "value"]).map((name, c) => ({ name, unit: units[c] })),
    total: health.sensors.length,
    discardAll: kept.length > 1 ? discardEdits(study, dataset, kept) : [],
    sensors: health.sensors.slice(0, MOST.sensors).map((sensor) => ({
      name: sensor.name,
      label: sensor.label,
      series: sensor.series,
      known: sensor.known,
      needsRepair: needsRepair(sensor),
      episodes: sensor.episodes.map((episode) => {
        const { fault, channel, steps, text, discards } = episode;
        const edits =
          fault && !discards.length
            ? discardEdits(study, dataset, [[sensor, fault]])
            : restoreEdits(study, dataset, episode);
        return {
          kind: fault && (fault.gain ? "gain" : fault.kind),
          channel,
          steps,
          text,
          isDiscarded: discards.length > 0,
          edits,
        };
      }),
    })),
  };
}

/** One series beside what the others predict. Of the steps that share a point, the one that disagrees most is drawn. */
export function sensorTrace({ health }: CheckedRecord, series: number): Film {
  const { readings, expected } = health.trace(series);
  const off = (step: number): number =>
    Number.isNaN(readings[step]) ? -1 : Math.abs(readings[step] - expected[step]) || 0;
  const steps = consecutiveBlocks(readings.length, MOST.points).map(({ start, end }) =>
    range(start, end).reduce((worst, step) => (off(step) > off(worst) ? step : worst)),
  );
  const [truth, estimate] = [readings, expected].map((values) => Float32Array.from(steps, (step) => values[step]));
  const value: [number, number] = [quantile(truth, 0), quantile(truth, 1)];
  return {
    steps,
    truth,
    estimate,
    deviation: null,
    measured: new Uint8Array(steps.length),
    ranges: { value, error: value, deviation: value },
  };
}
