import { geoArea, geoEquirectangular, geoPath } from "d3-geo";
import { feature, mesh } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import type { Points } from "../../core/graph/graph";
import { sampleOf } from "../../core/random";
import { range } from "../../core/tensor";
import type { Position } from "../../formats/geojson";
import { boxOf, containment, positionOf } from "./geometry";

/** West, south, east and north, in degrees. */
export type GeoBox = [number, number, number, number];

/** SVG paths in which x is the longitude and y the latitude with its sign reversed. */
export interface Coasts {
  land: string;
  borders: string;
}

type World = Topology<{ land: GeometryCollection; countries: GeometryCollection }>;

/** Natural Earth's three scales, each with the widest box, in degrees, for which it is used. */
const atlases: { widest: number; load(): Promise<{ default: World }> }[] = [
  { widest: 30, load: () => import("world-atlas/countries-10m.json") },
  { widest: 200, load: () => import("world-atlas/countries-50m.json") },
  { widest: Infinity, load: () => import("world-atlas/countries-110m.json") },
];

/** Whether a line's own bounds reach into the box, whose longitudes may run past the date line. */
function reaches(line: number[][], [west, south, east, north]: GeoBox): boolean {
  let [left, bottom, right, top] = [180, 90, -180, -90];
  for (const [x, y] of line) {
    [left, bottom, right, top] = [Math.min(left, x), Math.min(bottom, y), Math.max(right, x), Math.max(top, y)];
  }
  return bottom <= north && top >= south && [-360, 0, 360].some((turn) => left + turn <= east && right + turn >= west);
}

/** The land and the countries' borders within a box. */
export async function coastsOf(box: GeoBox): Promise<Coasts> {
  const [west, south, east, north] = box;
  const { default: world } = await (atlases.find(({ widest }) => east - west <= widest) ?? atlases[2]).load();
  const middle = (west + east) / 2;
  const projection = geoEquirectangular()
    .rotate([-middle, 0])
    .scale(180 / Math.PI)
    .translate([middle, 0])
    .precision(0)
    .clipExtent([
      [west, -north],
      [east, -south],
    ]);
  const path = geoPath(projection).digits(east - west > 30 ? 2 : 3);
  const polygons = feature(world, world.objects.land)
    .features.flatMap(({ geometry }) => (geometry.type === "MultiPolygon" ? geometry.coordinates : []))
    .filter(([outer]) => reaches(outer, box))
    // Rounding has turned a few islets inside out, so that each would cover all the globe but itself.
    .filter((coordinates) => geoArea({ type: "Polygon", coordinates }) < 2 * Math.PI);
  const borders = mesh(world, world.objects.countries, (a, b) => a !== b).coordinates;
  return {
    land: path({ type: "MultiPolygon", coordinates: polygons }) ?? "",
    borders: path({ type: "MultiLineString", coordinates: borders.filter((line) => reaches(line, box)) }) ?? "",
  };
}

/** So many stations of a coastal network lie on piers and islets that the atlas lacks. */
const MOSTLY = 0.6;
/** In degrees: across a smaller area, the atlas's coasts are too rough to tell. */
const NARROWEST = 0.2;

/** Returns a test of whether a position near these `places` is on land. Unless that is `stated`, only for a network that is ashore. */
export async function landTest(
  network: Points,
  places: Position[],
  stated = false,
): Promise<((position: Position) => boolean) | null> {
  if (network.metric !== "haversine") return null;
  const { low, high } = boxOf(places);
  if (!stated && Math.max(high[0] - low[0], high[1] - low[1]) < NARROWEST) return null;
  const { land } = await coastsOf([low[0] - 1, Math.max(-90, low[1] - 1), high[0] + 1, Math.min(90, high[1] + 1)]);
  const rings = (land.match(/[^MZ]+/g) ?? []).map((ring) =>
    ring.split("L").map((corner) => corner.split(",").map((value, c) => (c ? -value : +value))),
  );
  const isAshore = containment([rings], network);
  const stations = sampleOf(range(0, network.coordinates.rows), 200).map((node) => positionOf(network, node));
  return stated || stations.filter(isAshore).length >= MOSTLY * stations.length ? isAshore : null;
}
