import { range } from "d3";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";
import type { GraphView, Nodes, RegionView, SurfaceView } from "../../src/views/shown";
import { coastsQuery, graphQuery, isPlane } from "../../src/views/viewpoint";
import type { Caption, Point } from "../charts/figure";
import { glyphs } from "../charts/legend";
import { useAnswer } from "../hooks";
import { Await } from "../parts";
import { colors } from "../theme";
import { Canvas, coverOf } from "./canvas";
import { Graticule, Land, Regions, ScaleBar, Shores, Triad } from "./ground";
import { Crowd, type Look, Marks, Names } from "./marks";
import { Scene, useStage } from "./scene";
import { Surface } from "./surface";
import { extentOf, nodeNear, placed, pointOf } from "./viewport";

interface NodeMapProps extends Omit<Caption, "ramp"> {
  factor: number;
  nodes: Nodes;
  look: Look;
  /** In pixels. By default it reaches down to the foot of the first screen. */
  height?: number;
  regions?: RegionView[];
  /** Shaded as the nodes are. */
  surface?: { grid: SurfaceView; values: Float32Array } | null;
  /** A position at which a sensor is being tried. */
  spot?: number[] | null;
  describe(node: number): string;
  onHover?(node: number | null): void;
  /** `position` is null where coordinates have no meaning. */
  onPick(node: number | null, position: Point | null): void;
  /** `corners` is null likewise. */
  onBox?(nodes: number[], corners: Point[] | null): void;
}

/** Above this many nodes, each is a few pixels and no longer a dot. */
const MOST_DOTS = 6000;
const REACH = 14;

function Drawing(props: NodeMapProps & { positions: Float64Array; graph: GraphView | null }): VNode {
  const {
    nodes,
    look,
    height,
    regions = [],
    surface,
    spot,
    describe,
    onHover,
    onPick,
    onBox,
    positions,
    graph,
  } = props;
  const extent = useMemo(() => extentOf(positions, nodes), [positions]);
  const stage = useStage(extent, height);
  const { viewport } = stage;
  const coasts = useAnswer(useMemo(() => coastsQuery(nodes), [nodes]));
  const pixels = useMemo(() => viewport && placed(positions, extent.middle.length, viewport), [viewport]);
  const { cells, size } = nodes;
  const crowded = !!cells || size > MOST_DOTS;
  const cover = useMemo(() => {
    if (!viewport || !pixels || !crowded) return null;
    const half = Math.min(5, Math.max(0.8, (stage.pose.zoom * 220) / Math.sqrt(size)));
    return coverOf(pixels, (at) => (cells ? cells[at] * Math.abs(viewport.scale[at % 2]) : half), viewport);
  }, [pixels]);
  // A node that was chosen elsewhere is brought into view.
  useLayoutEffect(() => {
    if (look.chosen === null || !pixels || !viewport) return;
    const [x, y] = pointOf(pixels, look.chosen);
    const [dx, dy] = [viewport.width / 2 - x, viewport.height / 2 - y];
    if (Math.abs(dx) > viewport.width / 2 || Math.abs(dy) > viewport.height / 2)
      stage.move((old) => ({ dx: old.dx + dx, dy: old.dy + dy }));
  }, [look.chosen]);

  const nodeAt = (point: Point): number | null => {
    if (!pixels || !viewport) return null;
    const offered = new Set(look.faint);
    const covering = cover?.[Math.floor(point[1]) * viewport.width + Math.floor(point[0])] ?? -1;
    const near = (among: number[], reach: number): number | null => nodeNear(pixels, among, point, reach);
    return (
      near(look.strong, 7) ??
      (covering >= 0
        ? covering
        : near(
            range(size).filter((node) => !offered.has(node)),
            REACH,
          ))
    );
  };
  const positionAt = (point: Point): Point | null => (viewport && isPlane(nodes) ? viewport.positionAt(point) : null);
  const paintEdges = (context: CanvasRenderingContext2D): void => {
    const edges = graph?.edges ?? [];
    Object.assign(context, { strokeStyle: colors.grey, globalAlpha: edges.length > 4000 ? 0.1 : 0.3 });
    for (let e = 0; pixels && e < edges.length; e += 2) {
      context.beginPath();
      context.moveTo(...pointOf(pixels, edges[e]));
      context.lineTo(...pointOf(pixels, edges[e + 1]));
      context.stroke();
    }
  };
  const keys = (look.marked ?? []).map(({ nodes: members, key }) => members.length > 0 && key);
  const placement = viewport && pixels && { viewport, nodes, pixels };
  return (
    <div aria-busy={coasts.pending} class="undimmed">
      <Scene
        stage={stage}
        title={props.title}
        legend={[...(props.legend ?? []), ...keys]}
        ramp={look.shading?.ramp}
        onHover={(point) => {
          const node = point && nodeAt(point);
          onHover?.(node);
          return node === null ? undefined : describe(node);
        }}
        onPick={(point) => onPick(nodeAt(point), positionAt(point))}
        onBox={
          onBox &&
          ((low, high) => {
            const within = (node: number): boolean =>
              !!pixels && pointOf(pixels, node).every((value, c) => value >= low[c] && value <= high[c]);
            const corners: Point[] = [low, [low[0], high[1]], high, [high[0], low[1]]];
            onBox(
              range(size).filter(within),
              isPlane(nodes) ? corners.map((corner) => positionAt(corner) as Point) : null,
            );
          })
        }
      >
        {placement && (
          <>
            {coasts.answer && <Land {...placement} coasts={coasts.answer} />}
            {surface && look.shading && (
              <Surface {...placement} {...surface} ramp={look.shading.ramp} coasts={coasts.answer} />
            )}
            {cover && <Crowd {...placement} cover={cover} look={look} />}
            {coasts.answer && <Shores {...placement} coasts={coasts.answer} onField={crowded && !!look.shading} />}
            {isPlane(nodes) && <Graticule {...placement} />}
            {graph && !surface && <Canvas viewport={viewport} from={[graph]} paint={paintEdges} />}
            <Regions {...placement} regions={regions} />
            <Marks {...placement} look={look} crowded={crowded} />
            {spot && (
              <path
                d={glyphs.diamond.d}
                transform={`translate(${viewport.pixelOf(spot)}) scale(1.6)`}
                fill="none"
                stroke={colors.orange}
                stroke-width={1.5}
              />
            )}
            <Names {...placement} look={look} />
            {nodes.drawing === "map" && <ScaleBar viewport={viewport} />}
            {stage.solid && <Triad viewport={viewport} extent={extent} names={nodes.coordinates} />}
          </>
        )}
      </Scene>
    </div>
  );
}

/** A factor's nodes at their positions: on a map, in a plane, in space, or as their graph lays them out. */
export function NodeMap(props: NodeMapProps): VNode {
  const { nodes, factor } = props;
  const graph = useAnswer(graphQuery(nodes, factor));
  if (nodes.positions) return <Drawing {...props} positions={nodes.positions} graph={graph.answer} />;
  return (
    <Await reply={graph}>
      {(answer) => <Drawing {...props} positions={answer.positions as Float64Array} graph={answer} />}
    </Await>
  );
}
