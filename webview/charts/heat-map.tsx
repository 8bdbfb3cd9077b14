import * as Plot from "@observablehq/plot";
import { create } from "d3";
import type { VNode } from "preact";
import { cellOf } from "../../src/views/reduce";
import type { Labelled, Picture } from "../../src/views/shown";
import { nameOf, reading } from "../text";
import { Chart, type Pointer } from "./chart";
import type { Caption } from "./figure";
import { canvasOf, pixelsOf, type Ramp } from "./ramp";
import { marginFor, nodeScale, power } from "./ticks";

interface HeatMapProps extends Omit<Caption, "ramp"> {
  /** Null for a picture of one row. */
  rows: Labelled | null;
  cols: Labelled;
  picture: Picture;
  ramp: Ramp;
  /** The most pixels that the rows may take. */
  tallest?: number;
  /** Drawn on top. The entry of nodes i and j is centred on x = j, y = i. */
  marks?: Plot.Markish[];
  /** What to say about a cell on hover, in place of its value. */
  detail?(cell: number): string;
  onPick?(row: number, col: number): void;
}

/** Stretches a picture over the plot's frame. */
function stretched({ values, width }: Picture, ramp: Ramp): Plot.RenderFunction {
  return (_index, _scales, _values, { marginLeft, marginRight, marginTop, marginBottom, ...size }) =>
    create("svg:image")
      .attr("x", marginLeft)
      .attr("y", marginTop)
      .attr("width", size.width - marginLeft - marginRight)
      .attr("height", size.height - marginTop - marginBottom)
      .attr("preserveAspectRatio", "none")
      .attr("image-rendering", "pixelated")
      .attr("href", canvasOf(pixelsOf(ramp, values), width).toDataURL())
      .node() as SVGElement;
}

/** Cells without a value are left blank. With a legend, the colours need no scale. */
export function HeatMap(props: HeatMapProps): VNode {
  const { rows, cols, picture, ramp, tallest = 210, marks = [], detail, onPick, ...caption } = props;
  const down = rows?.size ?? 1;
  const nodesAt = ({ x, y, plot }: Pointer): [number, number] | null => {
    const [row, col] = [plot.scale("y")?.invert?.(y), plot.scale("x")?.invert?.(x)].map(Math.round);
    return row >= 0 && row < down && col >= 0 && col < cols.size ? [row, col] : null;
  };
  const inner = Math.max(36, Math.min(tallest, down * 22));
  return (
    <Chart
      {...caption}
      ramp={caption.legend ? undefined : ramp}
      drawnFrom={[picture, tallest]}
      options={(width) => {
        const y = rows ? nodeScale(rows, inner, 13) : { domain: [-0.5, 0.5], ticks: [], label: null };
        const marginLeft = marginFor(y);
        return {
          height: inner + 42,
          marginLeft,
          marginRight: 16,
          marginTop: 4,
          x: nodeScale(cols, width - marginLeft - 16),
          y: { ...y, reverse: true },
          marks: [stretched(picture, ramp), Plot.frame({ strokeOpacity: 0.3 }), ...marks],
        };
      }}
      describe={(pointer) => {
        const [row, col] = nodesAt(pointer) ?? [];
        if (row === undefined || col === undefined) return undefined;
        const { height, width, values } = picture;
        const cell = cellOf(row, down, height) * width + cellOf(col, cols.size, width);
        const value = ramp.log ? power(values[cell]) : reading(values[cell], ramp.domain[1] - ramp.domain[0]);
        const where = [rows && `${rows.name}: ${nameOf(rows, row)}`, `${cols.name}: ${nameOf(cols, col)}`];
        return [...where, detail?.(cell) ?? `${ramp.label}: ${value}`].filter(Boolean).join("\n");
      }}
      onPick={(pointer) => {
        const nodes = nodesAt(pointer);
        if (nodes) onPick?.(...nodes);
      }}
    />
  );
}
