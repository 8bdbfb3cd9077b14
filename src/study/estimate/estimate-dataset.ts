// Estimates all that a data set lacks: the gaps of its stations first, and then, from those, the places without data.
import { once, withFields } from "../../core/cache";
import { InputError } from "../../core/errors";
import type { Bounds } from "../../core/estimation/bounds";
import { LEAST_COVERAGE } from "../../core/estimation/calibration";
import { spikesOf } from "../../core/estimation/suspects";
import { type Axis, axisOn } from "../../core/graph/axis";
import { createMatrix, sumOf } from "../../core/linalg/matrix";
import { FEWEST_PLACES, type Training } from "../../core/models/model";
import { SPATIAL_KIND } from "../../core/models/models";
import { isOutside, type Outside } from "../../core/selection/schedule";
import { checkHeld } from "../../core/slabs";
import {
  consecutiveBlocks,
  emptyNodes,
  fibresOf,
  filledNodes,
  fold,
  forEachEntry,
  gapCount,
  joined,
  range,
  take,
  type Tensor,
  unfold,
} from "../../core/tensor";
import type { Check } from "../../core/validation/station-check";
import { datasetOn, inMemory, isHeld, placeFactor, type Signal, signalOn, windowLength } from "../../dataset/dataset";
import { statedBounds } from "../../dataset/quality/range";
import { limits } from "../../formats/limits";
import { withAbsentSteps } from "../../time/later-steps";
import { findingsOf, needsCheck } from "../check/health";
import { asSnapshots, estimateField, validatedField } from "../design/field";
import { noteTraining, partOf, type Screened, type Task, timeFactor, wholeTraining } from "../design/task";
import { noteUnusedKeys, type Usage } from "../design/unused-keys";
import { namedSuspects, suspectNotices } from "../output/flags";
import { readingLine } from "../output/reading-line";
import { fillGapsOf, type GapCheck } from "./gap-filling";

/** How one channel was estimated, and how well that did on known values. */
export interface ChannelEstimate {
  name: string | null;
  unit: string | null;
  /** Null where the places with data have no gaps. */
  gaps: GapCheck | null;
  /** Null where no place without data is estimated. */
  places: { count: number; model: string; check: Check | null } | null;
}

/** Every sound reading as it is, and an estimate of every other. */
export interface Estimated {
  axes: Axis[];
  /** An axis per factor, and one of channels. NaN outside the domain. */
  values: Tensor;
  /** The standard deviation of each estimate; 0 for a known value. */
  deviations: Tensor;
  channels: ChannelEstimate[];
  /** The same in parts along the first axis, where the signal is too large to hold. */
  parts?(): Iterable<Estimated>;
  /** What was read, in a line. */
  read?: string;
  /** What the file calls the values, where they have no channels. */
  quantity?: string;
  /** The headings of the data's table, which a table of the estimate keeps. */
  headings?: { time?: string; value?: string };
  /** The study's grid of candidates, as nodes of one factor. */
  grid: { factor: number; nodes: number[] } | null;
}

type EstimatedChannel = Pick<Estimated, "values" | "deviations"> &
  Pick<ChannelEstimate, "gaps" | "places"> &
  Pick<Usage, "kinds" | "read">;

function gapsInside({ shape, data }: Tensor, outside: Outside | null): number {
  let count = 0;
  if (data.includes(NaN))
    forEachEntry(shape, (e, index) => (count += Number(Number.isNaN(data[e]) && !isOutside(outside, shape, index))));
  return count;
}

/** `sound` is `known` without its outliers. Each of those stays at its own place, and no other estimate uses it. */
function estimateChannel(task: Task, known: Tensor, sound: Tensor): EstimatedChannel {
  const { factors, signal } = task.dataset;
  const found: EstimatedChannel = {
    values: known,
    deviations: { ...known, data: known.data.map((value) => value * 0) },
    gaps: null,
    places: null,
    kinds: factors.map(() => null),
    read: factors.map(() => []),
  };
  if (!gapsInside(known, signal?.outside ?? null)) return found;
  const f = placeFactor(task.dataset);
  const stations = f < 0 ? [] : filledNodes(sound, f);
  const hasOthers = f >= 0 && stations.length < factors[f].size;
  if (hasOthers && stations.length < (factors[f].range ? 2 : FEWEST_PLACES)) {
    const remedy = stations.length < 2 ? "Add readings from more places." : 'Add more, or state a "range" in a study.';
    const reason = `only ${stations.length} ${factors[f].name} have data, too few to estimate other places. ${remedy}`;
    throw new InputError(reason, { key: ["factors", f] });
  }
  const own = hasOthers
    ? { ...task, dataset: datasetOn(task.dataset, f, stations, task.study.factors[f].graph) }
    : task;
  const outside = own.dataset.signal?.outside ?? null;
  const [given, wanting] = [known, sound].map((values) => (hasOthers ? take(values, f, stations) : values));
  const onProgress = partOf(task.onProgress, 0, hasOthers ? 0.4 : 1);
  const filled = gapsInside(wanting, outside) ? fillGapsOf({ ...own, onProgress }, wanting) : null;
  if (filled) {
    const { check, ...rest } = filled;
    const count = gapsInside(given, outside);
    Object.assign(found, rest, { gaps: count ? { count, ...check } : null });
  }
  if (hasOthers) {
    const places = factors[f];
    const snapshots = (values: Tensor): Training => asSnapshots(own.dataset.factors[f], values, f);
    const training = { ...snapshots(wanting), turn: signal?.turn };
    task.onProgress?.("Testing at stations left out", 0.4);
    const { model, check, description } = validatedField(
      training,
      places,
      task.study.factors[f].model !== SPATIAL_KIND,
    );
    const [values, deviations] = filled
      ? [filled.values, filled.deviations].map((part) => snapshots(part).values)
      : [training.values];
    task.onProgress?.(`Estimating the ${places.name} without data`, 0.7);
    const field = estimateField(model, places, stations, values, deviations ?? null);
    for (const part of ["values", "deviations"] as const) found[part] = fold(unfold(field[part], 0), known.shape, f);
    const count = emptyNodes(known, f).length;
    found.places = { count, model: description, check };
    found.kinds = found.kinds.with(f, found.kinds[f] ?? SPATIAL_KIND);
    found.read = found.read.with(f, [...found.read[f], ...model.keysRead(0)]);
  }
  known.data.forEach(
    (value, e) => Number.isNaN(value) || ([found.values.data[e], found.deviations.data[e]] = [value, 0]),
  );
  return found;
}

/** Keeps a channel's estimates possible, and leaves empty each run of more than `longest` gaps in a series that has data. */
function limit(found: EstimatedChannel, known: Tensor, [low, high]: Bounds, time: number, longest: number): void {
  const { values, deviations, gaps } = found;
  known.data.forEach(
    (value, e) => Number.isNaN(value) && (values.data[e] = Math.min(high, Math.max(low, values.data[e]))),
  );
  if (time < 0 || !gaps || longest === Infinity) return;
  const { starts, stride } = fibresOf(known.shape, time);
  const length = known.shape[time];
  for (const start of starts) {
    for (let first = 0, end = 0; first < length; first = ++end) {
      while (end < length && Number.isNaN(known.data[start + end * stride])) end++;
      if (end - first <= longest || end - first === length) continue;
      for (let step = first; step < end; step++)
        values.data[start + step * stride] = deviations.data[start + step * stride] = NaN;
      gaps.count -= end - first;
      gaps.leftEmpty = (gaps.leftEmpty ?? 0) + end - first;
    }
  }
}

function interleaved(parts: Tensor[]): Tensor {
  const [{ shape, data }] = parts;
  if (parts.length === 1) return parts[0];
  return {
    shape: shape.with(-1, parts.length),
    data: createMatrix(data.length, parts.length, (e, c) => parts[c].data[e]).data,
  };
}

/** The task with gaps in place of faulty readings, and the spikes among those by their entries: they may be real. */
function withoutSuspects(task: Task): { task: Task; spikes: [entry: number, value: number][] } {
  const { study, dataset, cache, notify } = task;
  if (!needsCheck(study, dataset, notify)) return { task, spikes: [] };
  const signal = dataset.signal as Signal<Tensor>;
  const { suspects, sound } = findingsOf(dataset, cache);
  if (!suspects.length) return { task, spikes: [] };
  suspectNotices(namedSuspects(suspects, dataset.factors, signal)).forEach(notify);
  return {
    task: { ...task, dataset: { ...dataset, signal: { ...signal, values: sound } } },
    spikes: spikesOf(suspects, sound.shape),
  };
}

/** Each channel is a quantity of its own, with its own model. */
function estimateHeld(given: Task, longestGap: number): Estimated {
  given.onProgress?.("Checking the sensors", 0);
  const { task, spikes } = withoutSuspects(given);
  const { dataset, notify } = task;
  const { factors } = dataset;
  const signal = dataset.signal as Signal;
  const training = wholeTraining(dataset) as Screened;
  const bounds = statedBounds(task.study.signal, signal.units.length);
  const ofChannels = partOf(given.onProgress, 0.1, 1);
  const parts = signal.units.map((_, c, { length }) => {
    const [known, sound] = [training.known, training.values].map((values) => take(values, factors.length, [c]));
    if (gapCount(known) < known.data.length) {
      const found = estimateChannel(
        { ...task, onProgress: partOf(ofChannels, c / length, (c + 1) / length) },
        known,
        sound,
      );
      limit(found, known, bounds?.[c] ?? [-Infinity, Infinity], timeFactor(dataset), longestGap);
      return found;
    }
    const reason = `${signal.channels?.[c] ?? "the signal"} has no value at all. Leave it out.`;
    throw new InputError(reason, { key: ["signal"] });
  });
  const channels = parts.map(({ gaps, places }, c) => ({
    name: signal.channels?.[c] ?? null,
    unit: signal.units[c],
    gaps,
    places,
  }));
  if (channels.some(({ gaps, places }) => gaps ?? places)) {
    noteTraining(training, dataset, notify);
    const kinds = factors.map((_, f) => parts.find((part) => part.kinds[f])?.kinds[f] ?? null);
    noteUnusedKeys(task, { kinds, read: factors.map((_, f) => parts.flatMap(({ read }) => read[f])), idle: [] });
  }
  for (const { name, places } of channels) {
    const coverage = places?.check?.coverage ?? 1;
    const text = `Only ${Math.round(100 * coverage)}% of the left-out stations' ${name ?? "values"} lay inside their 95% intervals, so the deviations are too small. Look for faulty stations, or add "covariates".`;
    if (coverage < LEAST_COVERAGE) notify({ code: "low-coverage", text });
  }
  const f = placeFactor(dataset);
  const nodes = factors[f]?.places?.grid ?? [];
  const [values, deviations] = (["values", "deviations"] as const).map((part) =>
    interleaved(parts.map((own) => own[part])),
  );
  for (const [entry, value] of spikes) [values.data[entry], deviations.data[entry]] = [value, 0];
  return { axes: factors, values, deviations, channels, grid: nodes.length ? { factor: f, nodes } : null };
}

/** The estimate on some nodes of one factor. */
export function estimatedOn(estimated: Estimated, f: number, nodes: number[]): Estimated {
  const { axes, values, deviations } = estimated;
  const axis = axisOn({ ...axes[f], graph: null }, nodes);
  return {
    ...estimated,
    axes: axes.with(f, axis),
    values: take(values, f, nodes),
    deviations: take(deviations, f, nodes),
  };
}

/** The channels of consecutive parts as one: the gaps of all, and the methods and checks of the first that has any. */
function joinedChannels(parts: ChannelEstimate[][]): ChannelEstimate[] {
  return parts[0].map((first, c) => {
    const gaps = parts.flatMap((part) => part[c].gaps ?? []);
    const places = parts.find((part) => part[c].places)?.[c].places ?? null;
    return {
      ...first,
      places,
      gaps: gaps.length ? { ...gaps[0], count: sumOf(gaps.map(({ count }) => count)) } : null,
    };
  });
}

/** Estimates a signal that is too large to hold a stretch of time at a time, each when it is first needed. */
function estimateInStretches(task: Task, longestGap: number, narrow: (estimated: Estimated) => Estimated): Estimated {
  const { dataset } = task;
  const { name, size } = dataset.factors[0];
  if (timeFactor(dataset) !== 0) {
    const reason =
      'the signal is too large to hold, and can be estimated in parts only where time is its first factor. "select" a part of the data.';
    throw new InputError(reason, { key: ["signal"] });
  }
  const stretches = consecutiveBlocks(size, Math.ceil(size / windowLength(dataset.signal as Signal, 0)));
  const text = `The signal is too large to hold, so it is estimated in ${stretches.length} stretches of ${name}, each from its own readings. The errors that are quoted are those of the first.`;
  task.notify({ code: "too-large", text, place: { key: ["signal"] } });
  const at = ({ start, end }: (typeof stretches)[number]): Estimated => {
    const onProgress = partOf(task.onProgress, start / size, end / size);
    return narrow(
      estimateHeld({ ...task, onProgress, dataset: inMemory(datasetOn(dataset, 0, range(start, end))) }, longestGap),
    );
  };
  const first = at(stretches[0]);
  const channels: ChannelEstimate[][] = [];
  function* parts(): Generator<Estimated> {
    for (const [s, stretch] of stretches.entries()) {
      const part = s ? at(stretch) : first;
      channels[s] = part.channels;
      yield part;
    }
  }
  const shape = first.values.shape.with(0, size);
  const whole = once(() => {
    checkHeld(shape, limits.entries);
    const all = [...parts()];
    return (part: "values" | "deviations"): Tensor => ({
      shape,
      data: joined(
        all.map((own) => own[part].data),
        Float64Array,
      ),
    });
  });
  return withFields(
    { axes: first.axes.with(0, dataset.factors[0]), grid: first.grid, parts },
    {
      values: () => whole()("values"),
      deviations: () => whole()("deviations"),
      channels: () =>
        joinedChannels(channels.length === stretches.length ? channels : Array.from(parts(), (part) => part.channels)),
    },
  );
}

/** The task with gaps at the steps for which the file has no row. Local clocks skip an hour that never was. */
function withAllSteps(task: Task): Task {
  const { study, dataset, notify } = task;
  const time = timeFactor(dataset);
  const isPlain = time >= 0 && !study.signal?.clockChanges && !dataset.factors[time].basis;
  const whole = isPlain && withAbsentSteps(dataset.factors[time]);
  if (!whole) return task;
  const { axis, steps } = whole;
  const absent = axis.labels?.filter((_, step) => steps[step] < 0) ?? [];
  notify({
    code: "absent-steps",
    text: `The data has no row for ${absent.length} ${axis.name}, such as ${absent[0]}. They were put in, and estimated.`,
  });
  const factors = dataset.factors.with(time, { ...axis, basis: null, costs: null, include: [], exclude: [] });
  return { ...task, dataset: { factors, signal: signalOn(dataset.signal as Signal, time, steps) } };
}

/** `narrow` keeps the nodes that are wanted. */
export function estimateDataset(
  task: Task,
  longestGap = Infinity,
  narrow = (estimated: Estimated): Estimated => estimated,
): Estimated {
  if (!task.dataset.signal)
    throw new InputError('there are no values to estimate from. Give a file of readings, or a study with a "signal".');
  const estimated = isHeld(task.dataset)
    ? narrow(estimateHeld(withAllSteps(task), longestGap))
    : estimateInStretches(task, longestGap, narrow);
  return Object.assign(estimated, { read: readingLine(task.study, task.dataset) });
}
