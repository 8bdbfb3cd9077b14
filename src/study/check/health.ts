// The health of a whole record: each sensor's completeness and faults.
import { type Cache, cached, derive, fingerprint } from "../../core/cache";
import { type Notice, type Notify, valueFixes } from "../../core/errors";
import { LEAST_STEPS } from "../../core/estimation/faults/scan";
import { type Findings, findSuspects } from "../../core/estimation/suspects";
import type { Axis } from "../../core/graph/axis";
import { columnMoments, pickColumns, sumOf } from "../../core/linalg/matrix";
import { entryOf, forEachEntry, gapCount, type Tensor, unfold } from "../../core/tensor";
import { wholeReadings } from "../../core/validation/hold-out";
import { type Dataset, isHeld, type Signal } from "../../dataset/dataset";
import { discardedPeriods, nodeKey } from "../../dataset/quality/discard";
import { timeFactor } from "../design/task";
import { figure } from "../output/figures";
import { faultText, type NamedSuspect, namedSuspects, repairText, sensorOf } from "../output/flags";
import type { Study } from "../schema";

/** A fault that the check found, or a period that the study discards by its own choice. */
export interface Episode {
  /** Null where the check finds nothing wrong in it. */
  fault: NamedSuspect | null;
  channel: number;
  steps: [number, number];
  /** In words that follow the sensor's name. */
  text: string;
  /** The places in `signal.discard` of the periods that overlap it. */
  discards: number[];
}

export interface Sensor {
  label: string;
  name: string;
  /** Its node in each factor but that of time, and the place of its first channel among all series. */
  nodes: number[];
  series: number;
  /** The share of its entries that have a reading. */
  known: number;
  episodes: Episode[];
}

export interface Health {
  /** The factor of time. */
  time: number;
  /** The worst first. */
  sensors: Sensor[];
  /** What limits the check. */
  notices: Notice[];
  /** One series as it was recorded, and as the others predict it. */
  trace(series: number): Record<"readings" | "expected", Float64Array>;
}

/** With fewer, two that disagree cannot show which is wrong. */
const LEAST_SENSORS = 3;
/** A larger record takes seconds to check, which is done only on request. */
const MOST_UNASKED = { readings: 3e6, series: 2500 };

/** The check of the data as it was recorded, whatever the study discards. The `cache` knows data by its values. */
export function findingsOf({ factors, signal }: Dataset<Tensor>, cache: Cache): Findings {
  const values = signal?.recorded ?? (signal?.values as Tensor);
  const key = `findings ${values.shape} ${timeFactor({ factors })} ${derive(values, "fingerprint", () => fingerprint(values.data))}`;
  return cached(cache, key, () => findSuspects(null, wholeReadings(factors, values)));
}

/** Whether the data has readings in time. */
export function isCheckable(dataset: Dataset): dataset is Dataset<Tensor> {
  return dataset.signal !== null && isHeld(dataset) && timeFactor(dataset) >= 0;
}

/** Whether a job checks the data unasked: it is a network of sensors, and the study does not yet say what to discard. */
export function needsCheck(study: Study, dataset: Dataset, notify: Notify): dataset is Dataset<Tensor> {
  const { factors, signal } = dataset;
  const isNetwork = factors.length > 1 && factors.filter(({ role, raster }) => role === "time" || raster).length === 1;
  if (
    !isCheckable(dataset) ||
    !isNetwork ||
    study.signal?.discard ||
    study.signal?.circular ||
    signal?.test ||
    signal?.observed
  )
    return false;
  const { values } = signal as Signal<Tensor>;
  const series = (): number => columnMoments(unfold(values, timeFactor(dataset))).counts.filter(Boolean).length;
  if (values.data.length - gapCount(values) <= MOST_UNASKED.readings && series() <= MOST_UNASKED.series) return true;
  const text = `The sensors were not checked for faults, since the data has over ${figure(MOST_UNASKED.series)} series or ${figure(MOST_UNASKED.readings)} readings. The Health view and "graph-sampler check" do that.`;
  notify({
    code: "unchecked",
    text,
    place: { key: ["signal"] },
    remedies: valueFixes(["signal", "discard"], [["Trust the sensors", []]]),
  });
  return false;
}

function limitNotices(sensors: number, { size, name }: Axis): Notice[] {
  const text =
    sensors < LEAST_SENSORS
      ? `It takes at least ${LEAST_SENSORS} sensors to tell which one is wrong, and ${sensors} ${sensors === 1 ? "has" : "have"} data. Only stuck values were looked for.`
      : `It takes at least ${LEAST_STEPS} ${name} to tell an offset, a drift or noise from the weather, and there are ${size}. Only stuck values and spikes were looked for.`;
  return sensors < LEAST_SENSORS || size < LEAST_STEPS ? [{ code: "too-few-to-check", text }] : [];
}

export function healthOf(study: Study, dataset: Dataset<Tensor>, cache: Cache): Health {
  const { factors } = dataset;
  const signal = dataset.signal as Signal<Tensor>;
  const time = timeFactor(dataset);
  const { suspects, expected } = findingsOf(dataset, cache);
  const named = namedSuspects(suspects, factors, signal);
  const periods = discardedPeriods(study.signal?.discard ?? [], factors, signal.channels);
  const record = unfold(signal.recorded ?? signal.values, time);
  const { counts } = columnMoments(record);
  const others = factors.toSpliced(time, 1);
  const channels = signal.units.length;
  const sizes = others.map(({ size }) => size);
  const sensors: Sensor[] = [];
  forEachEntry([...sizes, 1], (place, index) => {
    const [nodes, series] = [Array.from(index.subarray(0, -1)), place * channels];
    const known = sumOf(counts.subarray(series, series + channels)) / (channels * record.rows);
    sensors.push({ ...sensorOf(others, nodes), nodes, series, known, episodes: [] });
  });
  suspects.forEach((suspect, at) => {
    const fault = named[at];
    const { channel, from, to, period } = fault;
    const text = faultText(suspect, period, signal.units[channel]);
    sensors[entryOf(sizes, suspect.nodes.toSpliced(time, 1))].episodes.push({
      fault,
      channel,
      steps: [from, to],
      text,
      discards: [],
    });
  });
  periods.forEach(({ nodes, channel, from, to }, at) => {
    const { episodes } = sensors[entryOf(sizes, nodes)];
    const covered = episodes.filter(
      (own) => own.fault && own.steps[0] <= to && own.steps[1] >= from && own.channel === (channel ?? own.channel),
    );
    for (const { discards } of covered) discards.push(at);
    if (covered.length || from > to) return;
    const why = study.signal?.discard?.[at].why;
    const text = `is left out from ${nodeKey(factors[time], from)} to ${nodeKey(factors[time], to)}${why ? ` (${why})` : ""}`;
    episodes.push({ fault: null, channel: channel ?? 0, steps: [from, to], text, discards: [at] });
  });
  const faulty = ({ episodes }: Sensor): number => sumOf(episodes.map(({ fault }) => fault?.readings ?? 0));
  const listed = sensors
    .filter(({ known }) => known > 0)
    .sort((a, b) => Number(needsRepair(b)) - Number(needsRepair(a)) || faulty(b) - faulty(a) || a.known - b.known);
  return {
    time,
    sensors: listed,
    notices: limitNotices(listed.length, factors[time]),
    trace: (series) => ({
      readings: pickColumns(record, [series]).data,
      expected: expected?.(series) ?? new Float64Array(),
    }),
  };
}

export function needsRepair({ episodes }: Sensor): boolean {
  return episodes.some(({ fault }) => fault?.ongoing);
}

export function faultsOf({ sensors }: Pick<Health, "sensors">): NamedSuspect[] {
  return sensors.flatMap(({ episodes }) => episodes.flatMap(({ fault }) => fault ?? []));
}

/** The verdict on a record, in a sentence or two. */
export function healthText(health: Health): string {
  const sick = health.sensors.filter(({ episodes }) => episodes.some(({ fault }) => fault)).length;
  const all = figure(health.sensors.length);
  if (!sick) return `No fault was found in ${all === "1" ? "the one sensor" : `any of the ${all} sensors`}.`;
  return `${figure(sick)} of ${all} sensors ${sick > 1 ? "have faults" : "has a fault"}. ${repairText(faultsOf(health))}`.trim();
}
