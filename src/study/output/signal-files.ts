import { InputError } from "../../core/errors";
import { deviationWithin } from "../../core/estimation/estimate";
import { type Graph, productGraph } from "../../core/graph/graph";
import { type Slabs, streamOf, tensorOf } from "../../core/slabs";
import { stretchesOf } from "../../core/stream";
import { channelSpreads, entryCount, range, type Tensor } from "../../core/tensor";
import { valueColumns } from "../../dataset/labels";
import { writeGexf } from "../../formats/gexf-writer";
import type { Output } from "../../formats/node-files";
import { writeNpy } from "../../formats/npy";
import { writeCsv } from "../../formats/table/write";
import { chanceSlabs, thresholdOf } from "../design/events";
import type { Design } from "../design/result";
import type { Run } from "../run";

/** A run's estimate, its standard deviations and the chances of an event, as they are made. */
export function slabsOfRun({
  tested,
  calibration,
  spread,
  design,
}: Run): Record<"reconstruction" | "deviation" | "chance", Slabs | null> {
  const deviation = tested && calibration && deviationWithin(tested.estimate, { calibration, spread }, design.outside);
  const threshold = thresholdOf(design.study, design);
  return {
    reconstruction: tested && tested.estimate.mean,
    deviation,
    chance: tested && deviation && threshold && chanceSlabs(threshold, tested.estimate.mean, deviation),
  };
}

/** The whole signal as reconstructed from the samples; null for a study without a signal. */
export function reconstruction(run: Run): Tensor | null {
  const slabs = slabsOfRun(run).reconstruction;
  return slabs && tensorOf(slabs);
}

/** The standard deviation of each reconstructed entry; null where there was nothing to calibrate it on. */
export function deviation(run: Run): Tensor | null {
  const slabs = slabsOfRun(run).deviation;
  return slabs && tensorOf(slabs);
}

export interface OutputFile {
  path: string;
  data: string | Uint8Array;
}

export interface LabelledSignal {
  /** One axis per factor, and then one of channels. */
  values: Tensor;
  names: string[];
  labels: (string[] | null)[];
  channels: string[] | null;
  /** The heading of the values in a long table, where they have no channels. */
  quantity?: string;
}

type Cell = string | number;

const MAX_CSV_CELLS = 20_000_000;
const MAX_PRODUCT_NODES = 100_000;

/** Every choice of one item from each list, the last list varying fastest. */
function* combinations<T>(lists: T[][]): Generator<T[]> {
  if (!lists.length) yield [];
  else
    for (const head of combinations(lists.slice(0, -1)))
      for (const item of lists[lists.length - 1]) yield [...head, item];
}

/** A node without a label goes by its index. */
function named(labels: string[] | null, nodes: number[]): Cell[] {
  return nodes.map((node) => labels?.[node] ?? node);
}

export function checkCells(count: number, remedy: string, file?: string): void {
  if (count <= MAX_CSV_CELLS) return;
  const [found, most] = [count, MAX_CSV_CELLS].map((n) => n.toLocaleString("en-US"));
  throw new InputError(`the table would have ${found} cells, and the limit is ${most}. ${remedy}`, { file });
}

/** `NAME.FACTOR.gexf` for each factor that has a graph. */
export function graphFiles({ factors }: Design, path: string): OutputFile[] {
  const parts = factors.map(({ name }) => name.replace(/[^\p{L}\p{N}_-]+/gu, "-"));
  const outputs = factors.flatMap(({ name, labels, graph, selected, points }, f) => {
    const clashes = parts.filter((other) => other.toLowerCase() === parts[f].toLowerCase()).length > 1;
    const file = `${path.replace(/\.gexf$/i, "")}.${parts[f]}${clashes ? `-${f + 1}` : ""}.gexf`;
    return graph ? [{ path: file, data: writeGexf({ name, labels, graph, selected, points }) }] : [];
  });
  if (!outputs.length) throw new InputError('no factor has a graph to export. Add a "graph" to the study.');
  return outputs;
}

export function productGexf({ factors, study }: Design): string {
  const bare = factors.find(({ graph }) => !graph);
  if (bare) throw new InputError(`${bare.name} has no graph, so there is no product graph. Add a "graph" to it.`);
  const count = entryCount(factors.map(({ size }) => size));
  if (count > MAX_PRODUCT_NODES) {
    const reason = `the product graph has ${count} nodes, and at most ${MAX_PRODUCT_NODES} are exported. Export the factors' graphs instead.`;
    throw new InputError(reason);
  }
  const nodes = combinations(factors.map(({ labels, size }) => named(labels, range(0, size))));
  const picked = combinations(factors.map(({ selected }) => selected));
  return writeGexf({
    name: factors.map(({ name }) => name).join(" × "),
    labels: Array.from(nodes, (node) => node.join(" × ")),
    graph: productGraph(
      factors.map(({ graph }) => graph as Graph),
      study.product ?? "cartesian",
    ),
    selected: Array.from(picked, (node) => node.reduce((index, at, f) => index * factors[f].size + at, 0)),
    points: null,
  });
}

export function labelled({ factors, channels }: Design, values: Tensor): LabelledSignal {
  return { values, names: factors.map(({ name }) => name), labels: factors.map(({ labels }) => labels), channels };
}

/** Seven digits, and more where a large offset would leave fewer than four for the variation. */
export function roundedValues(signal: Tensor): Float64Array {
  const spreads = channelSpreads(signal);
  return signal.data.map((value, e) => {
    if (Number.isInteger(value) || Number.isNaN(value)) return value;
    const offset = Math.floor(Math.log10(Math.abs(value) / (spreads[e % spreads.length] || Infinity)));
    return +value.toPrecision(Math.min(17, Math.max(7, 4 + offset)));
  });
}

/** A wide table for two factors without channels, and otherwise a long one. */
function* signalRows({
  values: { shape, data },
  names,
  labels,
  channels,
  quantity,
}: LabelledSignal): Generator<Cell[]> {
  const nodes = labels.map((list, f) => named(list, range(0, shape[f])));
  const wide = names.length === 2 && !channels;
  const keys = wide ? 1 : names.length;
  const columns = wide ? nodes[1] : quantity && !channels ? [quantity] : valueColumns(names, channels);
  yield [...names.slice(0, keys), ...columns];
  let at = 0;
  for (const key of combinations(nodes.slice(0, keys))) yield [...key, ...data.subarray(at, (at += columns.length))];
}

/** A .npy array with the signal's axes, or a CSV table with its labels, by the path's extension. */
export function signalFile(signal: LabelledSignal, path: string): OutputFile {
  const { shape, data } = signal.values;
  if (/\.npy$/i.test(path))
    return { path, data: writeNpy({ shape: signal.channels ? shape : shape.slice(0, -1), data }) };
  if (!/\.csv$/i.test(path)) throw new InputError("a signal is written as .csv or .npy. Rename it.", { file: path });
  checkCells(data.length, "Write a .npy file instead.", path);
  return { path, data: writeCsv(signalRows({ ...signal, values: { shape, data: roundedValues(signal.values) } })) };
}

/** A .npy file of this shape, from its parts along the first axis, so that it may be larger than memory. */
export function* npyParts(shape: number[], hasChannels: boolean, parts: Iterable<Tensor>): Generator<Uint8Array> {
  yield writeNpy({ shape: hasChannels ? shape : shape.slice(0, -1), data: new Float64Array() });
  for (const { data } of parts) yield new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

function* stretches(slabs: Slabs): Generator<Tensor> {
  const { shape, read } = streamOf(slabs);
  for (const [start, end] of stretchesOf(shape)) yield read(start, end);
}

/** A .npy file is written as its values are made. A table needs the `whole` signal. */
export function signalOutput(slabs: Slabs, hasChannels: boolean, whole: () => LabelledSignal, path: string): Output {
  return /\.npy$/i.test(path)
    ? { path, data: npyParts(slabs.shape, hasChannels, stretches(slabs)) }
    : signalFile(whole(), path);
}
