import { geoArea, geoEquirectangular, geoPath } from "d3-geo";
import { feature, mesh } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import type { Coasts, GeoBox } from "./shown";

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
