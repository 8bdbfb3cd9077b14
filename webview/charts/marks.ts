import * as Plot from "@observablehq/plot";
import { create } from "d3";

export interface Dot {
  at: number[];
  color: string;
  radius: number;
}

export interface Segment {
  from: number[];
  to: number[];
  color: string;
}

/** Above this many shapes, a mark is painted on a canvas. */
const MOST_ELEMENTS = 250;

type Paint = (context: CanvasRenderingContext2D, pixel: (at: number[]) => [number, number]) => void;

const painted = new WeakMap<object, { view: string; frame: SVGElement }>();

/** With a `subject`, the picture is kept for as long as that object and the view stay the same. */
function canvasMark(paint: Paint, subject?: Subject): Plot.RenderFunction {
  return (_index, { x, y }, _values, { width, height, marginLeft, marginRight, marginTop, marginBottom }) => {
    const [across, down] = [width - marginLeft - marginRight, height - marginTop - marginBottom];
    const view = [subject?.pose, across, down, devicePixelRatio, x?.(0), x?.(1), y?.(0), y?.(1)].join();
    const known = subject && painted.get(subject.of);
    if (known?.view === view) return known.frame;
    const frame = create("svg:foreignObject").attr("x", marginLeft).attr("y", marginTop);
    const canvas = frame
      .attr("width", across)
      .attr("height", down)
      .append<HTMLCanvasElement>("xhtml:canvas")
      .attr("width", across * devicePixelRatio)
      .attr("height", down * devicePixelRatio)
      .style("width", "100%");
    const context = canvas.node()?.getContext("2d") as CanvasRenderingContext2D;
    context.scale(devicePixelRatio, devicePixelRatio);
    paint(context, ([a, b]) => [x?.(a) - marginLeft, y?.(b) - marginTop]);
    if (subject) painted.set(subject.of, { view, frame: frame.node() as SVGElement });
    return frame.node() as SVGElement;
  };
}

/** What a picture that may be kept is of, and how that is turned. */
export interface Subject {
  of: object;
  pose: string;
}

export function dots(items: Dot[], subject?: Subject): Plot.Markish {
  if (items.length <= MOST_ELEMENTS) {
    const [fill, r] = [(d: Dot) => d.color, (d: Dot) => d.radius].map((value) => ({ value, scale: null }));
    return Plot.dot(items, { x: (d) => d.at[0], y: (d) => d.at[1], fill, r, sort: null, clip: true });
  }
  return canvasMark((context, pixel) => {
    for (const { at, color, radius } of items) {
      context.fillStyle = color;
      context.beginPath();
      context.arc(...pixel(at), radius, 0, 2 * Math.PI);
      context.fill();
    }
  }, subject);
}

/** Fills every crossing of the given columns and rows. A cell is one unit wide, or one pixel where that is more. */
export function crossings(columns: number[], rows: number[], color: string): Plot.Markish {
  return canvasMark((context, pixel) => {
    const spans = (nodes: number[], axis: number): number[][] =>
      nodes.map((node) => {
        const [from, to] = [-0.5, 0.5].map((side) => Math.round(pixel([node + side, node + side])[axis]));
        return [Math.min(from, to), Math.max(1, Math.abs(to - from))];
      });
    const { width, height } = context.canvas;
    context.fillStyle = color;
    for (const [left, size] of spans(columns, 0)) context.fillRect(left, 0, size, height);
    context.globalCompositeOperation = "destination-in";
    for (const [top, size] of spans(rows, 1)) context.rect(0, top, width, size);
    context.fill();
  });
}

export function segments(items: Segment[], strokeWidth: number, strokeOpacity = 1, subject?: Subject): Plot.Markish {
  if (items.length <= MOST_ELEMENTS) {
    return Plot.link(items, {
      x1: (d) => d.from[0],
      y1: (d) => d.from[1],
      x2: (d) => d.to[0],
      y2: (d) => d.to[1],
      stroke: { value: (d: Segment) => d.color, scale: null },
      strokeWidth,
      strokeOpacity,
      clip: true,
    });
  }
  return canvasMark((context, pixel) => {
    Object.assign(context, { lineWidth: strokeWidth, globalAlpha: strokeOpacity });
    for (const { from, to, color } of items) {
      context.strokeStyle = color;
      context.beginPath();
      context.moveTo(...pixel(from));
      context.lineTo(...pixel(to));
      context.stroke();
    }
  }, subject);
}
