import type { FactorView, NodeView, Overview, Query } from "./protocol";
import { spread } from "./reduce";

/** Where the Errors view looks. The report stores the answers that the view will ask for from here. */
export interface Viewpoint {
  /** The factor that runs from left to right. */
  along: number;
  /** The factor that runs down the heat maps; null where there is only one. */
  down: number | null;
  /** A node of each factor. */
  at: number[];
  channel: number;
}

const REPORT_TRACES = 32;

/** The node of median error among those not measured: neither a flattering one nor the worst. */
function typicalNode({ nodes }: FactorView): number {
  const judged = nodes.filter(({ error }) => error !== null);
  const unmeasured = judged.filter(({ picked }) => !picked);
  const ranked = (unmeasured.length ? unmeasured : judged).toSorted((a, b) => Number(a.error) - Number(b.error));
  return ranked[ranked.length >> 1]?.index ?? 0;
}

export function firstViewpoint({ factors }: Overview): Viewpoint {
  const timeline = factors.findIndex(({ drawing }) => drawing === "timeline");
  const along = Math.max(0, timeline);
  return { along, down: factors.length < 2 ? null : along ? 0 : 1, at: factors.map(typicalNode), channel: 0 };
}

/** The nodes whose traces a report holds. */
export function reportedNodes(factor: FactorView): NodeView[] {
  const places = new Set(spread(factor.nodes.length, REPORT_TRACES));
  const typical = typicalNode(factor);
  return factor.nodes.filter(({ index }, place) => places.has(place) || index === typical);
}

/** The nodes of free axes are set to 0, so that equal pictures have equal queries. */
export function queriesFrom({ along, down, at, channel }: Viewpoint): {
  [Kind in "maps" | "trace" | "clouds"]: Query & { kind: Kind };
} {
  const axes = down === null ? [along] : [down, along];
  const slice = at.map((node, f) => (axes.includes(f) ? 0 : node));
  return {
    maps: { kind: "maps", axes, at: slice, channel },
    trace: { kind: "trace", along, at: at.with(along, 0), channel },
    clouds: { kind: "clouds", points: down ?? along, along, at: slice },
  };
}

export function hasClouds({ channels, factors }: Overview): boolean {
  return channels.length === 3 && factors.length > 1;
}
