import {
  interpolateBlues,
  interpolateInferno,
  interpolateLab,
  interpolateOrRd,
  interpolateRdBu,
  interpolateViridis,
  piecewise,
  rgb,
} from "d3";
import type { Theme } from "../theme";

/** A colour scale. Values beyond its domain take the colour of its end. */
export interface Ramp {
  label: string;
  domain: [number, number];
  colorAt(share: number): string;
  log?: boolean;
}

const darkSigned = piecewise(interpolateLab, ["#9fd3ff", "#2f7fc1", "#3a3a3e", "#c8551b", "#ffc490"]);
const darkDeviation = piecewise(interpolateLab, ["#2a2d3a", "#5b53a6", "#b48ce0", "#f5e6ff"]);
const lightDeviation = piecewise(interpolateLab, [interpolateBlues(0.03), "#b4b1dc", "#7a5bb0", "#3b1268"]);

/** Each scale but that of values begins near the background's lightness, so that "little" is faint in every theme. */
const schemes: Record<"value" | "size" | "signed" | "deviation", Record<"light" | "dark", Ramp["colorAt"]>> = {
  value: { light: (t) => interpolateViridis(t), dark: (t) => interpolateViridis(0.08 + 0.92 * t) },
  size: { light: (t) => interpolateOrRd(0.04 + 0.9 * t), dark: (t) => interpolateInferno(0.14 + 0.78 * t) },
  signed: { light: (t) => interpolateRdBu(1 - t), dark: darkSigned },
  deviation: { light: lightDeviation, dark: darkDeviation },
};

export function rampOf(scheme: keyof typeof schemes, { dark }: Theme, label: string, [low, high]: number[]): Ramp {
  const domain: Ramp["domain"] = high > low ? [low, high] : [low || 0, (low || 0) + 1];
  return { label, domain, colorAt: schemes[scheme][dark ? "dark" : "light"] };
}

/** A value's place in the domain, from 0 to 1; NaN for no value. */
export function shareOf({ domain: [low, high], log }: Ramp, value: number): number {
  const share = log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  return Math.max(0, Math.min(1, share));
}

/** A colour as the four bytes of a canvas's pixel. */
export function packed(color: string): number {
  const { r, g, b } = rgb(color).clamp();
  return new Uint32Array(Uint8Array.of(r, g, b, 255).buffer)[0];
}

const tables = new WeakMap<Ramp["colorAt"], Uint32Array>();

/** The pixel of each value. Where there is no value it is clear. */
export function pixelsOf(ramp: Ramp, values: ArrayLike<number>): Uint32Array {
  const table = tables.get(ramp.colorAt) ?? new Uint32Array(256).map((_, i) => packed(ramp.colorAt(i / 255)));
  tables.set(ramp.colorAt, table);
  const pixels = new Uint32Array(values.length);
  for (let i = 0; i < values.length; i++) pixels[i] = table[Math.round(255 * shareOf(ramp, values[i]))] ?? 0;
  return pixels;
}

/** A canvas that holds pixels row by row. */
export function canvasOf(pixels: Uint32Array, width: number): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement("canvas"), { width, height: pixels.length / width });
  canvas.getContext("2d")?.putImageData(imageOf(pixels, width), 0, 0);
  return canvas;
}

export function imageOf(pixels: Uint32Array, width: number): ImageData {
  return new ImageData(new Uint8ClampedArray(pixels.buffer as ArrayBuffer), width);
}
