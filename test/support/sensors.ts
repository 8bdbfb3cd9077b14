import { range } from "../../src/core/tensor";

export const hours = range(0, 96).map((hour) => new Date(Date.UTC(2020, 0, 1, hour)).toISOString().slice(0, 16));
export const sensors = range(0, 12).map((sensor) => (sensor ? `s${sensor}` : "=s0"));

/** A synthetic field with three patterns and a little irregularity. */
export function valueAt(hour: number, sensor: number): number {
  const patterns = Math.sin(hour / 4) * (1 + (sensor % 4)) + Math.cos(hour / 2.3) * Math.sin(sensor * 5) + sensor / 3;
  return Number((patterns + 0.05 * Math.sin(hour * hour + 17 * sensor * sensor * hour)).toFixed(4));
}

export function csv(rows: (string | number)[][]): string {
  return rows.map((row) => `${row.join()}\n`).join("");
}

export const wideCsv = csv([
  ["time", ...sensors],
  ...hours.map((hour, h) => [hour, ...sensors.map((_, s) => valueAt(h, s))]),
]);

export const sensorsCsv = csv([
  ["id", "latitude", "longitude"],
  ...sensors.map((id, s) => [id, 48 + (s % 4) / 10, 2 + Math.floor(s / 4) / 7]).reverse(),
]);

/** A plan's rows, filled in from the field and in reverse order. */
export function filledPlan(plan: string): (string | number)[][] {
  const [header, ...rows] = plan
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const sensorOf = (cell: string): number => sensors.indexOf(cell.replace(/["']/g, ""));
  return [header, ...rows.reverse().map(([h, s]) => [h, s, valueAt(hours.indexOf(h), sensorOf(s))])];
}
