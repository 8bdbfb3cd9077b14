import * as Plot from "@observablehq/plot";
import { create } from "d3";

/** Okabe and Ito's colours, which stay apart under colour blindness, on light and dark backgrounds. */
export const colors = { blue: "#2b8fd6", orange: "#e69f00", red: "#d55e00", green: "#009e73", grey: "#8c8c8c" };

export const FONT_SIZE = 11;
/** A generous mean width of a character, for leaving room. */
export const CHARACTER = 6.6;

const glyphs = {
  dot: { d: "M8,-4a4,4 0 1 0 0.01,0z", filled: true },
  speck: { d: "M8,-2.5a2.5,2.5 0 1 0 0.01,0z", filled: true },
  band: { d: "M0,-5h16v10h-16z", filled: true },
  ring: { d: "M8,-5a5,5 0 1 0 0.01,0z", filled: false },
  cross: { d: "M4,-4l8,8m0,-8l-8,8", filled: false },
  line: { d: "M0,0h16", filled: false },
  dashes: { d: "M0,0h4m2,0h4m2,0h4", filled: false },
};

export type KeyEntry = [text: string, color: string, glyph: keyof typeof glyphs];

/** A legend drawn as SVG, so that it is saved with its chart. */
export function keyOf(entries: KeyEntry[], width: number): SVGSVGElement {
  const svg = create("svg").attr("font-size", FONT_SIZE).attr("fill", "currentColor");
  let [x, y] = [0, 9];
  for (const [text, color, glyph] of entries) {
    const length = 30 + text.length * CHARACTER;
    if (x && x + length > width) [x, y] = [0, y + 18];
    const entry = svg.append("g").attr("transform", `translate(${x},${y})`);
    const { d, filled } = glyphs[glyph];
    entry
      .append("path")
      .attr("d", d)
      .attr("fill", filled ? color : "none")
      .attr("fill-opacity", glyph === "band" ? 0.35 : 1)
      .attr("stroke", filled ? "none" : color)
      .attr("stroke-width", 2);
    entry.append("text").attr("x", 21).attr("dy", "0.32em").text(text);
    x += length;
  }
  return svg
    .attr("width", width)
    .attr("height", y + 9)
    .node() as SVGSVGElement;
}

export function rampOf(color: Plot.ScaleOptions, width: number): SVGSVGElement {
  return Plot.legend({
    color,
    width: Math.min(width, 280),
    marginLeft: 16,
    marginRight: 16,
    ticks: 4,
    style: { fontSize: `${FONT_SIZE}px`, fontFamily: "inherit" },
  }) as SVGSVGElement;
}
