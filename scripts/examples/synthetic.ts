import { normalSource, uniformSource } from "../../src/core/random";

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

export const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

export const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

export const numbered = (prefix: string, count: number): string[] =>
  times(count, (i) => `${prefix}-${String(i + 1).padStart(String(count).length, "0")}`);

export function sources(seed: number): { uniform: () => number; normal: () => number } {
  return { uniform: uniformSource(seed), normal: normalSource(seed + 1) };
}
