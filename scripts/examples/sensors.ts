import { geoContains } from "d3-geo";
import { readFileSync } from "node:fs";
import { feature } from "topojson-client";
import { writeCsv } from "../../src/formats/table/write";
import { dot, numbered, rounded, sources, times } from "./synthetic";

const SENSORS = 80;
const HOURS = 28 * 24;
const PATTERNS = 24;
/** The share of a weather pattern that lasts to the next hour. */
const PERSISTENCE = 0.97;

/** The corner and the sides, in degrees, of a box around Sicily. */
const [WEST, SOUTH, WIDTH, HEIGHT] = [12.4, 36.6, 3.1, 1.7];
const degreesOf = ([east, north]: number[]): [number, number] => [WEST + WIDTH * east, SOUTH + HEIGHT * north];

/** Places in the unit square that fall on the island, and not too close to each other. */
function placesAshore(uniform: () => number): number[][] {
  const world = JSON.parse(readFileSync("node_modules/world-atlas/countries-50m.json", "utf8"));
  const italy = feature(world, world.objects.countries).features.find(({ id }) => id === "380") ?? null;
  const places: number[][] = [];
  while (places.length < SENSORS) {
    const place = [uniform(), uniform()];
    const isApart = places.every(([east, north]) => Math.hypot(1.45 * (east - place[0]), north - place[1]) > 0.055);
    if (isApart && geoContains(italy, degreesOf(place))) places.push(place);
  }
  return places;
}

/** Temperatures: a daily cycle that grows eastwards, drifting smooth weather patterns, and noise. */
export function sensors(): Record<string, string> {
  const { uniform, normal } = sources(10);
  const names = numbered("S", SENSORS);
  const places = placesAshore(uniform);
  const waves = times(PATTERNS, () => ({ vector: [4 * normal(), 3 * normal()], phase: 2 * Math.PI * uniform() }));
  const patterns = places.map((place) => waves.map(({ vector, phase }) => Math.cos(dot(vector, place) + phase)));
  let weather = times(PATTERNS, normal);
  const readings = times(HOURS, (hour) => {
    weather = weather.map((value) => PERSISTENCE * value + Math.sqrt(1 - PERSISTENCE ** 2) * normal());
    const daily = Math.cos((2 * Math.PI * (hour - 15)) / 24);
    const values = places.map(
      ([east, north], i) => 24 - 3 * north + (2 + 3 * east) * daily + 0.6 * dot(patterns[i], weather) + 0.1 * normal(),
    );
    return [new Date(Date.UTC(2024, 5, 1, hour)).toISOString().slice(0, 16), ...values.map((v) => rounded(v, 2))];
  });
  const positions = places.map((place, i) => [
    names[i],
    ...degreesOf(place)
      .toReversed()
      .map((degrees) => rounded(degrees, 4)),
  ]);
  return {
    "temperature.csv": writeCsv([["time", ...names], ...readings]),
    "positions.csv": writeCsv([["sensor", "latitude", "longitude"], ...positions]),
  };
}
