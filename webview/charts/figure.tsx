import type { ComponentChildren, RefObject, VNode } from "preact";
import { useRef } from "preact/hooks";
import { type KeyEntry, Legend } from "./legend";
import type { Ramp } from "./ramp";
import { saveChart } from "./save";

/** What a picture says of itself. */
export interface Caption {
  title: string;
  legend?: (KeyEntry | false | null | undefined)[];
  ramp?: Ramp;
}

/** A place in a picture, in its pixels. */
export type Point = [x: number, y: number];

export interface Gestures {
  /** What to say about the thing under the pointer, which is null when the pointer has left. */
  onHover?(point: Point | null): string | undefined;
  onPick?(point: Point): void;
  /** Called as the pointer moves, and once more with `done`. */
  onDrag?(drag: { from: Point; to: Point; step: Point; shift: boolean; done: boolean }): void;
  onZoom?(factor: number, point: Point): void;
}

const CLICK_SLOP = 4;

/** A picture with its title and legend, a tip on hover, and buttons that save it. */
export function Figure(
  props: Caption &
    Gestures & {
      picture: RefObject<HTMLDivElement | null>;
      width: number;
      tools?: ComponentChildren;
      children?: ComponentChildren;
    },
): VNode {
  const { title, legend = [], ramp, picture, width, tools, children, onHover, onPick, onDrag, onZoom } = props;
  const whole = useRef<HTMLDivElement>(null);
  const tip = useRef<HTMLDivElement>(null);
  const press = useRef<{ from: Point; last: Point; shift: boolean; moved: boolean } | null>(null);
  const entries = legend.filter((entry) => !!entry);
  const pointOf = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = (picture.current as HTMLElement).getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const say = (event: MouseEvent, text = ""): void => {
    const element = tip.current as HTMLElement;
    element.textContent = text;
    element.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - element.offsetWidth - 20))}px`;
    element.style.top = `${Math.min(event.clientY + 14, innerHeight - element.offsetHeight)}px`;
  };
  const drag = (event: PointerEvent, done: boolean): void => {
    if (!press.current) return;
    const { from, last, shift } = press.current;
    const to = pointOf(event);
    press.current.moved ||= Math.hypot(to[0] - from[0], to[1] - from[1]) > CLICK_SLOP;
    if (!press.current.moved) return done ? onPick?.(to) : undefined;
    press.current.last = to;
    onDrag?.({ from, to, step: [to[0] - last[0], to[1] - last[1]], shift, done });
  };
  return (
    <figure>
      <figcaption>
        <h3>{title}</h3>
        {tools}
        {(["svg", "png"] as const).map((format) => (
          <button
            key={format}
            class="link"
            aria-label={`Save "${title}" as ${format.toUpperCase()}`}
            onClick={() => saveChart(title, whole.current as HTMLElement, format)}
          >
            {format.toUpperCase()}
          </button>
        ))}
      </figcaption>
      <div ref={whole} class="chart">
        {width > 0 && (entries.length > 0 || ramp) && <Legend entries={entries} ramp={ramp} width={width} />}
        <div
          ref={picture}
          class={onDrag ? "movable" : undefined}
          role="img"
          aria-label={title}
          onPointerDown={(event) => {
            if (event.button) return;
            press.current = { from: pointOf(event), last: pointOf(event), shift: event.shiftKey, moved: false };
            event.currentTarget.setPointerCapture(event.pointerId);
            say(event);
          }}
          onPointerMove={(event) => (press.current ? drag(event, false) : say(event, onHover?.(pointOf(event))))}
          onPointerUp={(event) => {
            drag(event, true);
            press.current = null;
          }}
          onPointerCancel={() => (press.current = null)}
          onPointerLeave={(event) => say(event, onHover?.(null))}
          onWheel={(event) => {
            if (!onZoom || !(event.ctrlKey || event.metaKey)) return;
            event.preventDefault();
            onZoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, pointOf(event));
          }}
        >
          {children}
        </div>
      </div>
      <div ref={tip} class="tip" role="tooltip" />
    </figure>
  );
}
