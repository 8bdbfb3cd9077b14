import { InputError, type Notify } from "../core/errors";
import { entryCount, forEachEntry, range, type Tensor } from "../core/tensor";
import type { Container } from "../formats/data-file";
import { kindOf, kindOfName } from "./arrays/axis-kinds";
import { findAxis, shortName } from "./arrays/stored-array";
import type { AxisSpec } from "./data-schema";
import type { FactorData } from "./dataset";
import { listed, matchLabels } from "./labels";
import type { Spec } from "./layout";
import { areUnordered, numbersOf } from "./step-order";

/** The study's keys for reading a later file of the same kind: all of them, but for its range of times. */
export function keysForReadings({ variables }: Container, study: Spec | undefined): Partial<Spec> {
  const array = variables.find(({ name }) => name === study?.variable);
  if (!study || !array) return {};
  const { variable, axes, merge, coordinates, select = {} } = study;
  const isTime = (name: string): boolean => {
    const own = array.dimensions?.[findAxis(array, name)] ?? name;
    const info = variables.find((other) => shortName(other.name) === shortName(own));
    return (info ? kindOf(info) : kindOfName(own)) === "time";
  };
  const kept = Object.entries(select).filter(([name]) => !isTime(name));
  return { variable, axes, merge, coordinates, select: Object.fromEntries(kept) };
}

/** What a design expects of one axis of the readings. */
export interface ExpectedFactor {
  name: string;
  size: number;
  labels: string[] | null;
  times: Float64Array | null;
  dateOrder: AxisSpec["dateOrder"];
  /** Whether numbered steps are sorted. Where it is not said, those that seem to need it are. */
  sort: AxisSpec["sort"];
  selected: number[];
  /** Whether every node is measured, so that the readings may bring nodes of their own. */
  whole: boolean;
}

function labelOf({ labels }: { labels: string[] | null }, node: number): string {
  return labels?.[node] ?? String(node);
}

/** Where each label stands among the readings, or -1. A spreadsheet may have dropped zeros or spelt times anew. */
function positionsOf(labels: string[], times: Float64Array | null, found: FactorData): number[] {
  const byTime = new Map(Array.from(found.times ?? [], (time, at) => [time, at]));
  return matchLabels(labels, found.labels ?? []).map((at, i) => (at < 0 ? (byTime.get(times?.[i] ?? NaN) ?? -1) : at));
}

export function pickedPositions(factor: ExpectedFactor, found: FactorData, file: string, notify: Notify): number[] {
  const { name, size, selected } = factor;
  if (!found.labels) {
    if (found.size === selected.length) return range(0, found.size);
    if (found.size === size) return selected;
    const reason = `it has ${found.size} ${name} without labels. Give the ${selected.length} that were picked, or all ${size}.`;
    throw new InputError(reason, { file });
  }
  const all = positionsOf(
    range(0, size).map((node) => labelOf(factor, node)),
    factor.times,
    found,
  );
  const positions = selected.map((node) => all[node]);
  const used = new Set(positions);
  const unused = found.labels.filter((_, at) => !used.has(at));
  if (unused.length === found.size) {
    const picked = listed(selected.map((node) => labelOf(factor, node)));
    const reason = `it names none of the picked ${name} (${picked}), but ${listed(unused)}. Use the labels of the design's plan.`;
    throw new InputError(reason, { file });
  }
  if (unused.length)
    notify({
      code: "unpicked-readings",
      text: `The design did not pick ${unused.length} ${name} of the readings, so they are not used: ${listed(unused)}.`,
    });
  return positions;
}

/** The readings' own nodes, in an order that does not depend on that of the rows. */
export function wholePositions(factor: ExpectedFactor, found: FactorData): number[] {
  const { labels, times, size } = found;
  if (!labels || times) return range(0, size);
  const known = factor.labels ? positionsOf(factor.labels, factor.times, found).filter((at) => at >= 0) : [];
  if (known.length === size) return known;
  const numbers = (factor.sort ?? areUnordered(labels, factor.name)) ? numbersOf(labels) : [];
  return range(0, size).sort((a, b) => numbers[a] - numbers[b] || 0);
}

/** The entries at the given positions of each axis; NaN where a position is -1. */
export function gathered({ shape, data }: Tensor, positions: number[][]): Tensor {
  const lengths = positions.map(({ length }) => length);
  const result = new Float64Array(entryCount(lengths));
  forEachEntry(lengths, (entry, index) => {
    let from = 0;
    for (let axis = 0; axis < shape.length && from >= 0; axis++) {
      const at = positions[axis][index[axis]];
      from = at < 0 ? -1 : from * shape[axis] + at;
    }
    result[entry] = from < 0 ? NaN : data[from];
  });
  return { shape: lengths, data: result };
}
