import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { FONT_SIZE, type KeyEntry, keyOf, rampOf } from "./legend";
import { saveChart } from "./save";

/** The pointer, in the pixels of a plot. */
export interface Pointer {
  x: number;
  y: number;
  plot: Plot.Plot;
}

export interface ChartProps {
  title: string;
  options(width: number): Plot.PlotOptions;
  legend?: KeyEntry[];
  ramp?: Plot.ScaleOptions;
  /** What to say about the thing under the pointer. */
  describe?(pointer: Pointer): string | undefined;
  onPick?(pointer: Pointer): void;
  onDrag?(dx: number, dy: number): void;
  onZoom?(factor: number, pointer: Pointer): void;
}

const REACH = 16;
const CLICK_SLOP = 4;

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

function draw(options: Plot.PlotOptions, width: number): SVGSVGElement & Plot.Plot {
  return Plot.plot({
    width,
    height: 240,
    marginLeft: 68,
    marginRight: 24,
    marginTop: 10,
    marginBottom: 38,
    style: { fontSize: `${FONT_SIZE}px`, fontFamily: "inherit" },
    ...options,
    x: { labelAnchor: "center", labelArrow: "none", ...options.x },
    y: { labelAnchor: "center", labelArrow: "none", ...options.y },
  }) as SVGSVGElement & Plot.Plot;
}

/** A plot that fits its width, with a legend, a tip on hover and buttons that save it. */
export function Chart({ title, options, legend, ramp, describe, onPick, onDrag, onZoom }: ChartProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const tip = useRef<HTMLDivElement>(null);
  const plot = useRef<(SVGSVGElement & Plot.Plot) | null>(null);
  const dragged = useRef(0);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const observer = new ResizeObserver(() => requestAnimationFrame(() => setWidth(element.clientWidth)));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (!width) return;
    plot.current = draw(options(width), width);
    const keys = [legend && keyOf(legend, width), ramp && rampOf(ramp, width)].flatMap((part) => part ?? []);
    box.current?.replaceChildren(...keys, plot.current);
  });
  const pointerOf = ({ clientX, clientY }: MouseEvent): Pointer => {
    const drawn = plot.current as SVGSVGElement & Plot.Plot;
    const { left, top } = drawn.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top, plot: drawn };
  };
  const say = (event: MouseEvent, text = ""): void => {
    const element = tip.current as HTMLElement;
    element.textContent = text;
    element.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - element.offsetWidth - 20))}px`;
    element.style.top = `${Math.min(event.clientY + 14, innerHeight - element.offsetHeight)}px`;
  };
  return (
    <figure>
      <figcaption>
        <h3>{title}</h3>
        {(["svg", "png"] as const).map((format) => (
          <button
            key={format}
            class="link"
            aria-label={`Save "${title}" as ${format.toUpperCase()}`}
            onClick={() => saveChart(title, box.current as HTMLElement, format)}
          >
            {format.toUpperCase()}
          </button>
        ))}
      </figcaption>
      <div
        ref={box}
        class={onDrag ? "chart movable" : "chart"}
        role="img"
        aria-label={title}
        onPointerDown={(event) => {
          dragged.current = 0;
          event.currentTarget.setPointerCapture(event.pointerId);
        }}
        onPointerMove={(event) => {
          say(event, event.buttons ? "" : describe?.(pointerOf(event)));
          if (!event.buttons) return;
          dragged.current += Math.hypot(event.movementX, event.movementY);
          if (dragged.current > CLICK_SLOP) onDrag?.(event.movementX, event.movementY);
        }}
        onPointerLeave={(event) => say(event)}
        onClick={(event) => {
          say(event);
          if (dragged.current <= CLICK_SLOP) onPick?.(pointerOf(event));
        }}
        onWheel={(event) => {
          if (!onZoom || !(event.ctrlKey || event.metaKey)) return;
          event.preventDefault();
          onZoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, pointerOf(event));
        }}
      />
      <div ref={tip} class="tip" role="tooltip" />
    </figure>
  );
}
