import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import type { Axis, Values } from "../../src/views/protocol";
import { figure } from "../text";
import { Chart, type Pointer } from "./chart";
import { labelledScale, marginFor } from "./ticks";

interface HeatMapProps {
  title: string;
  rows: Axis;
  cols: Axis;
  values: Values;
  color: Plot.ScaleOptions;
  /** Drawn on top. Cell (i, j) is centred on x = j, y = i. */
  marks?: Plot.Markish[];
  /** More to say about a cell, on hover. */
  detail?(cell: number): string;
  onPick?(row: number, col: number): void;
}

const byPlace = (axis: Axis): Axis => ({ ...axis, nodes: axis.nodes.map((_, place) => place) });

/** Cells without a value are left blank. */
export function HeatMap({ title, rows, cols, values, color, marks = [], detail, onPick }: HeatMapProps): VNode {
  const [across, down] = [cols.nodes.length, rows.nodes.length];
  const cellAt = ({ x, y, plot }: Pointer): [number, number] | null => {
    const [row, col] = [plot.scale("y")?.invert?.(y), plot.scale("x")?.invert?.(x)].map(Math.round);
    return row >= 0 && row < down && col >= 0 && col < across ? [row, col] : null;
  };
  const marginLeft = marginFor(rows);
  const inner = Math.max(40, Math.min(210, down * 24));
  const box = { x1: -0.5, x2: across - 0.5, y1: -0.5, y2: down - 0.5 };
  return (
    <Chart
      title={title}
      ramp={color}
      options={(width) => ({
        height: inner + 48,
        marginLeft,
        marginRight: 12,
        color,
        x: labelledScale(byPlace(cols), width - marginLeft - 12),
        y: { ...labelledScale(byPlace(rows), inner, 20), reverse: true },
        marks: [
          Plot.raster(values, { width: across, height: down, ...box, imageRendering: "pixelated" }),
          Plot.frame({ strokeOpacity: 0.3 }),
          ...marks,
        ],
      })}
      describe={(pointer) => {
        const [row, col] = cellAt(pointer) ?? [];
        if (row === undefined || col === undefined) return undefined;
        const cell = row * across + col;
        const where = [rows.name && `${rows.name}: ${rows.labels[row]}`, `${cols.name}: ${cols.labels[col]}`];
        return [...where, `${color.label}: ${figure(values[cell])}`, detail?.(cell)].filter(Boolean).join("\n");
      }}
      onPick={(pointer) => {
        const cell = cellAt(pointer);
        if (cell) onPick?.(...cell);
      }}
    />
  );
}
