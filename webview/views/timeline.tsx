import { range } from "d3";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Nodes } from "../../src/views/shown";
import type { Caption, Point } from "../charts/figure";
import { glyphs } from "../charts/legend";
import { shareOf } from "../charts/ramp";
import { textWidth } from "../charts/text-width";
import { ticksOf } from "../charts/ticks";
import { Canvas } from "../scene/canvas";
import { Halo } from "../scene/ground";
import type { Look } from "../scene/marks";
import { Scene, useStage } from "../scene/scene";
import { nameOf } from "../text";
import { colors, useTheme } from "../theme";

const HEIGHT = 110;
const AXIS = HEIGHT - 24;

/** Nodes in their order: a tall stroke for each picked one. */
export function Timeline(
  props: Omit<Caption, "ramp"> & {
    nodes: Nodes;
    look: Look;
    describe(node: number): string;
    onHover(node: number | null): void;
    onPick(node: number | null): void;
    onBox?(nodes: number[]): void;
  },
): VNode {
  const { title, legend = [], nodes, look, describe, onHover, onPick, onBox } = props;
  const { strong, shading, marked = [], chosen, hovered } = look;
  const { size } = nodes;
  const stage = useStage(
    useMemo(() => ({ middle: [(size - 1) / 2, 0], spans: [size, 0], aspect: 1, radius: 1 }), [size]),
    HEIGHT,
  );
  const { viewport } = stage;
  const { ink } = useTheme();
  const xOf = (node: number): number => viewport?.pixelOf([node, 0])[0] ?? 0;
  const at = (x: number): number => viewport?.positionAt([x, 0])[0] ?? 0;
  const nodeAt = ([x]: Point): number | null =>
    Math.abs(at(x) - (size - 1) / 2) < size / 2 ? Math.round(at(x)) + 0 : null;
  const paint = (context: CanvasRenderingContext2D): void => {
    const width = Math.max(1, Math.min(6, 0.6 * (xOf(1) - xOf(0))));
    for (let node = 0; node < size; node++) {
      const share = shading ? shareOf(shading.ramp, shading.values[node]) : NaN;
      context.fillStyle = shading && share >= 0 ? shading.ramp.colorAt(share) : colors.grey;
      context.fillRect(xOf(node) - width / 2, AXIS - 18, width, 18);
    }
    context.fillStyle = colors.blue;
    for (const node of strong) context.fillRect(xOf(node) - width / 2, 22, width, AXIS - 22);
  };
  const [from, to] = [at(0), at(viewport?.width ?? 0)];
  const ticks = viewport ? ticksOf(nodes, from, to, viewport.width - 50) : [];
  return (
    <Scene
      stage={stage}
      title={title}
      legend={[...legend, ...marked.map(({ nodes: members, key }) => members.length > 0 && key)]}
      ramp={shading?.ramp}
      onHover={(point) => {
        const node = point && nodeAt(point);
        onHover(node);
        return node === null ? undefined : describe(node);
      }}
      onPick={(point) => onPick(nodeAt(point))}
      onBox={
        onBox &&
        (([left], [right]) => onBox(range(Math.max(0, Math.ceil(at(left))), Math.min(size, Math.floor(at(right)) + 1))))
      }
    >
      {viewport && <Canvas viewport={viewport} from={[strong, shading?.values, shading?.ramp.colorAt]} paint={paint} />}
      {marked.map(({ nodes: members, key: [text, color, glyph] }) => (
        <g key={text} fill="none" stroke={color} stroke-width={2}>
          {members.slice(0, 2000).map((node) => (
            <path key={node} d={glyphs[glyph].d} transform={`translate(${xOf(node)},12)`} />
          ))}
        </g>
      ))}
      {[chosen, hovered].map(
        (node, i) =>
          typeof node === "number" && <path key={i} d={`M${xOf(node)},2V${AXIS}`} stroke={ink} stroke-width={2 - i} />,
      )}
      {chosen !== null && (
        <Halo
          at={[Math.min(xOf(chosen) + 8, (viewport?.width ?? 0) - textWidth(nameOf(nodes, chosen), true) - 4), 12]}
          bold
        >
          {nameOf(nodes, chosen)}
        </Halo>
      )}
      {ticks.map(([node, text]) => (
        <g key={node} transform={`translate(${xOf(node)},${AXIS})`}>
          <path d="M0,0v5" stroke="currentColor" />
          <text y={16} text-anchor="middle">
            {text}
          </text>
        </g>
      ))}
    </Scene>
  );
}
