import { ticks } from "d3";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Coasts } from "../../src/dataset/places/land";
import type { Nodes, SurfaceView } from "../../src/views/shown";
import { canvasOf, pixelsOf, type Ramp } from "../charts/ramp";
import { Canvas } from "./canvas";
import { matrixOf } from "./ground";
import type { Viewport } from "./viewport";

/** The share of a network's nodes that must be ashore for its field to end at the coast. */
const ASHORE = 0.7;

function isAshore(land: Path2D, { positions, size }: Nodes): boolean {
  const context = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  const sample = ticks(0, size - 1, 30).filter(Number.isInteger);
  const ashore = sample.filter(
    (node) => positions && context.isPointInPath(land, positions[2 * node], -positions[2 * node + 1]),
  );
  return ashore.length >= ASHORE * sample.length;
}

/** A field between the nodes. */
export function Surface(props: {
  viewport: Viewport;
  nodes: Nodes;
  grid: SurfaceView;
  values: Float32Array;
  ramp: Ramp;
  coasts: Coasts | null;
}): VNode {
  const { viewport, nodes, grid, values, ramp, coasts } = props;
  const mask = useMemo(() => {
    const land = coasts && new Path2D(coasts.land);
    return land && isAshore(land, nodes) ? land : null;
  }, [coasts, nodes]);
  const paint = (context: CanvasRenderingContext2D): void => {
    context.transform(...(matrixOf(viewport) as [number, number, number, number, number, number]));
    if (mask) context.clip(mask);
    context.scale(1, -1);
    const [[left, across], [bottom, up]] = [grid.x, grid.y].map((centres) => {
      const step = centres[1] - centres[0];
      return [centres[0] - step / 2, step * centres.length];
    });
    const pixels = pixelsOf(ramp, values);
    const bytes = new Uint8Array(pixels.buffer);
    grid.opacity.forEach((opacity, cell) => (bytes[4 * cell + 3] &= opacity));
    context.drawImage(canvasOf(pixels, grid.x.length), left, bottom, across, up);
  };
  return <Canvas viewport={viewport} from={[values, mask, ramp.colorAt, ...ramp.domain]} paint={paint} />;
}
