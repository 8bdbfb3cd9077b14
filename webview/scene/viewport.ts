import { maxIndex } from "d3";
import type { Nodes } from "../../src/views/shown";
import { boundsOf } from "../../src/views/viewpoint";
import type { Point } from "../charts/figure";

/** What a scene must hold, at its true aspect. */
export interface Extent {
  middle: number[];
  spans: number[];
  /** The true length of a unit of x, in units of y. */
  aspect: number;
  /** In three dimensions, the distance from the middle to the farthest point. */
  radius: number;
}

/** How the user has moved a scene. `dx` and `dy` are in pixels, and the angles in degrees. */
export const HOME = { zoom: 1, dx: 0, dy: 0, turn: 25, tilt: 10 };
export type Pose = typeof HOME;

/** A pixel is `origin + scale × coordinate`, along each side. */
export interface Viewport {
  width: number;
  height: number;
  origin: Point;
  scale: Point;
  /** The pixel of a position of two or three coordinates. */
  pixelOf(position: ArrayLike<number>): Point;
  positionAt(pixel: Point): Point;
}

/** The pixels around the nodes, which their names need. */
const MARGIN = 26;

export function extentOf(positions: Float64Array, { drawing, cells }: Pick<Nodes, "drawing" | "cells">): Extent {
  const dimensions = drawing === "cloud" ? 3 : 2;
  const [low, high] = boundsOf(positions, dimensions, cells);
  const middle = low.map((value, c) => (value + high[c]) / 2);
  let radius = 0;
  for (let at = 0; dimensions === 3 && at < positions.length; at += 3) {
    radius = Math.max(radius, Math.hypot(...middle.map((centre, c) => positions[at + c] - centre)) || 0);
  }
  const aspect = drawing === "map" ? Math.max(0.2, Math.cos((middle[1] * Math.PI) / 180)) : 1;
  return { middle, spans: low.map((value, c) => high[c] - value), aspect, radius: radius || 1 };
}

/** An orthographic view of the unit ball, with the longest side upright. */
function rotation({ middle, spans, radius }: Extent, { turn, tilt }: Pose): (position: ArrayLike<number>) => Point {
  const up = maxIndex(spans);
  const [a, b] = [turn, tilt].map((degrees) => (degrees * Math.PI) / 180);
  return (position) => {
    const [x, y, z] = [(up + 2) % 3, up, (up + 1) % 3].map((c) => (position[c] - middle[c]) / radius);
    const depth = z * Math.cos(a) - x * Math.sin(a);
    return [x * Math.cos(a) + z * Math.sin(a), y * Math.cos(b) - depth * Math.sin(b)];
  };
}

export function viewportOf(extent: Extent, pose: Pose, width: number, height: number): Viewport {
  const solid = extent.middle.length === 3;
  const [[x, y], [wide, tall]] = solid
    ? [
        [0, 0],
        [1.9, 1.9],
      ]
    : [extent.middle, extent.spans];
  const unit = Math.max((wide * extent.aspect) / (width - 2 * MARGIN), tall / (height - 2 * MARGIN)) || 1 / height;
  const scale: Point = [(pose.zoom * extent.aspect) / unit, -pose.zoom / unit];
  const origin: Point = [width / 2 + pose.dx - scale[0] * x, height / 2 + pose.dy - scale[1] * y];
  const flatten = solid ? rotation(extent, pose) : null;
  return {
    width,
    height,
    origin,
    scale,
    pixelOf(position) {
      const flat = flatten?.(position) ?? position;
      return [origin[0] + scale[0] * flat[0], origin[1] + scale[1] * flat[1]];
    },
    positionAt: ([a, b]) => [(a - origin[0]) / scale[0], (b - origin[1]) / scale[1]],
  };
}

/** The pixels of all positions, as x and y in turn. */
export function placed(positions: ArrayLike<number>, dimensions: number, viewport: Viewport): Float32Array {
  const pixels = new Float32Array((2 * positions.length) / dimensions);
  for (let node = 0; 2 * node < pixels.length; node++) {
    const at = node * dimensions;
    pixels.set(viewport.pixelOf([positions[at], positions[at + 1], positions[at + 2]]), 2 * node);
  }
  return pixels;
}

export function pointOf(pixels: Float32Array, node: number): Point {
  return [pixels[2 * node], pixels[2 * node + 1]];
}

/** The node nearest to a pixel, if any is within reach. */
export function nodeNear(pixels: Float32Array, nodes: Iterable<number>, [x, y]: Point, reach: number): number | null {
  let [best, least] = [null as number | null, reach * reach];
  for (const node of nodes) {
    const distance = (pixels[2 * node] - x) ** 2 + (pixels[2 * node + 1] - y) ** 2;
    if (distance < least) [best, least] = [node, distance];
  }
  return best;
}
