/** At most `most` indices below `size`, evenly spread, with the first and the last among them. */
export function spread(size: number, most: number): number[] {
  const length = Math.min(size, most);
  return Array.from({ length }, (_, i) => (i && Math.round((i * (size - 1)) / (length - 1))) || 0);
}

/** The cell that holds a node, where `cells` share out `size` nodes evenly. */
export function cellOf(node: number, size: number, cells: number): number {
  return Math.floor((node * cells) / size);
}

/** The first node of such a cell. */
export function firstOf(cell: number, size: number, cells: number): number {
  return Math.ceil((cell * size) / cells);
}

/** The most values in one film. A longer signal comes in several, as the slider reaches them. */
const FILM_VALUES = 300_000;

export function stepsPerFilm(nodes: number): number {
  return Math.max(1, Math.floor(FILM_VALUES / nodes));
}
