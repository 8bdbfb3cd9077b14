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
