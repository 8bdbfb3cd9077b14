import { InputError } from "../../errors";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import type { Clock } from "./lattice";
import type { Learned } from "./learn";
import type { Reporting } from "./residual-gains";

/** Matrices are stored row by row. */
export interface SavedSpacetime {
  type: "spacetime";
  /** The factor along which the history ran, 0 or 1. */
  time: number;
  /** The history's first stamp and its step, in milliseconds; null where it had none. */
  stamps: { first: number; step: number } | null;
  /** The step, counted from the history's first, at which readings without stamps start. */
  start: number;
  /** Of the mean's waves, in cycles per step. */
  frequencies: number[];
  /** For each channel, its scale and its mean: a constant, then each wave's cosine and sine, by places. */
  channels: { scale: number; mean: Float64Array }[];
  /** Places × rank. */
  basis: Float64Array;
  /** For each band, its centre (1 is half a cycle per step), the lower triangle of its core, and each place's noise. */
  bands: { centre: number; core: Float64Array; noise: Float64Array }[];
  /** For each place, the share of steps at which it reports, and the weight of its error. */
  chances: Float64Array;
  weights: Float64Array;
}

export function savedSpacetime({
  time,
  clock,
  frequencies,
  means,
  scales,
  bands,
  chances,
  weights,
}: Spacetime): SavedSpacetime {
  const lower = ({ cols, data }: Matrix): Float64Array => data.filter((_, e) => e % cols <= e / cols);
  return {
    type: "spacetime",
    time,
    stamps: clock.stamps,
    start: clock.start,
    frequencies,
    channels: means.map(({ data }, c) => ({ scale: scales[c], mean: data })),
    basis: bands.basis.data,
    bands: bands.centres.map((centre, b) => ({
      centre,
      core: lower(bands.cores[b]),
      noise: bands.noise.data.slice(b * chances.length, (b + 1) * chances.length),
    })),
    chances,
    weights,
  };
}

function isSound({
  time,
  stamps,
  start,
  frequencies,
  channels,
  basis,
  bands,
  chances,
  weights,
}: SavedSpacetime): boolean {
  const holds = (values: unknown, length: number, least = -Infinity): boolean =>
    values instanceof Float64Array && values.length === length && values.every((x) => x > least && x < Infinity);
  if (![frequencies, channels, bands].every(Array.isArray) || !channels.length || !bands.length) return false;
  const size = chances?.length;
  const rank = basis?.length / size;
  return (
    [0, 1].includes(time) &&
    [start, ...frequencies, stamps ? stamps.first : 0].every(Number.isFinite) &&
    (!stamps || stamps.step > 0) &&
    Number.isInteger(rank) &&
    holds(basis, size * rank) &&
    holds(chances, size, 0) &&
    holds(weights, size, 0) &&
    channels.every((channel) => channel?.scale > 0 && holds(channel.mean, size * (1 + 2 * frequencies.length))) &&
    bands.every((band, b) => band?.centre > (bands[b - 1]?.centre ?? 0) && band.centre <= 1) &&
    bands.every(({ core, noise }) => holds(core, (rank * (rank + 1)) / 2) && holds(noise, size, 0))
  );
}

export function restoredSpacetime(given: SavedSpacetime): Spacetime {
  if (!isSound(given)) throw new InputError("the saved model is damaged. Run its study again, and save a new design.");
  const { time, stamps, start, frequencies, channels, basis, bands, chances, weights } = given;
  const [size, rank] = [chances.length, basis.length / chances.length];
  const symmetric = (lower: Float64Array): Matrix =>
    createMatrix(rank, rank, (i, j) => lower[(Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j)]);
  return {
    time,
    clock: { stamps, start },
    frequencies,
    means: channels.map(({ mean }) => ({ rows: mean.length / size, cols: size, data: mean })),
    scales: channels.map(({ scale }) => scale),
    bands: {
      centres: bands.map(({ centre }) => centre),
      basis: { rows: size, cols: rank, data: basis },
      cores: bands.map(({ core }) => symmetric(core)),
      noise: createMatrix(bands.length, size, (b, i) => bands[b].noise[i]),
    },
    chances,
    weights,
  };
}

/** All that a model knows. */
export interface Spacetime extends Learned, Reporting {
  /** The factor along which the history ran, 0 or 1. The other holds the places. */
  time: number;
  clock: Clock;
}
