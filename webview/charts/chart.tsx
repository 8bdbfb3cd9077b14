import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useRoom } from "../hooks";
import { useTheme } from "../theme";
import { type Caption, Figure, type Point } from "./figure";
import { FONT_SIZE } from "./text-width";

/** The pointer, in the pixels of a plot. */
export interface Pointer {
  x: number;
  y: number;
  plot: Plot.Plot;
}

interface ChartProps extends Caption {
  options(width: number, below: number): Plot.PlotOptions;
  /** Where given, the plot is drawn anew only when one of these changes. */
  drawnFrom?: unknown[];
  /** A value of x at which a line stands. Moving it does not redraw the plot. */
  cursor?: number;
  /** What to say about the thing under the pointer. */
  describe?(pointer: Pointer): string | undefined;
  onPick?(pointer: Pointer): void;
}

const REACH = 16;

/** The item within reach of the pointer. Without a second coordinate, only x counts. */
export function nearest<T>(items: T[], { x, y, plot }: Pointer, place: (item: T) => number[]): T | undefined {
  const [across, up] = [plot.scale("x"), plot.scale("y")];
  let best: T | undefined;
  let least = REACH;
  for (const item of items) {
    const [a, b] = place(item);
    const distance = Math.hypot(across?.apply(a) - x, b === undefined ? 0 : up?.apply(b) - y);
    if (distance < least) [best, least] = [item, distance];
  }
  return best;
}

function draw(options: Plot.PlotOptions, width: number): Element & Plot.Plot {
  return Plot.plot({
    width,
    height: 240,
    marginLeft: 60,
    marginRight: 24,
    marginTop: 10,
    marginBottom: 38,
    style: { fontSize: `${FONT_SIZE}px`, fontFamily: "inherit" },
    ...options,
    x: { labelAnchor: "center", labelArrow: "none", ...options.x },
    y: { labelAnchor: "center", labelArrow: "none", ...options.y },
  });
}

/** A plot that fits its width. */
export function Chart({ options, drawnFrom, cursor, describe, onPick, ...caption }: ChartProps): VNode {
  const picture = useRef<HTMLDivElement>(null);
  const holder = useRef<HTMLDivElement>(null);
  const line = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot.Plot | null>(null);
  const { width, below } = useRoom(picture);
  const theme = useTheme();
  useLayoutEffect(
    () => void (width && holder.current?.replaceChildren((plot.current = draw(options(width, below), width)))),
    drawnFrom && [width, below, theme, ...drawnFrom],
  );
  useLayoutEffect(() => {
    if (!line.current || !plot.current) return;
    const [bottom, top] = plot.current.scale("y")?.range ?? [];
    const left = plot.current.scale("x")?.apply(cursor);
    Object.assign(line.current.style, { left: `${left}px`, top: `${top}px`, height: `${bottom - top}px` });
  });
  const pointerAt = ([x, y]: Point): Pointer => ({ x, y, plot: plot.current as Plot.Plot });
  return (
    <Figure
      {...caption}
      picture={picture}
      width={width}
      onHover={(point) => (point ? describe?.(pointerAt(point)) : undefined)}
      onPick={(point) => onPick?.(pointerAt(point))}
    >
      <div ref={holder} />
      {cursor !== undefined && <div ref={line} class="cursor" />}
    </Figure>
  );
}
