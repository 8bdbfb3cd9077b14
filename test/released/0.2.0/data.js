// The synthetic data of the fixtures: 10 stations over 120 hours, with a daily cycle and weather that lasts.
import { randomLcg, randomNormal, range } from "d3";
import { csv, npy } from "../0.1.0/data.js";

const normal = randomNormal.source(randomLcg(11))();
const rounded = (value) => Number(value.toFixed(2));
const HOURS = 120;
const stations = range(10).map((s) => `S${s}`);
const positions = stations.map((_, s) => [45 + 0.3 * (s % 3), 8 + 0.13 * s].map((x) => rounded(x + 0.05 * normal())));
const hour = (t) => new Date(Date.UTC(2021, 2, 1, t)).toISOString().slice(0, 16);
const hourOf = (label) => (Date.parse(`${label}Z`) - Date.UTC(2021, 2, 1)) / 3_600_000;

/** A field that runs on beyond the hours in the files, as a function of the step and the position. */
function field(level, size) {
  let weather = [0, 0, 0, 0];
  const steps = range(2 * HOURS).map(() => (weather = weather.map((value) => 0.9 * value + 0.4 * normal())));
  return (t, [lat, lon]) => {
    const [y, x] = [lat - 45, lon - 8];
    const [a, b, c, d] = steps[t];
    const value = 4 * Math.sin((2 * Math.PI * t) / 24) + y + a + b * x + c * y + d * Math.sin(4 * x + y);
    return rounded(level + size * (value + 0.05 * Math.sin(t * t + 1000 * x * t)));
  };
}
const [temperature, humidity] = [field(15, 3), field(70, -8)];

const wide = (value, hours = range(HOURS), columns = range(10)) =>
  csv([
    ["time", ...columns.map((s) => stations[s])],
    ...hours.map((t) => [hour(t), ...columns.map((s) => value(t, positions[s], s))]),
  ]);
const cell = (t, y, x) => temperature(t, [45 + y / 4, 8 + x / 4]);

export const files = {
  "temperature.csv": wide(temperature),
  "late.csv": wide((t, at, s) => ((s === 4 && t < 70) || (3 * t + s) % 23 === 0 ? "" : temperature(t, at))),
  "weather.csv": csv([
    ["time", "station", "temperature", "humidity"],
    ...range(HOURS / 2).flatMap((t) =>
      positions.map((at, s) => [hour(t), stations[s], temperature(t, at), humidity(t, at)]),
    ),
  ]),
  "stations.csv": csv([
    ["id", "lat", "lon", "name", "height", "cost"],
    ...stations.map((id, s) => [id, ...positions[s], `Site ${s}`, 100 + ((37 * s) % 200), 1 + ((7 * s) % 4)]),
  ]),
  "cube.npy": npy(
    [24, 4, 5],
    range(24).map((t) => range(4).map((y) => range(5).map((x) => cell(t, y, x)))),
  ),
};

/** Complete readings, by the end of their file's name: the filled-in plan, an array, and a table of later hours. */
export function readingsOf({ channels, result, factors, campaign }, plan) {
  const picks = result.factors.map(({ selected, offset }) => selected.map((node) => node + offset));
  if (picks.length === 3) {
    const values = picks[0].map((t) => picks[1].map((y) => picks[2].map((x) => cell(t, y, x))));
    return {
      "array.npy": npy(
        picks.map(({ length }) => length),
        values,
      ),
    };
  }
  const { labels, points } = campaign.axes[1];
  const positionOf = (label) => [0, 1].map((c) => points.coordinates.data[2 * labels.indexOf(label) + c]);
  const fields = channels ? [temperature, humidity] : [temperature];
  const [header, ...rows] = plan.trim().split(/\r?\n/);
  const filled = rows.map((row) => {
    const cells = row.split(",").slice(0, -fields.length);
    const t = /^\d+$/.test(cells[0]) ? Number(cells[0]) : hourOf(cells[0]);
    return [...cells, ...fields.map((value) => value(t, positionOf(cells[1])))];
  });
  const hasLater = !channels && factors[0].whole && !result.rotation && !result.added;
  return {
    "plan.csv": csv([[header], ...filled]),
    ...(hasLater && { "later.csv": wide(temperature, [150, 151, 152, 155, 156, 157, 158], picks[1]) }),
  };
}
