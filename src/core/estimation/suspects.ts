import { leaveOneOut } from "../gaussian/conditioning";
import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import type { Readings } from "../models/model";
import { fibresOf, range, type Tensor, unfold } from "../tensor";
import {
  clipped,
  isSudden,
  meanOf,
  meanSquares,
  peakMean,
  repeats,
  type Screen,
  seriesOf,
  shiftedStretch,
  standardScores,
  type Stretch,
  WINDOWS,
} from "./screen";

/** A run of one value is a fault only where its scores have at least this root mean square. */
const STUCK_SCORE = 2;
/** Any other fault's scores are this many times those of a typical series at the same steps. */
const STANDING_OUT = { offset: 3, spike: 5 };
/** A spike must also stand out from this many steps before and after it. */
const AROUND = 6;
/** A long fault is compared with the other series at an even sample of its steps. */
const MOST_STEPS = 200;
/** Each round sets aside one series at a step, and at most this share of them all. */
const ROUNDS = { most: 24, share: 0.5 };
/** A run of one value must be this long to count as blatant. */
const LONG_RUN = 12;

interface Fault {
  column: number;
  steps: number[];
  /** The sum of the squared scores. A fault raises its neighbours' scores too, but its own the most. */
  evidence: number;
}

/**
 * The root mean square score, at the given steps, of a typical other series, once that is cleared of this one's echo.
 * Where all disagree with each other, the weather has changed and no sensor is to blame.
 */
function typicalScoreBeside(
  { precision, widths }: Screen,
  { cols, data }: Matrix,
  column: number,
  steps: number[],
): number {
  const others = range(0, cols).flatMap((other) => {
    const own = precision.data[other * (cols + 1)] * precision.data[column * (cols + 1)];
    const echo = precision.data[other * cols + column] / Math.sqrt(own);
    let [squares, count] = [0, 0];
    for (let at = 0; at < steps.length; at += Math.ceil(steps.length / MOST_STEPS)) {
      const cleared = data[steps[at] * cols + other] - echo * (data[steps[at] * cols + column] || 0);
      if (Number.isNaN(cleared)) continue;
      squares += cleared * cleared;
      count++;
    }
    return other === column || !count ? [] : [Math.sqrt(squares / count / (1 - echo ** 2)) / widths[other]];
  });
  return others.sort((a, b) => a - b)[(others.length - 1) >> 1] ?? 0;
}

function standsOut(
  screen: Screen,
  scores: Matrix,
  { column, steps, evidence }: Fault,
  around: number[],
  times: number,
): boolean {
  return (
    Math.sqrt(evidence / steps.length) / screen.widths[column] >
    times * typicalScoreBeside(screen, scores, column, around)
  );
}

/** The stuck runs and the strongest lasting offset of one series. */
function lastingFaults(screen: Screen, record: Matrix, scores: Matrix, column: number): Fault[] {
  const { widths, limits } = screen;
  const { steps, values: raw } = seriesOf(scores, column);
  const held = clipped(raw, widths[column], limits.spike);
  const readings = steps.map((step) => record.data[step * record.cols + column]);
  const faultOf = (stretch: Stretch): Fault => ({
    column,
    steps: steps.slice(stretch.start, stretch.end),
    evidence: meanOf(raw, stretch, 2) * (stretch.end - stretch.start),
  });
  const stuck = repeats(readings, limits.run).filter((run) => meanOf(held, run, 2) >= STUCK_SCORE ** 2);
  const peaks = WINDOWS.map((window) => peakMean(held, window));
  const window = peaks.findLastIndex((peak, w) => Math.abs(peak) > limits.offsets[w]);
  if (window < 0) return stuck.map(faultOf);
  const shifted = shiftedStretch(held, meanOf(held, shiftedStretch(held, peaks[window])));
  const offset = faultOf(shifted);
  // A slow signal drifts apart by itself, so an offset that creeps in must be as large as a spike.
  const isLarge = Math.abs(meanOf(raw, shifted)) > limits.spike * widths[column];
  const counts =
    (isLarge || isSudden(held, shifted)) && standsOut(screen, scores, offset, offset.steps, STANDING_OUT.offset);
  return [...stuck.map(faultOf), ...(counts ? [offset] : [])];
}

function spikeAt(screen: Screen, scores: Matrix, step: number): Fault[] {
  const { widths, limits } = screen;
  const row = rowOf(scores, step);
  let column = -1;
  for (let i = 0; i < row.length; i++) {
    if (Math.abs(row[i]) > limits.spike * widths[i] && !(Math.abs(row[column]) >= Math.abs(row[i]))) column = i;
  }
  const fault = { column, steps: [step], evidence: row[column] ** 2 };
  const stretches = [[step], range(Math.max(0, step - AROUND), Math.min(scores.rows, step + AROUND + 1))];
  return column >= 0 && stretches.every((steps) => standsOut(screen, scores, fault, steps, STANDING_OUT.spike))
    ? [fault]
    : [];
}

/**
 * Flags the readings of a record that the others contradict. The worst go first, and the rest are then judged without them.
 * Returns, for each channel, how many times the variance of the sound record the other readings show; at least 1.
 */
function screenFaults(screen: Screen, record: Matrix, flags: Uint8Array): Float64Array {
  const { rows, cols } = record;
  const [scaled, scores] = [standardScores(record, screen), createMatrix(rows, cols)];
  const setAside = (entry: number): void => {
    flags[entry] = 1;
    scaled.data[entry] = NaN;
  };
  scaled.data.forEach((value, entry) => (flags[entry] || Math.abs(value) > screen.limits.value) && setAside(entry));
  let changed = range(0, rows);
  for (let round = 0; changed.length && round < Math.min(ROUNDS.most, ROUNDS.share * cols); round++) {
    leaveOneOut(screen.precision, scaled, changed, scores);
    const faults = [
      ...range(0, cols).flatMap((column) => lastingFaults(screen, record, scores, column)),
      ...range(0, rows).flatMap((step) => spikeAt(screen, scores, step)),
    ];
    const taken = new Set<number>();
    for (const { column, steps } of faults.sort((a, b) => b.evidence - a.evidence)) {
      // A fault that overlaps a stronger one may be its echo, and so may all that overlaps it in turn.
      const isEcho = steps.some((step) => taken.has(step));
      for (const step of steps) {
        taken.add(step);
        if (!isEcho) setAside(step * cols + column);
      }
    }
    changed = [...taken];
  }
  if (changed.length) leaveOneOut(screen.precision, scaled, changed, scores);
  const { widths, limits, levels } = screen;
  return meanSquares(scores, widths, limits.spike, levels.length).map((square, c) => Math.max(1, square / levels[c]));
}

/** Flags long runs of one value far outside all other places' readings. This needs no knowledge of sound readings. */
function blatantFaults(record: Matrix, channels: number): Uint8Array {
  const { rows, cols } = record;
  const flags = new Uint8Array(rows * cols);
  const series = range(0, cols).map((column) => seriesOf(record, column));
  const ends = series.map(({ values }) => [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ]);
  series.forEach(({ steps, values }, column) => {
    for (const { start, end } of repeats(values, LONG_RUN)) {
      const others = ends.filter((_, other) => other !== column && (other - column) % channels === 0);
      const low = others.reduce((least, [own]) => Math.min(least, own), Infinity);
      const high = others.reduce((most, [, own]) => Math.max(most, own), -Infinity);
      if (others.length < 2 || !(high > low) || Math.max(low - values[start], values[start] - high) <= high - low)
        continue;
      for (const step of steps.slice(start, end)) flags[step * cols + column] = 1;
    }
  });
  return flags;
}

/** Readings of one place and channel, in a row, that the other readings contradict. */
export interface Suspect {
  kind: "spike" | "stuck" | "offset";
  /** The node of each factor at the first of them. */
  nodes: number[];
  channel: number;
  /** The factor of time, and the steps of it. */
  time: number;
  steps: number[];
  values: number[];
}

/** Fewer readings in a row than this are a spike. */
const LASTING = 4;

export interface Findings {
  suspects: Suspect[];
  /** The readings, with gaps in place of the suspect ones. */
  sound: Tensor;
  /** For each channel, how much harder the sound readings are to predict from each other than the past was, in variance. */
  inflation: Float64Array | null;
}

export function findSuspects(screen: Screen | null, { axes, nodes, values }: Readings): Findings {
  const time = axes.findIndex(({ role }) => role === "time");
  if (time < 0) return { suspects: [], sound: values, inflation: null };
  const { shape } = values;
  const channels = shape[shape.length - 1];
  const record = unfold(values, time);
  const flags = blatantFaults(record, channels);
  const inflation = screen?.mean.length === record.cols ? screenFaults(screen, record, flags) : null;
  if (!flags.includes(1)) return { suspects: [], sound: values, inflation };
  const { starts, stride } = fibresOf(shape, time);
  const sound = { shape, data: values.data.slice() };
  const suspects: Suspect[] = [];
  starts.forEach((start, column) => {
    const series = seriesOf(record, column);
    const flagged = (at: number): boolean => flags[series.steps[at] * record.cols + column] === 1;
    for (let first = 0, end = 0; first < series.steps.length; first = ++end) {
      while (flagged(end)) sound.data[start + series.steps[end++] * stride] = NaN;
      if (end === first) continue;
      const own = series.values.slice(first, end);
      let rest = Math.floor((start + series.steps[first] * stride) / channels);
      const place = nodes.map(() => 0);
      for (let f = nodes.length - 1; f >= 0; rest = Math.floor(rest / shape[f--])) place[f] = nodes[f][rest % shape[f]];
      suspects.push({
        kind: own.length < LASTING ? "spike" : new Set(own).size <= Math.ceil(own.length / 50) ? "stuck" : "offset",
        nodes: place,
        channel: column % channels,
        time,
        steps: series.steps.slice(first, end).map((at) => nodes[time][at]),
        values: own,
      });
    }
  });
  return { suspects, sound, inflation };
}
