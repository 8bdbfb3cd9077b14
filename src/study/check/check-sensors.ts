import { type Cache, createCache } from "../../core/cache";
import { InputError, type Notice } from "../../core/errors";
import type { Axis } from "../../core/graph/axis";
import { columnMoments, sumOf } from "../../core/linalg/matrix";
import { forEachEntry, range, type Tensor, unfold } from "../../core/tensor";
import { type Dataset, isHeld } from "../../dataset/dataset";
import { studyFiles } from "../../dataset/load";
import { nodeKey } from "../../dataset/quality/discard";
import type { FileSystem } from "../../formats/file-system";
import type { Ask } from "../../infer/question";
import { withoutKeys } from "../../infer/settle";
import type { StudyChoices } from "../choices";
import type { Design } from "../design/result";
import type { Progress } from "../design/task";
import { loadedData, withStudyOf } from "../draft/draft";
import { figure } from "../output/figures";
import { type NamedSuspect, repairText, sensorOf, suspectsText } from "../output/flags";
import { readingLine } from "../output/reading-line";
import type { Reconstruction } from "../reconstruct";
import type { Study } from "../schema";
import type { DesignCheck } from "./design-check";
import { type Episode, type Health, healthOf, healthText, isCheckable, needsRepair } from "./health";

export interface SensorFault {
  kind: NamedSuspect["kind"];
  /** The first and the last step: labels, or 0-based indices where the steps have none. */
  from: string | number;
  to: string | number;
  /** In the signal's unit: how much too high it reads (a drift at its end), the deviation of its noise, or how far off a stuck value typically is. */
  size: number;
  /** Of an offset that comes from a wrong gain or unit: the factor on the sensor's variations. */
  gain?: number;
  /** Null where the data has no channels. */
  channel: string | null;
  /** Whether the study's `signal.discard` covers it. */
  discarded: boolean;
  text: string;
}

export interface SensorCheck {
  /** The verdict, in a sentence or two. */
  sentence: string;
  /** What was read, in a line. */
  read: string;
  /** The worst first. `known` is the share of the steps that have a reading. */
  sensors: { label: string; name: string; known: number; needsRepair: boolean; faults: SensorFault[] }[];
  notices: Notice[];
  /** Where readings were checked against a design. */
  design?: DesignCheck;
}

export interface CheckedRecord {
  check: SensorCheck;
  study: Study;
  dataset: Dataset<Tensor>;
  health: Health;
}

function sensorFault(fault: NamedSuspect, steps: Axis, channels: string[] | null, discarded: boolean): SensorFault {
  const { kind, size = 0, gain, text } = fault;
  const [from, to] = [fault.from, fault.to].map((step) => nodeKey(steps, step));
  return { kind, from, to, size, ...(gain && { gain }), channel: channels?.[fault.channel] ?? null, discarded, text };
}

/** What a design makes of field readings: whether it still holds, and which of its sensors are at fault. */
export function checkReadings(
  { channels }: Design,
  { readings, suspects, notices, design }: Reconstruction,
): SensorCheck {
  const { axes, nodes, values } = readings;
  const time = axes.findIndex(({ role }) => role === "time");
  const others = range(0, axes.length).filter((f) => f !== time);
  const series = time < 0 ? { rows: 1, cols: values.data.length, data: values.data } : unfold(values, time);
  const [{ counts }, width] = [columnMoments(series), values.shape[axes.length]];
  const sensors: SensorCheck["sensors"] = [];
  forEachEntry(
    others.map((f) => nodes[f].length),
    (sensor, index) => {
      const { label, name } = sensorOf(
        others.map((f) => axes[f]),
        others.map((f, at) => nodes[f][index[at]]),
      );
      const own = suspects.filter((suspect) => suspect.label === label);
      const known = sumOf(counts.subarray(sensor * width, (sensor + 1) * width)) / (width * series.rows);
      const faults = own.map((fault) => sensorFault(fault, axes[time], channels, false));
      sensors.push({ label, name, known, needsRepair: own.some(({ ongoing }) => ongoing), faults });
    },
  );
  return {
    sentence: `${design.text} ${suspects.length ? `${suspectsText(suspects)} ${repairText(suspects)}`.trim() : "No picked sensor looks faulty."}`,
    read: `Readings of ${axes.map(({ name }, f) => `${figure(nodes[f].length)} ${name}`).join(" × ")} were used.`,
    sensors: sensors.sort((a, b) => b.faults.length - a.faults.length),
    notices: notices.filter(({ code }) => !["suspect-readings", "design-outdated"].includes(code)),
    design,
  };
}

/** Checks the sensors of data that is already read. */
export function checkDataset(study: Study, dataset: Dataset, cache: Cache, notices: Notice[] = []): CheckedRecord {
  if (!isCheckable(dataset)) {
    const reason = !isHeld(dataset)
      ? 'the signal is too large to hold, and so to check. "select" a part of the data.'
      : "a check needs readings in time. Give a file of sensors × steps.";
    throw new InputError(reason, { key: dataset.signal ? ["signal"] : undefined });
  }
  const health = healthOf(study, dataset, cache);
  const faultOf = ({ fault, discards }: Episode): SensorFault[] =>
    fault
      ? [sensorFault(fault, dataset.factors[health.time], dataset.signal?.channels ?? null, discards.length > 0)]
      : [];
  const sensors = health.sensors.map((sensor) => {
    const { label, name, known, episodes } = sensor;
    return { label, name, known, needsRepair: needsRepair(sensor), faults: episodes.flatMap(faultOf) };
  });
  return {
    check: {
      sentence: healthText(health),
      read: readingLine(study, dataset),
      sensors,
      notices: [...health.notices, ...notices],
    },
    study,
    dataset,
    health,
  };
}

/** Checks the sensors of a study, or of a data file as its study or a draft would read it. */
export async function checkFile(
  path: string,
  options: StudyChoices & { files: FileSystem; text?: string; ask?: Ask; onProgress?: Progress },
): Promise<CheckedRecord & { sources: string[] }> {
  const cache = createCache();
  return withStudyOf(path, { ...options, cache }, async (study, studyPath, reading) => {
    const { dataset, notices } = await loadedData(study, studyPath, options.files, cache, reading);
    options.onProgress?.("Checking the sensors", 0.3);
    try {
      return {
        ...checkDataset(study, dataset, cache, notices),
        sources: [path, studyPath, ...studyFiles(study, studyPath)],
      };
    } catch (error) {
      throw reading ? withoutKeys(error, path) : error;
    }
  });
}

/** The faults that a terminal lists for one sensor, and the sensors with gaps that it names. */
const LISTED = 5;
/** A sensor with readings at fewer than this share of the steps is named. */
const INCOMPLETE = 0.9;

/** A few lines for a terminal. The notices are not among them. */
export function checkSummary({ sentence, read, sensors }: SensorCheck): string {
  const faults = sensors.flatMap(({ name, faults }) => [
    ...faults.slice(0, LISTED).map(({ text, discarded }) => `  ${text}${discarded ? " (discarded)" : ""}`),
    ...(faults.length > LISTED ? [`  ${name} has ${faults.length - LISTED} more`] : []),
  ]);
  const sparse = sensors.filter(({ known }) => known < INCOMPLETE).sort((a, b) => a.known - b.known);
  const shares = sparse.slice(0, LISTED).map(({ name, known }) => `${name} (${Math.floor(100 * known)}%)`);
  const gaps = `${sparse.length} ${sparse.length > 1 ? "have" : "has"} readings at under ${100 * INCOMPLETE}% of the steps: ${shares.join(", ")}${sparse.length > LISTED ? ", …" : "."}`;
  return [sentence, ...faults, ...(sparse.length ? [gaps] : []), read].join("\n");
}
