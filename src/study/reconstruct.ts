import { once } from "../core/cache";
import { InputError, type Notice, type Notify } from "../core/errors";
import { estimate } from "../core/estimation/estimate";
import { type Axis, axisOn, bareAxis, nodeName } from "../core/graph/axis";
import { cycleGraph, pathGraph } from "../core/graph/graph";
import type { Readings } from "../core/models/model";
import { forEachSelected } from "../core/selection/schedule";
import { type Slabs, tensorOf } from "../core/slabs";
import { gapCount, range, type Tensor } from "../core/tensor";
import { listed, matchLabels } from "../dataset/labels";
import { statedBounds } from "../dataset/quality/range";
import type { SignalArrays } from "../dataset/signal-arrays";
import type { FileSystem } from "../formats/file-system";
import { checkDesign, type DesignCheck, outdatedNotices, UNTESTED } from "./check/design-check";
import { campaignModel } from "./design/campaign";
import { chanceSlabs, thresholdOf } from "./design/events";
import type { Design } from "./design/result";
import { loadReadings, readingsOfArrays } from "./field-readings";
import { type NamedSuspect, namedSuspects, suspectNotices } from "./output/flags";
import type { LabelledSignal } from "./output/signal-files";

export interface Reconstruction {
  signal: LabelledSignal;
  deviation: LabelledSignal | null;
  /** Of an event, where the design's study has a threshold. */
  chance: LabelledSignal | null;
  /** The same three as they are made, for a signal too large to hold. */
  slabs: { signal: Slabs; deviation: Slabs | null; chance: Slabs | null };
  /** Whether the design still holds, by the readings from places that it did not pick. */
  design: DesignCheck;
  /** All readings, those included; null where there are none beside the picked. */
  everywhere: Tensor | null;
  /** The texts of the notices. */
  warnings: string[];
  notices: Notice[];
  /** The readings as they were understood, and the nodes that the signal covers. */
  readings: Readings;
  suspects: NamedSuspect[];
}

export interface ReadingsOptions {
  /** Uses every reading as it is, however it disagrees with the others. */
  trustReadings?: boolean;
}

/** Values at a design's picked nodes. Along a factor measured whole they have nodes of their own. */
export interface MatchedReadings {
  values: Tensor;
  everywhere?: Tensor;
  labels: (string[] | null)[];
  times: (Float64Array | null)[];
}

/** The nodes that readings bring along a factor measured whole: the design's own where they can be told to be. */
function broughtAxis(known: Axis, size: number, labels: string[] | null, times: Float64Array | null): Axis {
  if (!labels && size === known.size && known.role !== "time") return known;
  const nodes = labels && known.labels && matchLabels(labels, known.labels);
  const isKnown = nodes?.every((node) => node >= 0);
  if (nodes && isKnown && size === known.size && nodes.every((node, at) => node === at)) return known;
  if (nodes && isKnown && known.role !== "time") return axisOn(known, nodes);
  const ordered = times?.every((time, at) => !at || time > times[at - 1]) ? times : null;
  const line =
    known.graph?.kind === "cycle" && size === known.size ? cycleGraph(size) : pathGraph(size, ordered ?? undefined);
  const { name, role } = known;
  return { ...bareAxis(name, size, role), labels, times: ordered, graph: role === "time" ? line : null };
}

/** Names the picked nodes that sent nothing, and counts the other readings that were asked for and did not come. */
function lossNotices(design: Design, { axes, nodes, values }: Readings): Notice[] {
  if (!gapCount(values)) return [];
  const channels = values.shape[axes.length];
  const heard = axes.map(({ size }) => new Uint8Array(size));
  const lost: Int32Array[] = [];
  const sizes = axes.map(({ size }) => size);
  forEachSelected({ selected: nodes, rotation: null }, sizes, design.outside, (entry, at, inside) => {
    for (let e = entry * channels; inside && e < (entry + 1) * channels; e++) {
      if (Number.isNaN(values.data[e])) lost.push(at.slice());
      else at.forEach((node, f) => (heard[f][node] = 1));
    }
  });
  const isSensor = (f: number): boolean => !design.factors[f].whole || axes[f].role === "place";
  const notices = axes.flatMap((axis, f): Notice[] => {
    const dead = isSensor(f) ? nodes[f].filter((node) => !heard[f][node]) : [];
    const names = dead.map((node) =>
      [...new Set([nodeName(axis, node), axis.labels?.[node] ?? String(node)])].join(" "),
    );
    const text = `No reading came from these ${axis.name}: ${listed(names)}. The others stood in for them, and the error bars there are wider.`;
    return dead.length ? [{ code: "dead-sensors", text }] : [];
  });
  const { rotation } = design.campaign.schedule;
  const perStep = rotation && Math.min(...rotation.panels.map(({ length }) => length));
  // Turns may be taken in any order, so under a rotation only the total can fall short.
  const gaps = perStep
    ? perStep * nodes[rotation.time].length * channels - (values.data.length - gapCount(values))
    : lost.filter((at) => at.every((node, f) => !isSensor(f) || heard[f][node])).length;
  const text = `${gaps} missing readings were estimated from the others. The error bars near them are wider.`;
  return gaps > 0 ? [...notices, { code: "missing-readings", text }] : notices;
}

/** Fills in the whole signal from readings that are already matched to a design's nodes. */
export function reconstructMeasured(
  design: Design,
  { values, everywhere, labels, times }: MatchedReadings,
  { trustReadings = false }: ReadingsOptions = {},
  earlier: Notice[] = [],
): Reconstruction {
  const { factors, channels, campaign } = design;
  const axes = campaign.axes.map((axis, f) =>
    factors[f].whole ? broughtAxis(axis, values.shape[f], labels[f], times[f]) : axis,
  );
  const nodes = axes.map(({ size }, f) => (factors[f].whole ? range(0, size) : campaign.schedule.selected[f]));
  const readings = { axes, nodes, values };
  // What is known of sound readings, and of the domain, holds for the design's own places alone.
  const samePlaces = axes.every((axis, f) => axis.role === "time" || axis === campaign.axes[f]);
  const [screen, outside] = samePlaces ? [campaign.screen, design.outside] : [null, null];
  const model = campaignModel(campaign);
  const bounds = statedBounds(design.study.signal, design.units.length);
  const found = estimate({ ...campaign, model, screen, outside, bounds }, readings, trustReadings);
  const suspects = namedSuspects(found.suspects, axes, design);
  const check = everywhere ? checkDesign(design, readings, everywhere, found.mean, found.deviation) : UNTESTED;
  const notices = [
    ...outdatedNotices(check),
    ...earlier,
    ...lossNotices({ ...design, outside }, readings),
    ...suspectNotices(suspects),
  ];
  const named = (slabs: Slabs): LabelledSignal => ({
    values: tensorOf(slabs),
    names: axes.map(({ name }) => name),
    labels: axes.map((axis, f) => (factors[f].whole ? labels[f] : axis.labels)),
    channels,
  });
  const threshold = thresholdOf(design.study, design);
  const chances = threshold && found.deviation && chanceSlabs(threshold, found.mean, found.deviation);
  const [deviation, chance] = [found.deviation, chances].map((slabs) => once(() => slabs && named(slabs)));
  const signal = once(() => named(found.mean));
  return {
    get signal() {
      return signal();
    },
    get deviation() {
      return deviation();
    },
    get chance() {
      return chance();
    },
    slabs: { signal: found.mean, deviation: found.deviation, chance: chances },
    design: check,
    everywhere: everywhere ?? null,
    warnings: notices.map(({ text }) => text),
    notices,
    readings,
    suspects,
  };
}

/** Fills in the whole signal from readings, in a file or in memory, taken at a design's picked nodes. */
export async function reconstructReadings(
  design: Design,
  source: string | SignalArrays,
  files: FileSystem,
  options?: ReadingsOptions,
): Promise<Reconstruction> {
  const { study, factors, channels, campaign } = design;
  const notices: Notice[] = [];
  const expected = campaign.axes.map(({ name, size, labels, times }, f) => ({
    name,
    size,
    labels,
    times,
    dateOrder: study.factors[f].dateOrder,
    sort: study.factors[f].sort ?? (study.factors[f].graph?.kind === "path" ? undefined : false),
    selected: campaign.schedule.selected[f],
    whole: factors[f].whole,
  }));
  const notify: Notify = (notice) => notices.push(notice);
  const file = typeof source === "string" ? source : undefined;
  const measured =
    typeof source === "string"
      ? await loadReadings(source, expected, channels, files, notify, study.signal)
      : await readingsOfArrays(source, expected, channels, files, notify);
  if (gapCount(measured.values) === measured.values.data.length) {
    throw new InputError(
      file ? "it holds no readings. Fill in the column of values." : "every reading is NaN. Give some values.",
      { file },
    );
  }
  return reconstructMeasured(design, measured, options, notices);
}
