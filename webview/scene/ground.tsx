// What lies under and around the nodes of a scene.
import { ticks } from "d3";
import type { VNode } from "preact";
import type { Coasts } from "../../src/dataset/places/land";
import type { Nodes, RegionView } from "../../src/views/shown";
import type { Point } from "../charts/figure";
import { textWidth } from "../charts/text-width";
import { degrees, figure, shortened, wrapped } from "../text";
import { colors, useTheme } from "../theme";
import type { Extent, Viewport } from "./viewport";

/** The kilometres in a degree of latitude. */
const DEGREE = 111.195;

/** From the coordinates of `Coasts` to pixels. */
export const matrixOf = ({ scale, origin }: Viewport): number[] => [scale[0], 0, 0, -scale[1], ...origin];

/** Text that can be read on any ground. */
export function Halo(props: { at: Point; anchor?: string; bold?: boolean; faint?: boolean; children: string }): VNode {
  const { paper, ink } = useTheme();
  const { at, anchor, bold, faint, children } = props;
  return (
    <text
      x={at[0]}
      y={at[1]}
      dy="0.32em"
      text-anchor={anchor}
      font-weight={bold ? 600 : undefined}
      fill={ink}
      fill-opacity={faint ? 0.72 : 1}
      stroke={paper}
      stroke-opacity={0.85}
      stroke-width={3}
      stroke-linejoin="round"
      paint-order="stroke"
    >
      {children}
    </text>
  );
}

export function Land({ viewport, coasts }: { viewport: Viewport; coasts: Coasts }): VNode {
  const { sea, land } = useTheme();
  return (
    <>
      <rect width={viewport.width} height={viewport.height} fill={sea} />
      <path d={coasts.land} transform={`matrix(${matrixOf(viewport)})`} fill={land} />
    </>
  );
}

/** Coasts and borders as lines. Above a field they are dark with a light edge, so that they show on any colour. */
export function Shores({ viewport, coasts, onField }: { viewport: Viewport; coasts: Coasts; onField: boolean }): VNode {
  const { coast } = useTheme();
  const line = { "vector-effect": "non-scaling-stroke", "stroke-width": 0.8 } as const;
  return (
    <g
      transform={`matrix(${matrixOf(viewport)})`}
      fill="none"
      stroke={onField ? "#000000a8" : coast}
      stroke-linejoin="round"
    >
      {onField && <path d={coasts.land} {...line} stroke="#ffffff59" stroke-width={2.2} />}
      <path class="coast" d={coasts.land} {...line} />
      <path d={coasts.borders} {...line} stroke-dasharray="3 2" />
    </g>
  );
}

/** The coordinates along the top and the left edge. */
export function Graticule({ viewport, nodes }: { viewport: Viewport; nodes: Nodes }): VNode {
  const { width, height, pixelOf, positionAt } = viewport;
  const [[west, north], [east, south]] = [positionAt([60, 26]), positionAt([width - 30, height - 36])];
  const isMap = nodes.drawing === "map";
  const plain = (value: number): string => value.toLocaleString("en", { maximumSignificantDigits: 8 });
  const [xs, ys] = [
    ticks(west, east, width / 150),
    ticks(south, north, height / 130).filter((y) => !isMap || Math.abs(y) <= 90),
  ];
  const lines = [
    ...xs.map((x) => `M${pixelOf([x, 0])[0]},0v${height}`),
    ...ys.map((y) => `M0,${pixelOf([0, y])[1]}h${width}`),
  ];
  return (
    <g font-size={10}>
      <path d={lines.join("")} stroke="currentColor" stroke-opacity={0.07} />
      {xs.map((x) => (
        <Halo key={x} at={[pixelOf([x, 0])[0], 9]} anchor="middle" faint>
          {isMap ? degrees(wrapped(x), "EW") : plain(x)}
        </Halo>
      ))}
      {ys.map((y) => (
        <Halo key={`y${y}`} at={[4, pixelOf([0, y])[1]]} faint>
          {isMap ? degrees(y, "NS") : plain(y)}
        </Halo>
      ))}
      {!isMap && (
        <Halo at={[width - 6, height - 10]} anchor="end" faint>
          {`${shortened(nodes.coordinates[0])} →  ${shortened(nodes.coordinates[1])} ↑`}
        </Halo>
      )}
    </g>
  );
}

/** A round distance, true from west to east at the middle of the view. */
export function ScaleBar({ viewport }: { viewport: Viewport }): VNode {
  const { width, height, scale, positionAt } = viewport;
  const perPixel = (DEGREE * Math.cos((positionAt([width / 2, height / 2])[1] * Math.PI) / 180)) / scale[0];
  const decade = 10 ** Math.floor(Math.log10(110 * perPixel));
  const km = decade * ([5, 2].find((digit) => digit * decade <= 110 * perPixel) ?? 1);
  return (
    <g>
      <path d={`M12,${height - 16}v5h${km / perPixel}v-5`} fill="none" stroke="currentColor" stroke-width={1.5} />
      <Halo at={[18 + km / perPixel, height - 14]}>{km < 1 ? `${figure(1000 * km)} m` : `${figure(km)} km`}</Halo>
    </g>
  );
}

/** The directions of the three axes, in the lower left corner. */
export function Triad({ viewport, extent, names }: { viewport: Viewport; extent: Extent; names: string[] }): VNode {
  const { middle, radius } = extent;
  const [[x, y], corner] = [viewport.pixelOf(middle), [44, viewport.height - 44]];
  return (
    <g>
      {names.map((name, c) => {
        const tip = viewport.pixelOf(middle.with(c, middle[c] + radius / viewport.scale[0]));
        const along = (length: number): Point => [corner[0] + length * (tip[0] - x), corner[1] + length * (tip[1] - y)];
        return (
          <g key={c}>
            <path d={`M${corner}L${along(24)}`} stroke={colors.grey} />
            <Halo at={along(33)} anchor="middle" faint>
              {shortened(name, 8)}
            </Halo>
          </g>
        );
      })}
    </g>
  );
}

const regionColors = { allowed: colors.green, forbidden: colors.red, group: colors.orange, grid: colors.grey };

export function Regions({
  viewport,
  regions,
  nodes,
}: {
  viewport: Viewport;
  regions: RegionView[];
  nodes: Nodes;
}): VNode {
  const [middle] = viewport.positionAt([viewport.width / 2, 0]);
  const pixelOf = ([x, y]: number[]): Point =>
    viewport.pixelOf([nodes.drawing === "map" ? middle + wrapped(x - middle) : x, y]);
  return (
    <g>
      {regions.map(({ name, role, polygons }, i) => {
        const rings = polygons.flat().map((ring) => ring.map(pixelOf));
        const [left, top] = rings
          .flat()
          .reduce((a, b) => (b[1] < a[1] || (b[1] === a[1] && b[0] < a[0]) ? b : a), [0, Infinity]);
        return (
          <g key={i} class="region">
            <path
              d={rings.map((ring) => `M${ring.join("L")}z`).join("")}
              fill={regionColors[role]}
              fill-opacity={role === "grid" ? 0 : 0.12}
              fill-rule="evenodd"
              stroke={regionColors[role]}
              stroke-width={1.5}
              stroke-dasharray="6 3"
            />
            {role !== "grid" && regions.length <= 20 && (
              <Halo at={[Math.max(4, Math.min(left, viewport.width - textWidth(name) - 4)), Math.max(22, top - 8)]}>
                {name}
              </Halo>
            )}
          </g>
        );
      })}
    </g>
  );
}
