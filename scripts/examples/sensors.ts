import { writeCsv } from "../../src/formats/table/write";
import { dot, numbered, rounded, sources, times } from "./synthetic";

const SENSORS = 80;
const HOURS = 28 * 24;
const PATTERNS = 24;
/** The share of a weather pattern that lasts to the next hour. */
const PERSISTENCE = 0.97;

/** Temperatures: a daily cycle that grows eastwards, drifting smooth weather patterns, and noise. */
export function sensors(): Record<string, string> {
  const { uniform, normal } = sources(10);
  const names = numbered("sensor", SENSORS);
  const places = times(SENSORS, () => [uniform(), uniform()]);
  const waves = times(PATTERNS, () => ({ vector: [3 * normal(), 3 * normal()], phase: 2 * Math.PI * uniform() }));
  const patterns = places.map((place) => waves.map(({ vector, phase }) => Math.cos(dot(vector, place) + phase)));
  let weather = times(PATTERNS, normal);
  const readings = times(HOURS, (hour) => {
    weather = weather.map((value) => PERSISTENCE * value + Math.sqrt(1 - PERSISTENCE ** 2) * normal());
    const daily = Math.cos((2 * Math.PI * (hour - 15)) / 24);
    const values = places.map(
      ([east, north], i) => 16 - 3 * north + (2 + 3 * east) * daily + 0.6 * dot(patterns[i], weather) + 0.1 * normal(),
    );
    return [new Date(Date.UTC(2024, 5, 1, hour)).toISOString().slice(0, 16), ...values.map((v) => rounded(v, 2))];
  });
  const positions = places.map(([east, north], i) => [names[i], rounded(46 + north, 4), rounded(2 + 2 * east, 4)]);
  return {
    "temperature.csv": writeCsv([["time", ...names], ...readings]),
    "positions.csv": writeCsv([["sensor", "latitude", "longitude"], ...positions]),
  };
}
