import { derive } from "../core/cache";
import { InputError, type Notice } from "../core/errors";
import type { Points } from "../core/graph/graph";
import { firstRows, isStream, nodesWithoutValues } from "../core/stream";
import { entryCount, range } from "../core/tensor";
import { limits } from "../formats/limits";
import { resolveFile } from "../formats/paths";
import { arrayGrid } from "./arrays/array-grid";
import type { AxisSpec, DataSpec } from "./data-schema";
import { type Dataset, type FactorData, type Signal, signalOn } from "./dataset";
import type { Grid, Spec } from "./layouts/layout";
import { tableGrid } from "./layouts/layouts";
import { loadFactor } from "./load-factor";
import { type Knn, meanPoints } from "./points";
import { withoutDiscarded } from "./quality/discard";
import { rangeNotices } from "./quality/range";
import { withoutStuck } from "./quality/runs";
import type { Reader } from "./reader";

async function gridOf(reader: Reader, spec: Spec, factors: AxisSpec[], key: string[]): Promise<Grid> {
  const source = await reader.open(spec, key);
  const { data } = source;

  // A draft loads one file under several studies, which mostly read it alike.
  const orders =
    spec.interval || spec.together || spec.across ? factors.map(({ dateOrder }) => dateOrder) : factors.length;
  const reading = JSON.stringify([
    {
      ...spec,
      unit: Boolean(spec.unit),
      stuck: undefined,
      discard: undefined,
      range: undefined,
      circular: undefined,
      quantities: undefined,
    },
    orders,
  ]);
  const stored = derive(
    data.kind === "table" ? data.table.cell : data.kind === "container" ? data.container : data,
    String(key),
    (): { reading?: string; grid?: Grid; notices: Notice[] } => ({
      notices: [],
    }),
  );
  if (!stored.grid || stored.reading !== reading) {
    Object.assign(stored, { reading, grid: undefined, notices: [] });
    const own: Reader = { ...reader, notify: (notice) => stored.notices.push(notice) };
    stored.grid =
      data.kind === "table"
        ? tableGrid(data.table, spec, factors, own)
        : arrayGrid(source, spec, factors.length, key, own);
  }
  const { grid, notices } = stored;
  notices.forEach(reader.notify);
  return grid;
}

function unitsOf(grid: Grid, spec: Spec): Signal["units"] {
  const { channels } = grid;
  if (Array.isArray(spec.unit) && spec.unit.length !== (channels?.length ?? 1))
    throw new InputError(
      `there are ${spec.unit.length} units for ${channels?.length ?? 1} channels. Give one for each, or one for all.`,
      { key: ["signal", "unit"] },
    );
  return (channels ?? [null]).map(
    (_, c) => (Array.isArray(spec.unit) ? spec.unit[c] : spec.unit) || (grid.units?.[c] ?? null),
  );
}

/** A signal as its file gives it, before its nodes are joined with the factors. */
export type ReadSignal = Pick<Grid, "labels" | "axes"> & { signal: Signal };

async function loadSignal(reader: Reader, spec: Spec, factors: AxisSpec[]): Promise<ReadSignal> {
  const grid = await gridOf(reader, spec, factors, ["signal"]);
  const { labels, channels, axes, slabs, outside = null } = grid;
  const units = unitsOf(grid, spec);
  if (slabs && entryCount(slabs.shape) > limits.entries) {
    const key = (["observed", "test", "stuck", "discard"] as const).find((name) => spec[name]);
    if (!key) return { signal: { values: slabs, channels, units, outside, observed: null, test: null }, labels, axes };
    const reason = `"${key}" needs the signal in memory, which holds up to ${limits.entries} entries. Remove it, or "select" a part of the data.`;
    throw new InputError(reason, { key: ["signal", key] });
  }
  const { values } = grid;
  const mask = async (name: "observed" | "test"): Promise<Uint8Array | null> => {
    if (!spec[name]) return null;
    const key = ["signal", name];
    const own = { file: spec[name].file ?? spec.file, variable: spec[name].variable };
    const given =
      grid.alike?.(await reader.open(own, key), own.variable, key) ??
      (await gridOf(reader, { ...own, header: spec.header, rowLabels: spec.rowLabels }, factors, key));
    const { shape, data } = given.values;
    const repeat = values.data.length / data.length;
    const relabelled = given.labels.some((list, f) => list && labels[f] && String(list) !== String(labels[f]));
    if (String(shape.slice(0, -1)) !== String(values.shape.slice(0, -1)) || !Number.isInteger(repeat) || relabelled) {
      throw new InputError(
        `the mask (${shape.slice(0, -1).join(" × ")}) must have the signal's shape and labels. Save it so.`,
        { key },
      );
    }
    const flags = new Uint8Array(values.data.length);
    for (let e = 0; e < flags.length; e++) {
      const flag = data[Math.floor(e / repeat)];
      if (flag !== 0 && flag !== 1) throw new InputError(`the mask holds ${flag}. Use only 0 and 1.`, { key });
      flags[e] = flag;
    }
    return flags;
  };
  const [observed, test] = [await mask("observed"), await mask("test")];
  if (observed) {
    const data = values.data.map((value, e) => (observed[e] || test?.[e] ? value : NaN));
    return { signal: { values: { ...values, data }, channels, units, outside, observed, test }, labels, axes };
  }
  return { signal: { values, channels, units, outside, observed, test }, labels, axes };
}

/** The data files that a study names. */
export function studyFiles({ signal, factors }: DataSpec, studyPath: string): string[] {
  const holders = [
    signal,
    signal?.observed,
    signal?.test,
    ...factors.flatMap(({ graph, labels, names, basis, costs, weights }) => [
      graph,
      labels,
      names,
      basis,
      costs,
      weights === "area" ? undefined : weights,
    ]),
  ];
  return [
    ...new Set(
      holders.flatMap((holder) =>
        holder && "file" in holder && holder.file ? resolveFile(studyPath, holder.file) : [],
      ),
    ),
  ];
}

const isFromMeans = ({ graph }: AxisSpec): boolean => graph?.kind === "knn" && graph.from === "signal-mean";

/** The entries of a stream that stand for all of it, in its means and in the search for sentinels. */
export const GLANCE = 2e6;

/** Each node's mean, from the history alone and never from a test entry. Of a stream, from its first rows. */
function meansOf(study: Omit<DataSpec, "signal">, { values, test }: Signal, f: number): Points {
  const key = ["factors", f, "graph"];
  if (isStream(values) && f === 0)
    throw new InputError("the signal is too large for the means of its first factor. Give that factor another graph.", {
      key,
    });

  const time = study.factors.findIndex(({ name }) => name === study.history?.factor);
  const past = Math.floor(values.shape[time] * (study.history?.fraction ?? 1));
  return meanPoints(
    firstRows(values, GLANCE),
    f,
    study.factors[f].graph as Knn,
    (entry, index) => !test?.[entry] && (time < 0 || index[time] < past),
  );
}

/** Joins a signal as it was read, if there is one, with what the study says of its factors. */
export async function joinFactors(
  study: Omit<DataSpec, "signal">,
  read: ReadSignal | null,
  reader: Reader,
): Promise<Dataset> {
  const specs = study.factors;
  const sizes = read?.signal.values.shape.slice(0, -1) ?? [];
  let signal = read?.signal ?? null;
  const factors: FactorData[] = [];
  // Means are taken last, from the history, which is known only once time is in order.
  for (const f of range(0, specs.length).sort(
    (a, b) => Number(isFromMeans(specs[a])) - Number(isFromMeans(specs[b])),
  )) {
    const axis = read && {
      ...read.axes?.[f],
      size: sizes[f],
      labels: read.labels[f],
      empty: new Set(nodesWithoutValues(read.signal.values, f)),
      others: sizes.map((size, g) => ({ size, labels: read.labels[g] })).toSpliced(f, 1),
      meanPoints: () => meansOf(study, signal as Signal, f),
    };
    const { factor, kept } = await loadFactor(reader, specs[f], f, axis);
    factors[f] = factor;
    if (kept.length === sizes[f] && kept.every((node, at) => node === at)) continue;
    signal &&= signalOn(signal, f, kept);
  }
  return { factors, signal };
}

/** Reads a study's files and joins them, by label wherever both sides have labels. */
export async function loadDataset(study: DataSpec, reader: Reader): Promise<Dataset> {
  const { notify, unstated } = reader;
  const spec = study.signal;
  const read = spec && (await loadSignal(reader, spec, study.factors));
  const withTurn = read && spec.circular ? { ...read, signal: { ...read.signal, turn: spec.circular } } : read;
  const dataset = await joinFactors(study, withTurn ?? null, reader);
  const { factors, signal } = dataset;
  unstated.suspicions(study, dataset).forEach(notify);
  if (!spec || !signal || isStream(signal.values)) return dataset;
  const time = factors.findIndex(({ role }) => role === "time");
  if (spec.stuck && time < 0)
    throw new InputError('"stuck" needs a factor of time. Remove it, or give that factor a path.', {
      key: ["signal", "stuck"],
    });
  if (time >= 0 && factors.length === 1 && spec.quantities) {
    const text = `This is one site, and no network: its ${spec.quantities.length} quantities are not sensors that could stand in for each other. A design can only pick ${factors[0].name}. To thin a network, add the other sites' data.`;
    notify({ code: "one-site", text });
  }
  const values = spec.stuck ? withoutStuck(signal.values, time, spec.stuck) : signal.values;
  rangeNotices(values, spec).forEach(notify);
  return withoutDiscarded({ factors, signal: { ...signal, values } }, spec.discard ?? []);
}
