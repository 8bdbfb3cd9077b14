import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { imageOf } from "../charts/ramp";
import type { Viewport } from "./viewport";

/** A layer of a scene for shapes too many to be elements. It is painted anew when one of `from` changes. */
export function Canvas(props: {
  viewport: Viewport;
  from: unknown[];
  /** Canvas pixels to one of the scene's. */
  density?: number;
  paint(context: CanvasRenderingContext2D): void;
}): VNode {
  const { viewport, from, density = devicePixelRatio, paint } = props;
  const { width, height } = viewport;
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const context = canvas.current?.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
    context.reset();
    context.scale(density, density);
    paint(context);
  }, [viewport, density, ...from]);
  return (
    <foreignObject x={0} y={0} width={width} height={height}>
      <canvas
        ref={canvas}
        width={Math.round(width * density)}
        height={Math.round(height * density)}
        style={{ width: "100%" }}
      />
    </foreignObject>
  );
}

/**
 * The node that covers each pixel, or -1. A node covers a box around its pixel, of the half sizes that `half` gives.
 * With this a frame costs one look-up a pixel, however many nodes there are.
 */
export function coverOf(pixels: Float32Array, half: (at: number) => number, { width, height }: Viewport): Int32Array {
  const cover = new Int32Array(width * height).fill(-1);
  for (let at = 0; at < pixels.length; at += 2) {
    const [x, y, across, down] = [pixels[at], pixels[at + 1], half(at) + 0.01, half(at + 1) + 0.01];
    const [left, top] = [Math.round(x - across), Math.round(y - down)];
    const right = Math.min(width, Math.max(left + 1, Math.round(x + across)));
    const bottom = Math.min(height, Math.max(top + 1, Math.round(y + down)));
    for (let row = Math.max(0, top); row < bottom && right > 0 && left < width; row++) {
      cover.fill(at / 2, row * width + Math.max(0, left), row * width + right);
    }
  }
  return cover;
}

/** Gives each pixel the colour of the node that covers it. */
export function Cells(props: { viewport: Viewport; cover: Int32Array; shades: Uint32Array }): VNode {
  const { viewport, cover, shades } = props;
  const paint = (context: CanvasRenderingContext2D): void => {
    const image = new Uint32Array(cover.length);
    for (let pixel = 0; pixel < cover.length; pixel++) if (cover[pixel] >= 0) image[pixel] = shades[cover[pixel]];
    context.putImageData(imageOf(image, viewport.width), 0, 0);
  };
  return <Canvas viewport={viewport} from={[cover, shades]} density={1} paint={paint} />;
}

export interface Dot {
  x: number;
  y: number;
  radius: number;
  fill: string;
  stroke?: string;
}

/** Above this many, dots are painted on a canvas. */
const MOST_ELEMENTS = 600;

export function Dots({ viewport, dots, edge = 1 }: { viewport: Viewport; dots: Dot[]; edge?: number }): VNode {
  if (dots.length <= MOST_ELEMENTS) {
    return (
      <g stroke-width={edge}>
        {dots.map(({ x, y, radius, fill, stroke }, i) => (
          <circle key={i} cx={x} cy={y} r={radius} fill={fill} stroke={stroke} />
        ))}
      </g>
    );
  }
  const paint = (context: CanvasRenderingContext2D): void => {
    context.lineWidth = edge;
    for (const { x, y, radius, fill, stroke } of dots) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fillStyle = fill;
      if (fill !== "none") context.fill();
      if (!stroke) continue;
      context.strokeStyle = stroke;
      context.stroke();
    }
  };
  return <Canvas viewport={viewport} from={[dots]} paint={paint} />;
}
