import type { ComponentChildren, RefObject, VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { type Caption, Figure, type Gestures, type Point } from "../charts/figure";
import { FONT_SIZE } from "../charts/text-width";
import { useRoom } from "../hooks";
import { Link, Slider } from "../parts";
import { colors, useTheme } from "../theme";
import { type Extent, HOME, type Pose, type Viewport, viewportOf } from "./viewport";

export interface Stage {
  picture: RefObject<HTMLDivElement | null>;
  solid: boolean;
  /** Null until the page is laid out. */
  viewport: Viewport | null;
  pose: Pose;
  move(change: (old: Pose) => Partial<Pose>): void;
}

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** Room for a scene. Without a height of its own, it reaches down to the foot of the first screen. */
export function useStage(extent: Extent, ownHeight?: number): Stage {
  const picture = useRef<HTMLDivElement>(null);
  const { width, below } = useRoom(picture);
  const [pose, setPose] = useState(HOME);
  const height = Math.round(Math.min(ownHeight ?? Math.max(320, below - 14), 1.15 * width));
  const viewport = useMemo(
    () => (width ? viewportOf(extent, pose, width, height) : null),
    [extent, pose, width, height],
  );
  const move: Stage["move"] = (change) =>
    setPose((old) => {
      const next = { ...old, ...change(old) };
      const [across, down] = [width, height].map((side) => (side * (next.zoom - 0.7)) / 2);
      return { ...next, dx: clamp(next.dx, -across, across), dy: clamp(next.dy, -down, down) };
    });
  return { picture, solid: extent.middle.length === 3, viewport, pose, move };
}

interface SceneProps extends Caption, Pick<Gestures, "onHover" | "onPick"> {
  stage: Stage;
  /** Called with the corners of a box that was dragged out. */
  onBox?(low: Point, high: Point): void;
  children: ComponentChildren;
}

/** Positions in two or three dimensions, to zoom and to pan or rotate. */
export function Scene({ stage, onBox, children, ...figure }: SceneProps): VNode {
  const { picture, solid, viewport, pose, move } = stage;
  const { width = 0, height = 0 } = viewport ?? {};
  const [boxing, setBoxing] = useState(false);
  const [box, setBox] = useState<[Point, Point] | null>(null);
  const zoomBy = (factor: number, [x, y] = [width / 2, height / 2]): void =>
    move((old) => {
      const zoom = clamp(old.zoom * factor, 1, 500);
      const about = (shift: number, at: number): number => at + ((shift - at) * zoom) / old.zoom;
      return { zoom, dx: about(old.dx, x - width / 2), dy: about(old.dy, y - height / 2) };
    });
  const onDrag: Gestures["onDrag"] = ({ from, to, step: [dx, dy], shift, done }) => {
    if (onBox && (boxing || shift)) {
      const [low, high] = [Math.min, Math.max].map((end): Point => [end(from[0], to[0]), end(from[1], to[1])]);
      setBox(done ? null : [low, high]);
      if (!done) return;
      setBoxing(false);
      onBox(low, high);
    } else if (solid) {
      move(({ turn, tilt }) => ({ turn: (turn + dx / 2 + 360) % 360, tilt: clamp(tilt + dy / 2, -90, 90) }));
    } else move((old) => ({ dx: old.dx + dx, dy: old.dy + dy }));
  };
  const angle = (name: "turn" | "tilt", label: string, min: number, max: number): VNode => (
    <Slider
      {...{ label, min, max }}
      text={`${Math.round(pose[name])}°`}
      value={pose[name]}
      onChange={(degrees) => move(() => ({ [name]: degrees }))}
    />
  );
  const tools = (
    <span class="tools">
      {solid && angle("turn", "Turn", 0, 360)}
      {solid && angle("tilt", "Tilt", -90, 90)}
      {onBox && (
        <button class="link" aria-pressed={boxing} title="Or drag with Shift held" onClick={() => setBoxing(!boxing)}>
          Select a Box
        </button>
      )}
      {Object.entries(HOME).some(([key, value]) => pose[key as keyof Pose] !== value) && (
        <Link onClick={() => move(() => HOME)}>Reset</Link>
      )}
      <button class="zoom" aria-label="Zoom In" title="Or Ctrl and the wheel" onClick={() => zoomBy(1.6)}>
        +
      </button>
      <button class="zoom" aria-label="Zoom Out" onClick={() => zoomBy(1 / 1.6)}>
        −
      </button>
    </span>
  );
  return (
    <Figure {...figure} {...{ picture, width, tools, onDrag }} onZoom={zoomBy}>
      {viewport && (
        <svg width={width} height={height} font-size={FONT_SIZE} fill="currentColor">
          {children}
          {box && (
            <rect
              x={box[0][0]}
              y={box[0][1]}
              width={box[1][0] - box[0][0]}
              height={box[1][1] - box[0][1]}
              fill={colors.blue}
              fill-opacity={0.15}
              stroke={colors.blue}
            />
          )}
          <Border width={width} height={height} />
        </svg>
      )}
    </Figure>
  );
}

function Border({ width, height }: { width: number; height: number }): VNode {
  return <rect x={0.5} y={0.5} width={width - 1} height={height - 1} fill="none" stroke={useTheme().coast} />;
}
