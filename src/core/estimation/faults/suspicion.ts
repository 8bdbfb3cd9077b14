// Whether a change point has the size and the shape of a fault, and where exactly it lies.
import { median, pearson, quantile, rowOf } from "../../linalg/matrix";
import { range } from "../../tensor";
import { clipped, peakMean, WINDOWS } from "../screen";
import { heaviestStretch } from "./change-point";
import { type Fault, type Inquiry, LASTING, type SeriesResiduals, spikeOf } from "./residuals";
import { BLOCKS, jumpsOf, type Scan, scan, STILL, type TraitName, traits } from "./scan";
import { inside, isSwitch, outside, robustSpread, SMOOTH, smoothness, type Stretch } from "./series";

/** Readings are `level` + `gain` × their prediction, give or take `spread`. */
interface Law {
  level: number;
  gain: number;
  spread: number;
}

function lawOf(own: SeriesResiduals, part: (values: Float64Array) => Float64Array, hasGain: boolean): Law {
  const [readings, predicted] = [part(own.readings), part(own.predicted)];
  const gain = hasGain ? robustSpread(readings) / robustSpread(predicted) : 1;
  const errors = readings.map((value, at) => value - gain * predicted[at]);
  const level = median(errors);
  return { level, gain, spread: Math.max(robustSpread(errors, level), STILL * gain * own.unit) };
}

/** One reading counts for at most so many nats. */
const MOST_NATS = 2;

/** The stretch, to within a reading, that follows the faulty law better than the sound one. */
function refined({ readings, predicted }: SeriesResiduals, { stretch, block }: Scan, sound: Law, faulty: Law): Stretch {
  const loss = ({ level, gain, spread }: Law, at: number): number =>
    ((readings[at] - level - gain * predicted[at]) / spread) ** 2 / 2 + Math.log(spread);
  const bounds = {
    start: Math.max(0, stretch.start - 2 * block),
    end: Math.min(readings.length, stretch.end + 2 * block),
  };
  const lead = (at: number): number =>
    Math.max(-MOST_NATS, Math.min(MOST_NATS, loss(sound, at) - loss(faulty, at))) || 0;
  const { start, end } = heaviestStretch(lead, bounds);
  // A few readings at either end of the record cannot show that a sensor was sound there.
  return {
    start: start < BLOCKS.steps && !stretch.start ? 0 : start,
    end: readings.length - end < block && stretch.end === readings.length ? stretch.end : end,
  };
}

/** The readings on either side of a fault's edge that are compared. A brief one must be abrupt, unlike a crowd or a storm. */
const ONSET = { long: 12, brief: 2 };

/** Whether the errors make at least half of their change within `width` readings, at each end that is not the record's. */
function isSudden({ errors }: SeriesResiduals, { start, end }: Stretch, size: number, width: number): boolean {
  const jumpAt = (edge: number): number =>
    median(errors.subarray(edge, edge + width)) - median(errors.subarray(Math.max(0, edge - width), edge));
  return (!start || jumpAt(start) / size >= 0.5) && (end === errors.length || -jumpAt(end) / size >= 0.5);
}

/** A sensor with a wrong gain keeps this share of its correlation with its prediction, and has this much at least. */
const FOLLOWS = { share: 0.8, least: 0.6 };
/** Added noise has less correlation from step to step than this; weather has more. */
const WHITE = 0.35;
/** A fault over less than this share of the record is brief. It must pass its series' other excursions by this factor, and any other that ends must match them. */
const BRIEF = { share: 0.15, factor: 3 };
/**
 * The fewest readings of a fault. A change of spread needs more of them, and some blocks, both in it and outside.
 * In a record of fewer readings than `drift`, a turn of the season looks like one.
 */
const SHORTEST = { readings: 12, spread: 48, blocks: 3, drift: 100 };
/** So many blocks are spent on the change itself, which makes the wander that is left too small. */
const SPENT = 4;

function isBrief({ steps }: SeriesResiduals, { start, end }: Stretch): boolean {
  return end - start < BRIEF.share * steps.length;
}

export interface Suspicion {
  fault: Fault;
  name: TraitName;
  brief: boolean;
  size: number;
  /** A fault shows in its peers too, but in its own series the most. */
  evidence: number;
}

function isLargeEnough(
  { limits }: Inquiry,
  own: SeriesResiduals,
  name: TraitName,
  { change, stretch, block }: Scan,
): boolean {
  const size = Math.abs(change.size);
  const { least, clear } = traits[name];
  const length = stretch.end - stretch.start;
  const fewer = limits ? length : Math.min(length, own.steps.length - length);
  if (name !== "level" && (fewer < SHORTEST.spread || change.end - change.start < SHORTEST.blocks)) return false;
  if (name === "spread" && change.size < 0) return false;
  if (limits && name === "level") {
    // As the limits were learned: by the largest mean over each window, wherever the blocks begin.
    const near = own.errors.subarray(Math.max(0, stretch.start - block), stretch.end + block);
    const scores = clipped(Array.from(near), own.unit, limits.spike);
    return (
      WINDOWS.some((window, w) => Math.abs(peakMean(scores, window)) > limits.offsets[w]) &&
      size > limits.offsets[WINDOWS.length - 1]
    );
  }
  if (limits) return size > least;
  const passing = name !== "level" ? 0 : isBrief(own, stretch) ? BRIEF.factor : Number(stretch.end < own.steps.length);
  return (
    size >
    Math.max(least, (clear * change.wander) / (1 - (SPENT * block) / own.steps.length), passing * change.excursion)
  );
}

/** The factor on a sensor's variations in a stretch, where it is far from 1 and the sensor still follows its peers. */
function gainIn(own: SeriesResiduals, stretch: Stretch): number | undefined {
  const parts = [inside, outside].map((part) => [part(own.readings, stretch), part(own.predicted, stretch)]);
  if (parts.some(([readings]) => readings.length < SHORTEST.spread)) return undefined;
  const [faulty, sound] = parts.map(([readings, predicted]) => robustSpread(readings) / robustSpread(predicted));
  const [weaker, closer] = parts.map(([readings, predicted]) => pearson(readings, predicted)).sort((a, b) => a - b);
  const follows = weaker > Math.max(FOLLOWS.least, FOLLOWS.share * closer);
  return follows && Math.abs(Math.log(faulty / sound)) > traits.gain.least ? faulty / sound : undefined;
}

/** The share of readings at an end of their range from which a signal counts as resting there: dry, dark or saturated. */
const RESTING = 1 / 3;

function rests(readings: Float64Array): boolean {
  return (
    quantile(readings, 0) === quantile(readings, RESTING) || quantile(readings, 1) === quantile(readings, 1 - RESTING)
  );
}

/** Smooth errors, with no noise of measurement in them, are the prediction's: a body bends. Only a jump is a fault there. */
function bends({ relations, residuals }: Inquiry, series: number): boolean {
  const group = [series, ...relations.peers[series]];
  return (
    smoothness(residuals(series).readings) > SMOOTH && group.some((other) => smoothness(residuals(other).errors) > 0)
  );
}

/** A drift that does not last to the end was mended at once. A wave that ebbs is none, and gives null. */
function rampStretch(own: SeriesResiduals, { change, stretch, block }: Scan): Stretch | null {
  if (stretch.end === own.steps.length) return stretch;
  const ends = range(Math.max(stretch.start, stretch.end - block), Math.min(own.steps.length, stretch.end + block));
  const end = ends.find((at) => isSudden(own, { start: 0, end: at }, change.size * own.unit, 1));
  return end ? { start: stretch.start, end } : null;
}

/** A change of level is at least this share of the whole network's meanwhile, which a prediction follows only roughly. */
const OF_COMMON_CHANGE = 0.25;

/** A series follows its peers if they change by at least `least` of its departure, and it differs from them by under `apart` of that. */
const SHARED = { least: 0.5, apart: 0.25 };

/** Whether the peers' own readings change as the series' do. Under noise a prediction misses that, as when batteries run down. */
function isShared({ record, relations: { peers, scales } }: Inquiry, { series, steps, size }: Fault): boolean {
  const span = { start: steps[0], end: steps[steps.length - 1] + 1 };
  const changeOf = (other: number): number => {
    const readings = rowOf(record, other);
    return ((median(inside(readings, span)) - median(outside(readings, span))) * scales[series]) / scales[other];
  };
  const common = median(peers[series].map(changeOf));
  return common / size > SHARED.least && Math.abs((changeOf(series) - common) / size) < SHARED.apart;
}

/** The fault that a change of level stands for, if any. */
function levelFault(
  inquiry: Inquiry,
  found: Scan,
  stretch: Stretch,
  offset: Fault,
  errors: Float64Array,
): Fault | null {
  const { limits, residuals } = inquiry;
  const { series, steps } = offset;
  const own = residuals(series);
  const { shape, size } = found.change;
  const drift: Fault = { ...offset, kind: "drift", size: size * own.unit };
  const step = steps.length < LASTING && stretch.end < own.steps.length ? spikeOf(series, steps, errors) : offset;
  if (limits) {
    // A slow signal drifts from its history by itself, so what creeps in must be as large as a spike.
    const isEpisode = stretch.end < own.steps.length && isBrief(own, stretch);
    const isAbrupt = isEpisode
      ? isSudden(own, stretch, offset.size, ONSET.brief)
      : isSudden(own, { ...stretch, end: own.steps.length }, offset.size, ONSET.long);
    const creeps = shape === "ramp" || !isAbrupt;
    return creeps && Math.abs(size) < limits.spike ? null : shape === "ramp" ? drift : step;
  }
  const [during, otherwise] = [inside(own.predicted, stretch), outside(own.predicted, stretch)];
  const common = Math.max(Math.abs(median(during) - median(otherwise)), robustSpread(during) - robustSpread(otherwise));
  if (Math.abs(offset.size) < OF_COMMON_CHANGE * common || isShared(inquiry, offset)) return null;
  // A signal that mostly rests comes and goes by nature.
  if (stretch.end < own.steps.length && rests(own.readings)) return null;
  const isBending = bends(inquiry, series);
  if (shape === "ramp") return isBending || own.steps.length < SHORTEST.drift || steps.length < LASTING ? null : drift;
  const brief = isBrief(own, stretch);
  if (!isSudden(own, stretch, offset.size, brief || isBending ? ONSET.brief : ONSET.long)) return null;
  return step === offset ? { ...offset, gain: gainIn(own, stretch) } : step;
}

export function suspicionOf(inquiry: Inquiry, series: number, name: TraitName, count: number): Suspicion | null {
  const found = scan(inquiry, series, name, count);
  const own = inquiry.residuals(series);
  if (!found || !isLargeEnough(inquiry, own, name, found) || isSwitch(own.readings)) return null;
  const { limits } = inquiry;
  // The spread of a signal that rests says how often it did.
  if (name !== "level" && rests(limits ? own.readings : outside(own.readings, found.stretch))) return null;
  const sound = limits
    ? { level: 0, gain: 1, spread: own.unit }
    : lawOf(own, (values) => outside(values, found.stretch), name === "gain");
  const faulty = lawOf(own, (values) => inside(values, found.stretch), name === "gain");
  // The blocks at a step's edges are partly sound, and would make it look lower and wider.
  const level = quantile(inside(own.errors, found.stretch), found.change.size > 0 ? 0.75 : 0.25);
  // At this spread a reading's nats grow evenly from one level to the other.
  const even = { ...sound, spread: Math.abs(level - sound.level) / Math.sqrt(2 * MOST_NATS) };
  const laws: [Law, Law] = name === "level" ? [even, { ...even, level }] : [sound, faulty];
  const stretch = found.change.shape === "ramp" ? rampStretch(own, found) : refined(own, found, ...laws);
  if (!stretch || stretch.end - stretch.start < SHORTEST.readings) return null;
  // A run of one value has been judged already.
  if (!robustSpread(inside(own.readings, stretch))) return null;
  const predicted = inside(own.predicted, stretch);
  const errors = inside(own.readings, stretch).map((value, at) => value - sound.level - sound.gain * predicted[at]);
  const stepsOf = (margin: number): number[] =>
    Array.from(own.steps.subarray(Math.max(0, stretch.start - margin), stretch.end + margin));
  const offset: Fault = { kind: "offset", series, steps: stepsOf(0), size: median(errors) };
  const faults: Record<TraitName, () => Fault | null> = {
    level: () => levelFault(inquiry, found, stretch, offset, errors),
    gain() {
      const gain = gainIn(own, stretch);
      return gain && !bends(inquiry, series) ? { ...offset, gain } : null;
    },
    spread() {
      const memory = 1 - (robustSpread(jumpsOf(errors), 0) / robustSpread(errors)) ** 2;
      const size = Math.sqrt(faulty.spread ** 2 - sound.spread ** 2);
      // Some noisy readings look sound by chance, so its edges are known only roughly.
      return memory < WHITE && size > 0 ? { kind: "noise", series, steps: stepsOf(BLOCKS.steps), size } : null;
    },
  };
  const fault = faults[name]();
  const evidence = errors.length * (robustSpread(errors, 0) / sound.spread) ** 2;
  const size = Math.max(Math.abs(found.change.size), name === "level" ? Math.abs(offset.size) / own.unit : 0);
  return fault && { fault, name, brief: !limits && isBrief(own, stretch), size, evidence };
}
