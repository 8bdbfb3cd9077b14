import { isStream, type Stream, streamGrid } from "../stream";
import { entryCount, forEachEntry, range, takeGrid, type Tensor } from "../tensor";

/** Which entries are measured. */
export interface Schedule {
  /** For each factor, the nodes that are ever measured, ascending. Without a rotation, their whole grid is. */
  selected: number[][];
  rotation: Rotation | null;
}

/** Places that take turns: at the k-th selected node of `time`, the nodes `panels[k % panels.length]` of `place`. */
export interface Rotation {
  time: number;
  place: number;
  panels: number[][];
}

/** Cells that lie outside the domain: a flag for each combination of the nodes of `axes`. */
export interface Outside {
  axes: number[];
  flags: Uint8Array;
}

/** A set of entries. An entry belongs to it if the keys of its nodes sum to a place of `table` that holds 1. */
export interface Membership {
  keys: Int32Array[];
  table: Uint8Array;
}

/** A key that no others make up for. */
const NEVER = -(2 ** 27);

/** The entries that a schedule measures, on factors of the given sizes. */
export function membership({ selected, rotation }: Schedule, sizes: readonly number[]): Membership {
  const places = rotation ? sizes[rotation.place] : 1;
  const keys = selected.map((nodes, f) => {
    const own = new Int32Array(sizes[f]).fill(NEVER);
    nodes.forEach((node, at) => {
      own[node] = f === rotation?.time ? (at % rotation.panels.length) * places : f === rotation?.place ? node : 0;
    });
    return own;
  });
  const table = new Uint8Array(places * (rotation?.panels.length ?? 1));
  (rotation?.panels ?? [[0]]).forEach((panel, turn) => panel.forEach((node) => (table[turn * places + node] = 1)));
  return { keys, table };
}

export function isOutside(outside: Outside | null, sizes: readonly number[], nodes: ArrayLike<number>): boolean {
  return outside?.flags[outside.axes.reduce((cell, f) => cell * sizes[f] + nodes[f], 0)] === 1;
}

/** Visits the grid of the selected nodes, and says of each entry whether it is measured. `nodes` is reused between calls. */
export function forEachSelected(
  schedule: Schedule,
  sizes: readonly number[],
  outside: Outside | null,
  visit: (entry: number, nodes: Int32Array, measured: boolean) => void,
): void {
  const { selected } = schedule;
  const { keys, table } = membership(schedule, sizes);
  const nodes = new Int32Array(selected.length);
  forEachEntry(
    selected.map(({ length }) => length),
    (entry, index) => {
      let key = 0;
      for (let f = 0; f < nodes.length; f++) key += keys[f][(nodes[f] = selected[f][index[f]])];
      visit(entry, nodes, table[key] === 1 && !isOutside(outside, sizes, nodes));
    },
  );
}

/** The number of entries measured, per channel. */
export function sampleCount(schedule: Schedule, sizes: readonly number[], outside: Outside | null): number {
  if (!schedule.rotation && !outside) return entryCount(schedule.selected.map(({ length }) => length));
  let count = 0;
  forEachSelected(schedule, sizes, outside, (_, __, measured) => (count += Number(measured)));
  return count;
}

/** The values that a schedule measures, on the grid of its selected nodes; NaN where it is not that entry's turn. */
export function sample(values: Tensor | Stream, schedule: Schedule): Tensor {
  const grid = isStream(values) ? streamGrid(values, schedule.selected) : takeGrid(values, schedule.selected);
  const channels = grid.shape[grid.shape.length - 1];
  if (!schedule.rotation) return grid;
  forEachSelected(schedule, values.shape, null, (entry, _, measured) => {
    if (!measured) grid.data.fill(NaN, entry * channels, (entry + 1) * channels);
  });
  return grid;
}

/** The middles of equal runs of `every` steps; at least one. */
export function stepsAt(every: number, steps: number): number[] {
  const count = Math.max(1, Math.floor(steps / every + 1e-9));
  return range(0, count).map((k) => Math.min(steps - 1, Math.floor((k + 0.5) * every)));
}
