import * as Plot from "@observablehq/plot";
import { max, mean } from "d3";
import type { VNode } from "preact";
import type { Layout, NodeView } from "../../src/views/protocol";
import { nearest, type Pointer } from "../charts/chart";
import { colors, type KeyEntry } from "../charts/legend";
import { type Dot, dots, type Segment, segments } from "../charts/marks";
import { type Project, Scene } from "../charts/scene";
import { labelledScale } from "../charts/ticks";
import { nextRule, setRule } from "../edits";
import { useEditable, useOverview } from "../hooks";
import { figure } from "../text";

const titles = { map: "Map", scatter: "Positions", cloud: "Positions", network: "Graph", timeline: "Sequence" };
const clickHints = { pinned: "Click to pin it", forbidden: "Click to forbid it", none: "Click to lift the rule" };

export function stateOf({ picked, rule }: NodeView): string {
  return rule ?? (picked ? "picked" : "not picked");
}

export function NodeDrawing({ factor, layout, byError }: { factor: number; layout: Layout; byError: boolean }): VNode {
  const overview = useOverview();
  const { nodes, drawing } = overview.factors[factor];
  const { name, method, selected } = overview.result.factors[factor];
  const editable = useEditable() && method !== null;
  const line = layout.axes.length === 1;
  const positions = new Map(layout.nodes.map((node, place) => [node, layout.positions[place]]));
  const placed = nodes.filter(({ index }) => positions.has(index)).sort((a, b) => Number(a.picked) - Number(b.picked));
  const positionOf = ({ index }: NodeView): number[] => positions.get(index) as number[];
  const worst = max(nodes, ({ error }) => error) || 1;
  const ramp: Plot.ScaleOptions = { type: "linear", scheme: "viridis", domain: [0, worst], label: "RMSE" };
  const errorScale = Plot.scale({ color: ramp });
  const colorOf = ({ error, picked }: NodeView): string =>
    byError && error !== null ? errorScale.apply(error) : picked && !byError ? colors.blue : colors.grey;
  const small = Math.max(1.3, Math.min(3.5, 40 / Math.sqrt(nodes.length)));
  const marks = (project: Project): Plot.Markish[] => {
    const ruled = (rule: NodeView["rule"], symbol: Plot.SymbolType, stroke: string): Plot.Markish =>
      Plot.dot(
        placed.filter((node) => node.rule === rule).map((node) => project(positionOf(node))),
        { symbol, stroke, r: small + 6, strokeWidth: 2, clip: true },
      );
    const stroke = (node: NodeView): Segment => {
      const half = node.picked ? 1 : 0.3;
      return { from: [node.index, -half], to: [node.index, half], color: colorOf(node) };
    };
    const point = (node: NodeView): Dot => ({
      at: project(positionOf(node)),
      color: colorOf(node),
      radius: node.picked ? small + (selected.length > 200 ? 0.8 : 2.5) : small,
    });
    // The edges and the grey nodes outlast a design, so they are painted once and the picks go on top.
    const drawGraph = (): Plot.Markish[] => {
      const places = layout.positions.map(project);
      const pose = String(project([1, 2, 3]));
      const links = layout.edges.map((ends) => ({ from: places[ends[0]], to: places[ends[1]], color: colors.grey }));
      const specks = byError ? [] : places.map((at) => ({ at, color: colors.grey, radius: small }));
      return [
        segments(links, 1, links.length > 2000 ? 0.1 : 0.35, { of: layout.edges, pose }),
        dots(specks, { of: layout.positions, pose }),
        dots(placed.filter(({ picked }) => picked || byError).map(point)),
      ];
    };
    return [
      line ? segments(placed.map(stroke), nodes.length > 120 ? 1 : 3) : drawGraph(),
      ruled("pinned", "circle", colors.green),
      ruled("forbidden", "times", colors.red),
    ];
  };
  const under = (pointer: Pointer, project: Project): NodeView | undefined =>
    nearest(placed, pointer, (node) => (line ? [node.index] : project(positionOf(node))));
  const legend: (KeyEntry | false)[] = [
    [byError ? `Picked (${line ? "tall" : "large"})` : "Picked", byError ? colors.grey : colors.blue, "dot"],
    ["Not picked", colors.grey, "speck"],
    nodes.some(({ rule }) => rule === "pinned") && ["Pinned", colors.green, "ring"],
    nodes.some(({ rule }) => rule === "forbidden") && ["Forbidden", colors.red, "cross"],
  ];
  return (
    <Scene
      title={`${titles[drawing]} of ${name}`}
      axes={layout.axes}
      positions={layout.positions}
      aspect={drawing === "map" ? Math.cos((Number(mean(layout.positions, (p) => p[1])) * Math.PI) / 180) : 1}
      legend={legend.filter((entry) => entry !== false)}
      ramp={byError ? ramp : undefined}
      ticks={(from, to, length) => {
        if (!line) return {};
        const seen = nodes.filter(({ index }) => index >= from && index <= to);
        const axis = { name, nodes: seen.map(({ index }) => index), labels: seen.map(({ label }) => label) };
        return labelledScale(axis, (length * (Number(axis.nodes.at(-1)) - axis.nodes[0])) / (to - from) || 1);
      }}
      marks={marks}
      describe={(pointer, project) => {
        const node = under(pointer, project);
        if (!node) return undefined;
        const error = node.error !== null && `RMSE ${figure(node.error)}`;
        const hint = editable && clickHints[nextRule(node) ?? "none"];
        return [`${node.label}: ${stateOf(node)}`, error, hint].filter(Boolean).join("\n");
      }}
      onPick={(pointer, project) => {
        const node = under(pointer, project);
        if (node && editable) setRule(overview, factor, node, nextRule(node));
      }}
    />
  );
}
