import type { Design } from "../study/design";
import type { Axis } from "./protocol";

/** At most `most` indices below `size`, evenly spread, with the first and the last among them. */
export function spread(size: number, most: number): number[] {
  const length = Math.min(size, most);
  return Array.from({ length }, (_, i) => (i && Math.round((i * (size - 1)) / (length - 1))) || 0);
}

/** Cuts `size` indices into at most `most` runs of one length, but for the last. */
export function blocks(size: number, most: number): { length: number; starts: number[] } {
  const length = Math.ceil(size / most);
  return { length, starts: Array.from({ length: Math.ceil(size / length) }, (_, i) => i * length) };
}

/** A number short enough to send, or null for what JSON cannot hold. */
export function brief(value: number): number | null {
  return Number.isFinite(value) ? +value.toPrecision(6) : null;
}

/** A node's label, or else its index in the data, history included. */
export function nodeKey({ factors, result }: Design, factor: number, node: number): string | number {
  return factors[factor].labels?.[node] ?? node + result.factors[factor].offset;
}

export function axisOf(design: Design, factor: number, nodes: number[]): Axis {
  const labels = nodes.map((node) => String(nodeKey(design, factor, node)));
  return { name: design.factors[factor].name, nodes, labels };
}
