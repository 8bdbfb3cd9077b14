import { InputError, type KeyPath, type Notify, valueFixes } from "../core/errors";
import { rasterOn } from "../core/graph/axis";
import { cycleGraph, type Graph, pathGraph, type Points, subgraph } from "../core/graph/graph";
import { knnGraph } from "../core/graph/knn";
import { createMatrix, type Matrix, pickRows } from "../core/linalg/matrix";
import { ascending, range } from "../core/tensor";
import { checkLimit } from "../formats/limits";
import { unmarked } from "../time/clock-changes";
import type { AxisSpec } from "./data-schema";
import type { FactorData } from "./dataset";
import { describe, type Described, loadAmounts, loadLabels, loadNames, type SignalAxis } from "./described";
import { Doubt, KeyedError } from "./doubt";
import { listed, matchLabels, noteStrays } from "./labels";
import { inStatedSystem } from "./places/systems";
import type { Reader } from "./reader";
import { numberReader } from "./sheet";
import { denseOf, variableOf } from "./source";
import { isSequence, noteTextOrder, sortingNumbers, timesOf, unevenTimes } from "./step-order";
import { cellAreas, normalized } from "./weights";

const TRANSPOSED = "The signal seems transposed: swap the factors.";

async function loadBasis(reader: Reader, spec: NonNullable<AxisSpec["basis"]>, key: KeyPath): Promise<Matrix> {
  const source = await reader.open(spec, key);
  const { data } = source;
  if (data.kind === "table") return createMatrix(data.table.height, data.table.width, numberReader(data.table));
  const { shape, data: values } = denseOf(variableOf(source, spec.variable, key), source.file);
  return { rows: shape[0], cols: values.length / shape[0], data: values };
}

/** Each node's row in its graph's file, by label; -1 where it has none. */
function joined(
  axis: SignalAxis,
  labels: string[],
  theirs: string[],
  isTime: boolean,
  name: string,
  key: KeyPath,
): number[] {
  const rows = matchLabels(labels, theirs);
  const absent = labels.filter((_, node) => rows[node] < 0);
  if (absent.length <= (isTime ? 0 : labels.length / 2)) return rows;
  const transposed = axis.others.some(
    (other) => other.labels && matchLabels(other.labels, theirs).filter((at) => at >= 0).length > other.size / 2,
  );
  const reason = `the labels of ${name} do not match: the signal has ${listed(absent.slice(0, 3))}, and the graph's file ${listed(theirs.slice(0, 3))}. ${transposed ? TRANSPOSED : 'Use the same labels, or set "id".'}`;
  throw new InputError(reason, { key });
}

function graphOf(
  { name, graph: spec }: AxisSpec,
  { size, labels, times, points }: Pick<FactorData, "size" | "labels" | "times" | "points">,
  key: KeyPath,
  notify: Notify,
): Graph | null {
  if (spec?.kind === "cycle") return cycleGraph(size);
  if (spec?.kind === "path")
    return pathGraph(size, times && labels ? unevenTimes(times, labels, name, notify) : undefined);
  if (spec?.kind !== "knn" || !points) return null;
  if (spec.k >= size)
    throw size < 2
      ? new KeyedError(`there is only one of the ${name}, so it has no neighbours`, 'Remove the "graph".', { key })
      : new Doubt(
          `k is ${spec.k}, but there are only ${size} ${name}`,
          `Lower it to ${size - 1} or less.`,
          { key: [...key, "k"] },
          valueFixes([...key, "k"], [[`Lower k to ${size - 1}`, size - 1]]),
        );
  return knnGraph(points, spec.k, spec.weights ?? "gaussian");
}

/** The nodes that `include` or `exclude` names. One that was left out may still be excluded. */
export function listedNodes(
  spec: AxisSpec,
  list: "include" | "exclude",
  labels: string[] | null,
  size: number,
  others: { gone: string[]; indexed: boolean },
  key: KeyPath,
): number[] {
  const given = spec[list] ?? [];
  const byLabel = labels && given.length ? matchLabels(given.map(String), labels) : [];
  return given.flatMap((node, i) => {
    const label = String(node);
    const isIndex = labels ? others.indexed && typeof node === "number" : /^\d+$/.test(label);
    if (byLabel[i] >= 0) return byLabel[i];
    if (isIndex && +label < size) return +label;
    if (list === "exclude" && others.gone.includes(label)) return [];
    const known = labels ? `a label such as ${listed(labels.slice(0, 3))}` : `an index from 0 to ${size - 1}`;
    const fixes = [{ title: `Remove "${label}"`, edits: [{ key: [...key, i] }] }];
    throw new InputError(`${spec.name} has no usable node "${label}". Use ${known}.`, { key: [...key, i] }, fixes);
  });
}

function pointsOf(described: Described | null, axis: SignalAxis | null, rows: number[], kept: number[]): Points | null {
  const [points, order] = described?.points ? [described.points, rows] : [axis?.points, kept];
  return points ? { ...points, coordinates: pickRows(points.coordinates, order) } : null;
}

/** One factor, and the nodes of the signal's axis that it keeps, in order. */
export async function loadFactor(
  reader: Reader,
  spec: AxisSpec,
  f: number,
  given: SignalAxis | null,
): Promise<{ factor: FactorData; kept: number[] }> {
  const { name } = spec;
  const { notify } = reader;
  const at = (key: string): KeyPath => ["factors", f, key];
  const stated = spec.labels && (await loadLabels(reader, spec.labels, given, at("labels")));
  const axis = given && stated ? { ...given, labels: stated } : given;
  const described = await describe(reader, spec, axis, at("graph"));
  const basis = spec.basis ? await loadBasis(reader, spec.basis, at("basis")) : null;
  const whole = axis?.size ?? described?.size ?? basis?.rows;
  if (!whole)
    throw new InputError(`the size of ${name} is not known. Add a "signal", or a "graph" with a "size".`, {
      key: ["factors", f],
    });
  checkLimit("nodes", whole, name);
  const checkSize = (size: number, key: string): void => {
    if (size === whole) return;
    const remedy = axis?.others.some((other) => other.size === size) ? TRANSPOSED : "Make them agree.";
    throw new InputError(`the ${key} of ${name} has ${size} nodes, but the data has ${whole}. ${remedy}`, {
      key: at(key),
    });
  };
  if (basis && !basis.data.every(Number.isFinite))
    throw new InputError(`the basis of ${name} has missing or infinite values. Fill them in.`, { key: at("basis") });
  if (basis) checkSize(basis.rows, "basis");
  const allLabels = axis?.labels ?? described?.labels ?? null;
  const allTimes = axis?.times ?? (allLabels && timesOf(allLabels, spec, f, reader));
  const labelOf = (node: number): string => allLabels?.[node] ?? String(node);
  let kept = range(0, whole);
  if (!axis && allLabels) kept = [...new Map(allLabels.map((label, node) => [label, node])).values()];
  const ranks = allTimes ?? (allLabels && spec.sort ? sortingNumbers(allLabels, name, f) : null);
  if (ranks) kept.sort((a, b) => ranks[a] - ranks[b]);
  if (allLabels && !allTimes) noteStrays(allLabels.map(unmarked), name, notify);
  if (allLabels && !ranks && axis?.table && isSequence(spec)) noteTextOrder(allLabels, axis.table.line, name, notify);
  const gone: string[] = [];
  const canDrop = (axis ? axis.labels : allLabels) && !allTimes && !isSequence(spec);
  const leaveOut = (isGone: (node: number) => boolean, why: string, drops = canDrop): void => {
    const names = kept.filter(isGone).map(labelOf);
    if (!names.length) return;
    const [subject, verb] =
      names.length > 1 ? [`${names.length} ${name} have`, "are"] : [`One of the ${name} has`, "is"];
    notify({
      code: "left-out",
      text: `${subject} ${why} and ${verb} ${drops ? "left out" : "never picked"}: ${listed(names)}. Add ${names.length > 1 ? "theirs to use them" : "its own to use it"}.`,
    });
    if (drops) kept = kept.filter((node) => !isGone(node));
    if (drops) for (const label of names) gone.push(label);
  };
  const aliases = new Map(Object.entries((spec.graph?.kind === "knn" && spec.graph.aliases) || {}));
  const byLabel =
    axis?.labels &&
    described?.labels &&
    joined(
      axis,
      axis.labels.map((label) => aliases.get(label) ?? label),
      described.labels,
      Boolean(allTimes),
      name,
      at("graph"),
    );
  if (described && !byLabel) checkSize(described.size, "graph");
  const file = spec.graph && "file" in spec.graph && spec.graph.file;
  if (file && given?.labels && !byLabel && !given.indexed && !allTimes)
    notify({
      code: "joined-by-position",
      text: `${file} does not name the ${name} as the signal does, so it is joined to them by their order. Check that order, or add their labels to it.`,
      place: { key: at("graph") },
    });
  const rowOf = byLabel || range(0, whole);
  leaveOut(
    (node) => rowOf[node] < 0 || Boolean(described?.unplaced?.has(rowOf[node])),
    described?.points ? "no coordinates" : "no node in the graph",
    true,
  );
  if (axis && axis.empty.size < whole) leaveOut((node) => axis.empty.has(node), "no data");
  if (!kept.length)
    throw new InputError(`none of the ${name} has both coordinates and data. Add them.`, { key: at("graph") });

  const size = kept.length;
  const labels = allLabels && kept.map(labelOf);
  const times = allTimes && Float64Array.from(kept, (node) => allTimes[node]);
  const rows = kept.map((node) => rowOf[node]);
  const points = inStatedSystem(pointsOf(described, axis, rows, kept), spec.graph, at("graph"));
  const names = spec.names
    ? await loadNames(reader, spec.names, axis, allLabels, whole, at("names"))
    : axis?.displayNames;
  const isPlace = points && !(spec.graph?.kind === "knn" && spec.graph.from === "signal-mean");
  const nodesOf = (list: "include" | "exclude"): number[] =>
    listedNodes(spec, list, labels, size, { gone, indexed: Boolean(axis?.indexed) }, at(list));
  const factor: FactorData = {
    ...{ name, size, labels, times, points, raster: rasterOn(axis?.raster ?? null, kept) },
    role: axis?.role ?? (times || isSequence(spec) ? "time" : isPlace ? "place" : "item"),
    graph: described?.graph
      ? subgraph(described.graph, rows)
      : graphOf(spec, { size, labels, times, points }, at("graph"), notify),
    displayNames: names
      ? kept.map((node) => names[node])
      : described?.displayNames
        ? rows.map((row) => described.displayNames?.[row] ?? "")
        : null,
    basis: basis && pickRows(basis, kept),
    costs: spec.costs ? await loadAmounts(reader, spec.costs, labels, kept, whole, at("costs")) : null,
    include: ascending(nodesOf("include")),
    exclude: ascending([...nodesOf("exclude"), ...kept.flatMap((node, i) => (axis?.empty.has(node) ? i : []))]),
  };
  if (axis?.calendar) factor.calendar = axis.calendar;
  if (spec.weights) {
    const key = at("weights");
    const given =
      spec.weights === "area"
        ? cellAreas(factor, key)
        : await loadAmounts(reader, spec.weights, labels, kept, whole, key);
    factor.weights = normalized(given, key);
  }
  return { factor, kept };
}
