import { InputError, type KeyPath, type Notify } from "../../core/errors";
import type { Stream } from "../../core/stream";
import { entryCount, range, type Tensor } from "../../core/tensor";
import type { Container, VariableInfo } from "../../formats/data-file";
import { checkLimit } from "../../formats/limits";
import type { Grid, Spec } from "../layouts/layout";
import type { Reader } from "../reader";
import { type Source, variableOf } from "../source";
import { type ArraySelection, selectionOf } from "./array-selection";
import { axisNodes, cellNodes, usablePicks } from "./axis-nodes";
import { isHorizontal, kindOfAxis, positionsOf, statedCoordinates } from "./coordinates";
import { type Arrangement, arrangementOf, filledCells, gather, shapeOf } from "./gather";
import { withCommonTimes } from "./ragged";
import { STACKED, withStacked } from "./stacked";
import { attributeOf, axisRefOf, type StoredArray, storedOf } from "./stored-array";

/** A signal of more entries, which would take 800 MB, is offered in slabs. */
const MOST_AT_ONCE = 100_000_000;

function find(source: Source, name: string | undefined, key: KeyPath): { container: Container; info: VariableInfo } {
  const { data } = source;
  const variables = data.kind === "container" ? data.container.variables : [];
  const info = name === undefined && variables.length === 1 ? variables[0] : variables.find((own) => own.name === name);
  if (data.kind === "container" && info) return { container: data.container, info };
  // Asking for it raises the error that says what it is, or lists the choices.
  if (data.kind === "container" && data.container.unread.has(name ?? "")) data.container.read(name);
  variableOf(source, name, key);
  throw new InputError("this is no array. Choose another variable.", { key });
}

/** The array with the study's codes for "no value" as NaN, also where single precision has rounded them. */
function cleaned(array: StoredArray, missing: Spec["missing"], file: string): StoredArray {
  const given = (missing ?? []).flatMap((code) => (code === "" || Number.isNaN(+code) ? [] : +code));
  const codes = new Set([...given, ...given.map(Math.fround)]);
  const slab: StoredArray["slab"] = (box, room) => {
    const data = array.slab(box, room);
    for (const code of codes) for (let e = 0; e < data.length; e++) if (data[e] === code) data[e] = NaN;
    if (data.indexOf(Infinity) >= 0 || data.indexOf(-Infinity) >= 0)
      throw new InputError("the signal has infinite values. Replace those by NaN.", { file });
    return data;
  };
  return { ...array, slab };
}

/** Where two factors are the sides of a map, its cells that never have a value. A single map may just have gaps. */
function outsideOf(array: StoredArray, selection: ArraySelection, { factors }: Arrangement): Grid["outside"] {
  const { picks, coordinates } = selection;
  const sides = positionsOf(coordinates)?.axes ?? [];
  const isSide = (axis: number): boolean => sides.includes(axis) || isHorizontal(kindOfAxis(array, coordinates, axis));
  const axes = range(0, factors.length).filter((f) => factors[f].length === 1 && isSide(factors[f][0]));
  if (axes.length !== 2 || factors.length < 3) return null;
  const flags = filledCells(
    array,
    picks,
    axes.map((f) => factors[f][0]),
  ).map((filled) => 1 - filled);
  return flags.includes(1) ? { axes, flags } : null;
}

function channelsOf(
  array: StoredArray,
  selection: ArraySelection,
  axis: number,
  stated: boolean,
  notify: Notify,
): string[] {
  const { length } = selection.picks[axis];
  if (isHorizontal(kindOfAxis(array, selection.coordinates, axis)))
    notify({
      code: "axis-as-channels",
      text: `No factor has the axis ${axisRefOf(array, axis)}, so its ${length} places are channels, which are all measured. Set "axes" to pick among them.`,
    });
  const { labels } = axisNodes(array, selection, axis, stated, notify);
  const named = stated && axisRefOf(array, axis) !== axis && labels?.every((label) => Number.isFinite(+label));
  if (labels) return named ? labels.map((label) => `${axisRefOf(array, axis)} ${label}`) : labels;
  return length === 3 ? ["x", "y", "z"] : range(1, length + 1).map((c) => `channel ${c}`);
}

function slabsOf(
  array: StoredArray,
  picks: number[][],
  arrangement: Arrangement,
  cells: Int32Array,
  file: string,
): Stream {
  const shape = shapeOf(picks, arrangement, cells);
  const [first, second] = arrangement.factors[0];
  const read = (start: number, end: number, room?: Float64Array): Tensor => {
    checkLimit("entries", entryCount(shape.with(0, Math.min(end, shape[0]) - start)), file);
    return second === undefined
      ? gather(array, picks.with(first, picks[first].slice(start, end)), arrangement, cells, room)
      : gather(array, picks, arrangement, cells.subarray(start, end), room);
  };
  return { shape, read };
}

/** A signal from an array, by the keys `axes`, `select`, `merge` and `coordinates`. */
export function arrayGrid(
  source: Source,
  spec: Spec,
  factors: number,
  key: KeyPath,
  { notify, unstated }: Reader,
): Grid {
  const [{ file }, stated] = [source, spec.axes !== undefined];
  const open = (from: Source, name: string | undefined, at: KeyPath): { container: Container; array: StoredArray } => {
    const found = find(from, name, at);
    const container = stated ? withCommonTimes(found.container, found.info.name, from.file) : found.container;
    const info = container.variables.find((own) => own.name === found.info.name) ?? found.info;
    return { container, array: storedOf(container, info, from.file) };
  };
  const series = spec.variable === undefined && spec.values?.map(String);
  const stacked =
    series &&
    source.data.kind === "container" &&
    source.data.container.variables.length > 1 &&
    withStacked(source.data.container, series, file, key);
  const { container, array: raw } = stacked
    ? open({ file, data: { kind: "container", container: stacked } }, STACKED, key)
    : open(source, spec.variable, key);
  const array = cleaned(raw, spec.missing, file);
  if (!entryCount(array.shape)) throw new InputError("the signal is empty. Choose another variable.", { file });
  for (const length of array.shape) checkLimit("nodes", length, file);
  const names = spec.coordinates ?? (stated || array.dimensions ? undefined : []);
  const coordinates = names
    ? statedCoordinates(container, array, file, names, [...key, "coordinates"])
    : unstated.coordinates(container, array, file);
  const selection = selectionOf(array, coordinates, spec.select, key);
  const arrangement = arrangementOf(array, selection, spec, factors, key);
  const { picks } = selection;
  for (const [axis, other] of arrangement.factors)
    if (stated && other === undefined) picks[axis] = usablePicks(array, selection, axis, notify);
  const pair = arrangement.factors.find((axes) => axes.length > 1);
  if (pair) checkLimit("entries", picks[pair[0]].length * picks[pair[1]].length, file);
  const map = pair && cellNodes(array, selection, pair, filledCells(array, picks, pair), container.variables);
  if (map && !map.cells.length)
    throw new InputError(`"${array.name}" has no value in the part that is read. Select another.`, { key });
  const nodes = arrangement.factors.map(
    (axes) => (axes === pair && map) || axisNodes(array, selection, axes[0], stated, notify),
  );
  const [cells, labels] = [map?.cells ?? new Int32Array(), nodes.map((own) => own.labels)];
  const channels =
    arrangement.channel === null ? null : channelsOf(array, selection, arrangement.channel, stated, notify);
  const slabs = slabsOf(array, picks, arrangement, cells, file);
  const isLarge = entryCount(slabs.shape) > MOST_AT_ONCE;
  const unit = attributeOf(array, "units") || attributeOf(array, "unit");
  let values = isLarge ? undefined : slabs.read(0, slabs.shape[0]);
  return {
    get values() {
      return (values ??= slabs.read(0, slabs.shape[0]));
    },
    slabs: isLarge ? slabs : undefined,
    labels,
    channels,
    axes: nodes.map(({ facts }) => facts),
    // CF's unit of a pure number is 1.
    units: (channels ?? [unit]).map(() => (unit && unit !== "1" ? unit : null)),
    outside: outsideOf(array, selection, arrangement),
    alike(other, variable, at) {
      const mask = other.data.kind === "container" && open(other, variable, at).array;
      if (!mask || String(mask.shape) !== String(array.shape)) return null;
      return { values: gather(mask, picks, arrangement, cells), labels, channels };
    },
  };
}
