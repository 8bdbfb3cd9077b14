import * as Plot from "@observablehq/plot";
import { extent, max, maxIndex } from "d3";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Slider } from "../parts";
import { Button } from "../toolkit";
import { Chart, type ChartProps, type Pointer } from "./chart";
import { colors } from "./legend";
import { shortened } from "./ticks";

/** Takes a position to the plot's x and y. */
export type Project = (position: number[]) => number[];

interface SceneProps extends Pick<ChartProps, "title" | "legend" | "ramp"> {
  /** The coordinates' names: one for a timeline, none for a force layout, three for a view that rotates. */
  axes: string[];
  /** The positions that must fit. */
  positions: number[][];
  /** The true length of a unit of x, in units of y. */
  aspect?: number;
  /** A timeline's ticks, for the stretch on show. */
  ticks?(from: number, to: number, length: number): Plot.ScaleOptions;
  marks(project: Project): Plot.Markish[];
  describe?(pointer: Pointer, project: Project): string | undefined;
  onPick?(pointer: Pointer, project: Project): void;
}

/** `dx` and `dy` are in pixels, and the angles in degrees. */
const HOME = { zoom: 1, dx: 0, dy: 0, turn: 25, tilt: 10 };
const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** An orthographic view of the unit ball, with the longest side upright. */
function rotation(middle: number[], spans: number[], radius: number, turn: number, tilt: number): Project {
  const up = maxIndex(spans);
  const [a, b] = [turn, tilt].map((degrees) => (degrees * Math.PI) / 180);
  return (position) => {
    const [x, y, z] = [(up + 2) % 3, up, (up + 1) % 3].map((c) => (position[c] - middle[c]) / radius);
    const depth = z * Math.cos(a) - x * Math.sin(a);
    return [x * Math.cos(a) + z * Math.sin(a), y * Math.cos(b) - depth * Math.sin(b)];
  };
}

/** The directions of the three axes, in the lower left corner. */
function triad(axes: string[], project: Project, middle: number[], radius: number): Plot.Markish[] {
  return axes.flatMap((name, c) => {
    const [x, y] = project(middle.with(c, middle[c] + radius));
    const length = 26 * Math.hypot(x, y);
    const reach = 26 + (26 * 10) / (length || 1);
    const corner = { frameAnchor: "bottom-left", dx: 50 + reach * x, dy: -50 - reach * y } as const;
    const shaft = { length, rotate: (Math.atan2(x, y) * 180) / Math.PI };
    return [
      Plot.vector([0], { ...corner, ...shaft, dx: 50, dy: -50, anchor: "start", stroke: colors.grey }),
      Plot.text([shortened(name, 8)], { ...corner, textAnchor: "middle", lineAnchor: "middle" }),
    ];
  });
}

/** Positions in one, two or three dimensions, at their true aspect, to zoom and to pan or rotate. */
export function Scene({ axes, positions, aspect = 1, ticks, marks, describe, onPick, ...chart }: SceneProps): VNode {
  const [view, setView] = useState(HOME);
  const [line, plane, solid] = [1, 2, 3].map((count) => axes.length === count);
  const bounds = positions[0].map((_, c) => extent(positions, (position) => position[c]) as [number, number]);
  const middle = bounds.map(([low, high]) => (low + high) / 2);
  const spans = bounds.map(([low, high]) => high - low);
  const radius = (solid && max(positions, (p) => Math.hypot(...p.map((value, c) => value - middle[c])))) || 1;
  const project: Project = solid ? rotation(middle, spans, radius, view.turn, view.tilt) : (position) => position;
  const zoomBy = (factor: number, [x, y] = [0, 0]): void =>
    setView((old) => {
      const zoom = clamp(old.zoom * factor, 1, 500);
      const grown = zoom / old.zoom;
      return { ...old, zoom, dx: x + (old.dx - x) * grown, dy: y + (old.dy - y) * grown };
    });
  const options = (width: number): Plot.PlotOptions => {
    const margins = { marginLeft: plane ? 62 : 1, marginRight: plane ? 16 : 1, marginTop: 8 };
    const marginBottom = line || plane ? 38 : 4;
    const across = width - margins.marginLeft - margins.marginRight;
    const down = line ? 90 : Math.min(340, across);
    const [[x, y], [wide, tall]] = [solid ? [0, 0] : middle, solid ? [2, 2] : spans];
    const unit = (Math.max((wide * aspect) / (across - 24), tall / (down - 24)) || 1) / view.zoom;
    const xDomain = [-1, 1].map((side) => x + (((side * across) / 2 - view.dx) * unit) / aspect);
    const yDomain = [-1, 1].map((side) => (line ? 1.4 * side : y + ((side * down) / 2 + view.dy) * unit));
    return {
      ...margins,
      marginBottom,
      height: down + margins.marginTop + marginBottom,
      x: {
        domain: xDomain,
        ...(line || plane ? { label: axes[0], ...ticks?.(xDomain[0], xDomain[1], across) } : { axis: null }),
      },
      y: { domain: yDomain, ...(plane ? { label: axes[1] } : { axis: null }) },
      marks: [Plot.frame({ strokeOpacity: 0.3 }), marks(project), solid ? triad(axes, project, middle, radius) : []],
    };
  };
  return (
    <div>
      <Chart
        {...chart}
        options={options}
        describe={(pointer) => describe?.(pointer, project)}
        onPick={(pointer) => onPick?.(pointer, project)}
        onDrag={(dx, dy) =>
          setView((old) =>
            solid
              ? { ...old, turn: (old.turn + dx / 2 + 360) % 360, tilt: clamp(old.tilt + dy / 2, -90, 90) }
              : { ...old, dx: old.dx + dx, dy: old.dy + dy },
          )
        }
        onZoom={(factor, { x, y, plot }) => {
          const [across, down] = (["x", "y"] as const).map((name) => [...(plot.scale(name)?.range ?? [])]);
          zoomBy(factor, [x - (across[0] + across[1]) / 2, y - (down[0] + down[1]) / 2]);
        }}
      />
      <div class="row chart-controls">
        <Button onClick={() => zoomBy(1.6)}>Zoom In</Button>
        <Button onClick={() => zoomBy(1 / 1.6)}>Zoom Out</Button>
        <Button onClick={() => setView(HOME)}>Reset</Button>
        {solid &&
          (["turn", "tilt"] as const).map((angle) => (
            <Slider
              key={angle}
              {...(angle === "turn" ? { label: "Turn", max: 360 } : { label: "Tilt", min: -90, max: 90 })}
              text={`${Math.round(view[angle])}°`}
              value={view[angle]}
              onChange={(degrees) => setView({ ...view, [angle]: degrees })}
            />
          ))}
      </div>
    </div>
  );
}
