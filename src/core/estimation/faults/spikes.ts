// Single readings that lie far from their prediction, where the peers agree with each other.
import { derive } from "../../cache";
import { median, quantile, rowOf } from "../../linalg/matrix";
import { range } from "../../tensor";
import { type Fault, type Inquiry, LASTING, spikeOf, TYPICAL } from "./residuals";
import { isSwitch, robustSpread } from "./series";

/** Without a history, a spike's score is at least `least`, and `margin` times the largest that `share` of the series reach. */
const LIMIT = { least: 8, margin: 2.5, share: 0.5 };
/** It is this many times the score of a typical peer, once it is set aside. */
const STANDING_OUT = 5;
/** It is this many times the score of any peer, and of the readings just before and after it. */
const APART = 2.5;
/** The steps on either side over which the peers' scores are taken too, since a storm lasts. */
const AROUND = 6;
/** Each round finds the worst of a group of peers at a step. */
const ROUNDS = 4;
/** A series has at least this share of the spread that its peers' correlations promise. */
const LEAST_SPREAD = 0.5;
/** Fewer readings do not show a series' spread. */
const LEAST_READINGS = 16;

/** Each step's error, and its size in deviations; NaN without one. */
function scoresOf(inquiry: Inquiry, series: number): Record<"errors" | "scores", Float64Array> {
  const own = inquiry.residuals(series);
  return derive(own, "scores", () => {
    const [errors, scores] = [0, 1].map(() => new Float64Array(inquiry.record.cols).fill(NaN));
    if (!inquiry.limits && own.steps.length < LEAST_READINGS) return { errors, scores };
    const level = inquiry.limits ? 0 : median(own.errors);
    const raw = new Float64Array(own.steps.length);
    for (let at = 0; at < raw.length; at++) raw[at] = Math.abs(own.errors[at] - level) / own.deviations[at];
    const spread = inquiry.limits ? 1 : Math.max(LEAST_SPREAD, robustSpread(raw, 0));
    for (let at = 0; at < raw.length; at++) {
      errors[own.steps[at]] = own.errors[at] - level;
      scores[own.steps[at]] = raw[at] / spread;
    }
    return { errors, scores };
  });
}

/** The steps at which a series' score passes the limit and all of its peers'. The others may be echoes. */
function peaksOf(inquiry: Inquiry, series: number, limit: number): number[] {
  const { scores } = scoresOf(inquiry, series);
  const peers = inquiry.relations.peers[series].map((peer) => scoresOf(inquiry, peer).scores);
  const peaks: number[] = [];
  for (let step = 0; step < scores.length; step++)
    if (scores[step] > limit && !peers.some((other) => other[step] > scores[step])) peaks.push(step);
  return peaks;
}

/** Rain and traffic have heavy tails, so the limit follows the network's own extremes. */
function limitOf(inquiry: Inquiry, members: number[]): number {
  const largest = members.map((series) => {
    const { scores } = scoresOf(inquiry, series);
    return peaksOf(inquiry, series, LIMIT.least / LIMIT.margin).reduce((most, step) => Math.max(most, scores[step]), 0);
  });
  return Math.max(LIMIT.least, LIMIT.margin * quantile(largest, LIMIT.share));
}

function inRows(series: number, steps: number[], errors: Float64Array): Fault[] {
  const rows: number[][] = [];
  steps.forEach((step, at) => (steps[at - 1] === step - 1 ? rows[rows.length - 1].push(step) : rows.push([step])));
  return rows.map((own) => {
    const off = Float64Array.from(own, (step) => errors[step]);
    return own.length < LASTING ? spikeOf(series, own, off) : { kind: "offset", series, steps: own, size: median(off) };
  });
}

/** Whether wild readings begin and end at once, in calm, and no peer shares them. */
function standsOut(scores: Float64Array, peers: Float64Array[], steps: number[]): boolean {
  const [start, end] = [steps[0], steps[steps.length - 1] + 1];
  const size = median(scores.subarray(start, end));
  const shared = peers.map((other) => median(other.subarray(start, end)));
  const around = peers.map((other) => robustSpread(other.subarray(Math.max(0, start - AROUND), end + AROUND), 0));
  return (
    size > STANDING_OUT * quantile(around, TYPICAL) &&
    size > APART * quantile([...shared, scores[start - 1] ?? NaN, scores[end] ?? NaN], 1)
  );
}

/** Sets aside the readings that lie far beyond all that a history held, whether or not any peer can contradict them. */
function grossFaults(inquiry: Inquiry, series: number, limit: number): Fault[] {
  const { record, relations } = inquiry;
  const errors = rowOf(record, series).map((value) => value - relations.levels[series]);
  const steps = range(0, errors.length).filter((step) => Math.abs(errors[step]) > limit * relations.scales[series]);
  if (steps.length) inquiry.setAside(series, steps);
  return inRows(series, steps, errors);
}

/** Sets the spikes of one channel's series aside. */
export function spikeFaults(inquiry: Inquiry, members: number[]): Fault[] {
  const { limits } = inquiry;
  const faults = limits ? members.flatMap((series) => grossFaults(inquiry, series, limits.value)) : [];
  const limit = limits?.spike ?? limitOf(inquiry, members);
  for (let round = 0, before = -1; round < ROUNDS && faults.length > before; round++) {
    before = faults.length;
    for (const series of members) {
      const peaks = peaksOf(inquiry, series, limit);
      if (!peaks.length || isSwitch(inquiry.residuals(series).readings)) continue;
      const { errors, scores } = scoresOf(inquiry, series);
      const restore = inquiry.setAside(series, peaks);
      const peers = inquiry.relations.peers[series].map((peer) => scoresOf(inquiry, peer).scores);
      const spikes = inRows(series, peaks, errors).filter(({ steps }) => standsOut(scores, peers, steps));
      const kept = spikes.flatMap(({ steps }) => steps);
      if (kept.length < peaks.length) {
        restore();
        if (kept.length) inquiry.setAside(series, kept);
      }
      faults.push(...spikes);
    }
  }
  return faults;
}
