// The nodes of a scene, with their marks and names.
import { range } from "d3";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Nodes } from "../../src/views/shown";
import { glyphs, type KeyEntry } from "../charts/legend";
import { packed, pixelsOf, type Ramp, shareOf } from "../charts/ramp";
import { nameOf, shortened } from "../text";
import { colors, useTheme } from "../theme";
import { Cells, type Dot, Dots } from "./canvas";
import { Halo } from "./ground";
import { placeLabels } from "./label-layout";
import { pointOf, type Viewport } from "./viewport";

/** Nodes that share a sign, and its entry in the legend. */
export interface Marked {
  nodes: number[];
  key: KeyEntry;
}

/** How the nodes of a scene look. */
export interface Look {
  /** Large, and named first, in this order. */
  strong: number[];
  /** The strong nodes that are drawn as diamonds. */
  added?: number[];
  /** Small and unnamed: places that are only on offer. */
  faint?: number[];
  shading?: { values: ArrayLike<number>; ramp: Ramp };
  /** Whether the strong nodes are shaded too. Otherwise they are blue. */
  shadeStrong?: boolean;
  marked?: Marked[];
  chosen: number | null;
  hovered?: number | null;
  /** Lines from the chosen node. */
  links?: { node: number; share: number }[];
  /** What follows a strong node's name, and stands in place of a plain one's. */
  note?(node: number): string;
}

export interface MarkPlacement {
  viewport: Viewport;
  nodes: Nodes;
  pixels: Float32Array;
}

/** With more strong nodes than this in view, they are named as the plain ones are. */
const MOST_BOLD = 40;
/** With more nodes than this in view, the plain ones get no names. */
const MOST_NAMES = 90;

function radiiOf(size: number, { strong, faint = [], shading }: Look): { small: number; large: number } {
  const small = Math.max(1.3, Math.min(shading ? 5.5 : 3.5, (shading ? 62 : 40) / Math.sqrt(size - faint.length)));
  return {
    small,
    large: strong.length > 200 ? small + 1 : strong.length > 40 ? Math.max(4, small) : Math.max(5, small + 2.5),
  };
}

/** The cells of a grid, or a great many points. */
export function Crowd({ viewport, nodes, cover, look }: MarkPlacement & { cover: Int32Array; look: Look }): VNode {
  const { coast, dark } = useTheme();
  const { values, ramp } = look.shading ?? {};
  const plain = nodes.cells ? (dark ? "#4a5a68" : "#cfd9c4") : coast;
  const shades = useMemo(
    () => (values && ramp ? pixelsOf(ramp, values) : new Uint32Array(nodes.size).fill(packed(plain))),
    [values, ramp?.colorAt, ramp?.domain[0], ramp?.domain[1], plain, nodes],
  );
  return <Cells viewport={viewport} cover={cover} shades={shades} />;
}

export function Marks({
  viewport,
  nodes,
  pixels,
  look,
  crowded,
}: MarkPlacement & { look: Look; crowded: boolean }): VNode {
  const { ink, paper, coast, dark } = useTheme();
  const outline = dark ? "#ffffffb0" : "#000000a0";
  const { strong, added = [], faint = [], shading, shadeStrong, marked = [], chosen, hovered, links = [] } = look;
  const { small, large } = radiiOf(nodes.size, look);
  const shade = (node: number): string | undefined => {
    const share = shading ? shareOf(shading.ramp, shading.values[node]) : NaN;
    return Number.isNaN(share) ? undefined : shading?.ramp.colorAt(share);
  };
  const dot = (node: number, radius: number, fill: string, stroke?: string): Dot => ({
    x: pixels[2 * node],
    y: pixels[2 * node + 1],
    radius,
    fill,
    stroke,
  });
  // Unshaded, the plain nodes outlast a design, so they are painted once and the strong ones go on top.
  const plain = useMemo(() => {
    const offered = new Set(faint);
    return range(crowded ? 0 : nodes.size).map((node) => {
      if (offered.has(node)) return faint.length > 600 ? dot(node, 1, colors.grey) : dot(node, 1.8, colors.grey, paper);
      return shading
        ? dot(node, small, shade(node) ?? "none", small > 2.5 ? outline : shade(node) ? undefined : coast)
        : dot(node, small, colors.grey);
    });
  }, [pixels, crowded, faint.length, coast, shading?.values, shading?.ramp.colorAt, shading?.ramp.domain.join()]);
  const fillOf = (node: number, otherwise: string): string => (shadeStrong && shade(node)) || otherwise;
  const isAdded = new Set(added);
  const round = strong.filter((node) => !isAdded.has(node));
  const sign = (node: number, glyph: KeyEntry[2], radius: number): { d: string; transform: string } => ({
    d: glyphs[glyph].d,
    transform: `translate(${pointOf(pixels, node)}) scale(${radius / 5})`,
  });
  const ringed = (node: number | null | undefined, width: number): VNode | false =>
    typeof node === "number" && (
      <g transform={`translate(${pointOf(pixels, node)})`} fill="none">
        <circle r={large + 6} stroke={paper} stroke-width={width + 2} />
        <circle r={large + 6} stroke={ink} stroke-width={width} />
      </g>
    );
  return (
    <>
      {chosen !== null &&
        links.map(({ node, share }) => (
          <path
            key={node}
            d={`M${pointOf(pixels, chosen)}L${pointOf(pixels, node)}`}
            stroke={colors.blue}
            stroke-opacity={0.7}
            stroke-width={1 + 6 * share}
            stroke-linecap="round"
          />
        ))}
      <Dots viewport={viewport} dots={plain} edge={0.8} />
      {(shading || crowded) && round.length <= 600 && (
        <Dots viewport={viewport} dots={round.map((node) => dot(node, large + (large > 3 ? 2 : 1), paper))} />
      )}
      <Dots
        viewport={viewport}
        edge={large > 3 ? 1.5 : 0.6}
        dots={round.map((node) => dot(node, large, fillOf(node, colors.blue), shading ? ink : paper))}
      />
      {added.map((node) => (
        <path
          key={node}
          {...sign(node, "diamond", large + 2)}
          fill={fillOf(node, colors.orange)}
          stroke={ink}
          stroke-width={0.9}
        />
      ))}
      {ringed(hovered, 1)}
      {ringed(chosen, 2)}
      {marked.map(({ nodes: members, key: [text, color, glyph] }) => {
        const radius = members.length > 60 ? small + 1.5 : large + (glyph === "triangle" ? 9 : 3);
        const seen = members.filter((node) => pixels[2 * node] > 0 && pixels[2 * node] < viewport.width).slice(0, 3000);
        return (
          <g key={text} fill="none" stroke={color} stroke-width={(members.length > 60 ? 5 : 11) / radius}>
            {seen.map((node) => (
              <path key={node} {...sign(node, glyph, radius)} />
            ))}
          </g>
        );
      })}
    </>
  );
}

/** Cells and nameless nodes are told apart by where they are, so only the chosen one is named. */
export function Names({ viewport, nodes, pixels, look }: MarkPlacement & { look: Look }): VNode {
  const { width, height } = viewport;
  const { strong, added = [], faint = [], marked = [], chosen, note } = look;
  const { small, large } = radiiOf(nodes.size, look);
  const isSeen = (node: number): boolean =>
    Math.abs(pixels[2 * node] - width / 2) < width / 2 && Math.abs(pixels[2 * node + 1] - height / 2) < height / 2;
  const hasNames = !nodes.cells && !!(nodes.labels ?? nodes.displayNames);
  const flagged = marked.flatMap(({ nodes: members }) => (members.length <= 12 ? members : []));
  const seen = hasNames ? strong.filter(isSeen) : [];
  const first = [
    ...(chosen === null ? [] : [chosen]),
    ...added,
    ...(hasNames ? flagged : []),
    ...(seen.length <= MOST_BOLD ? seen : []),
  ];
  const offered = new Set(faint);
  const rest = hasNames ? range(nodes.size).filter((node) => !offered.has(node) && isSeen(node)) : [];
  const called = (node: number): string =>
    added.includes(node) && offered.has(node) ? `New ${added.indexOf(node) + 1}` : shortened(nameOf(nodes, node), 22);
  const [bold, ringed] = [new Set(first), new Set([chosen, ...flagged])];
  const wanted = [...new Set([...first, ...(rest.length <= MOST_NAMES ? rest : [])])].map((node) => ({
    at: pointOf(pixels, node),
    clearance: ringed.has(node) ? large + 9 : (bold.has(node) || strong.includes(node) ? large + 1 : small) + 3,
    text: note && !bold.has(node) ? note(node) : [called(node), note?.(node)].filter(Boolean).join(": "),
    bold: bold.has(node),
  }));
  return (
    <g class="names">
      {placeLabels(wanted, width, height).map(({ at, text, bold }, i) => (
        <Halo key={i} at={at} bold={bold} faint={!bold && !look.shading}>
          {text}
        </Halo>
      ))}
    </g>
  );
}
