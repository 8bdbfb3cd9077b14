import { readFileSync } from "node:fs";
import { writeCsv } from "../../src/formats/table/write";

/** NOAA's hourly normals as a long table. 1 January is left out, because the source lacks its first hour. */
export function seattle(): Record<string, string> {
  const source = readFileSync("node_modules/vega-datasets/data/seattle-weather-hourly-normals.csv", "utf8");
  const [[, ...channels], ...records] = source
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const rows = records
    .map(([time, ...values]) => [time.slice(0, 10), time.slice(11, 16), ...values.map(Number)])
    .filter(([day]) => day !== "2010-01-01");
  return { "weather.csv": writeCsv([["day", "hour", ...channels], ...rows]) };
}
