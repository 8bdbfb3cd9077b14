// The synthetic data of the fixtures: 10 stations over 32 hours, and a few arrays.
import { randomLcg, randomNormal, range } from "d3";

const normal = randomNormal.source(randomLcg(7))();
const rounded = (value) => Number(value.toFixed(3));
export const csv = (rows) => `${rows.map((row) => row.join(",")).join("\n")}\n`;

const stations = range(10).map((s) => `S${s}`);
const positions = stations.map((_, s) => [45 + 0.3 * (s % 3), 8 + 0.13 * s].map((x) => rounded(x + 0.05 * normal())));
const hour = (t) => new Date(Date.UTC(2021, 2, 1, t)).toISOString().slice(0, 16);
const hourOf = (label) => (Date.parse(`${label}Z`) - Date.UTC(2021, 2, 1)) / 3_600_000;

/** A field that runs on beyond the hours in the files, so that later readings can be taken from it. */
const field = (value) => range(48).map((t) => positions.map(([lat, lon]) => rounded(value(t, lat - 45, lon - 8))));
const wave = (t, y, x) => Math.sin(t / 3 + x) + 0.6 * Math.cos(t / 5) * y + 0.4 * Math.sin(t / 1.7 + 2 * y) * x;
const temperature = field((t, y, x) => 15 + 2 * y + 3 * wave(t, y, x) + 0.1 * normal());
const humidity = field((t, y, x) => 70 - 9 * wave(t + 1, x, y) + 0.5 * normal());
/** Showers: every value is sound, and the largest, at one station in hour 27, is far beyond any in the history. */
const rain = field((t, y, x) => Math.exp(wave(t, y, x) + 0.7 * normal()));
rain[27][4] = 180;

const wide = (values, hours = range(32), columns = range(10)) =>
  csv([
    ["time", ...columns.map((s) => stations[s])],
    ...hours.map((t) => [hour(t), ...columns.map((s) => values[t][s])]),
  ]);

export function npy(shape, values) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape.join(", ")},), }`.padEnd(117);
  const data = Float64Array.from(values.flat(shape.length));
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1"), Buffer.from(data.buffer)]);
}

const cube = range(12).map((t) =>
  range(5).map((y) => range(6).map((x) => rounded(wave(t, y / 4, x / 5) + 0.02 * normal()))),
);
const isTested = range(32).map(() => stations.map(() => Number(normal() > 0.9)));
const pairs = (rows) => range(32).flatMap((t) => range(10).map((s) => rows(t, s)));

export const files = {
  "temperature.csv": wide(temperature),
  "rain.csv": wide(rain),
  "gaps.csv": wide(temperature.map((row, t) => row.map((value, s) => ((3 * t + s) % 23 ? value : "mq")))),
  "weather.csv": csv([
    ["time", "station", "temperature", "humidity"],
    ...pairs((t, s) => [hour(t), stations[s], temperature[t][s], humidity[t][s]]),
  ]),
  "stations.csv": csv([
    ["id", "lat", "lon", "cost"],
    ...stations.map((id, s) => [id, ...positions[s], 1 + ((7 * s) % 4)]),
  ]),
  "flows.csv": csv([
    ["from", "to", "weight"],
    ...stations.flatMap((id, s) => [1, 3].map((step) => [id, stations[(s + step) % 10], (2 + (s % 4)) / (2 * step)])),
  ]),
  "basis.npy": npy(
    [10, 3],
    positions.map(([lat, lon]) => [1, lat - 45, lon - 8]),
  ),
  "cube.npy": npy([12, 5, 6], cube),
  "test.npy": npy([32, 10], isTested),
  "observed.npy": npy(
    [32, 10],
    isTested.map((row) => row.map((tested) => 1 - tested)),
  ),
};

const valuesOf = ({ signal }) => (signal?.file === "rain.csv" ? rain : temperature);

/** Complete readings, by the end of their file's name: the filled-in plan, an array, and a table of later hours. */
export function readingsOf(design, plan) {
  const { study, channels, result } = design;
  const picks = result.factors.map(({ selected, offset }) => selected.map((node) => node + offset));
  if (picks.length === 3) {
    const [steps, rows, columns] = picks;
    const values = steps.map((t) => rows.map((y) => columns.map((x) => cube[t][y][x])));
    return { "array.npy": npy([steps.length, rows.length, columns.length], values) };
  }
  const fields = channels ? [temperature, humidity] : [valuesOf(study)];
  const [header, ...rows] = plan.trim().split(/\r?\n/);
  const filled = rows.map((row) => {
    const [time, station] = row.split(",");
    const t = /^\d+$/.test(time) ? Number(time) : hourOf(time);
    return [time, station, ...fields.map((field) => field[t][stations.indexOf(station)])];
  });
  const hasLater = !channels && !result.factors[0].method;
  return {
    "plan.csv": csv([[header], ...filled.reverse()]),
    ...(hasLater && { "later.csv": wide(fields[0], range(35, 42), picks[1]) }),
  };
}
