import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

const SITES = Array.from({ length: 32 }, (_, site) => `s${site}`);
const YEAR = 8760;

/** A synthetic table of hourly readings. */
function tableText(layout, hours) {
  const rows = Array.from({ length: hours }, (_, hour) => {
    const time = new Date(Date.UTC(2000, 0, 1, hour)).toISOString().slice(0, 16);
    const values = SITES.map((_, site) => (10 + 9 * Math.sin(hour / 4 + site)).toFixed(2));
    return layout === "wide"
      ? `${time},${values}`
      : values.map((value, s) => `${time},${SITES[s]},${value}`).join("\n");
  });
  return [layout === "wide" ? `time,${SITES}` : "time,site,value", ...rows].join("\n");
}

/** Reads one year and ten years of readings with `reader`, the built table.ts, each in a process of its own. */
export function compareTables(reader, folder, median) {
  console.log(`\nHourly readings at ${SITES.length} sites: one year, and ten.\n`);
  console.log("| Table | Seconds | Growth | MiB above start-up | Growth |\n| --- | --- | --- | --- | --- |");
  for (const layout of ["wide", "long"]) {
    const [one, ten] = [YEAR, 10 * YEAR].map((hours) => {
      const file = join(folder, `${layout}.csv`);
      writeFileSync(file, tableText(layout, hours));
      return median(() => [JSON.parse(execFileSync(process.execPath, [reader, file]))])[0];
    });
    const pair = (key, digits) =>
      `${one[key].toFixed(digits)}, ${ten[key].toFixed(digits)} | ${(ten[key] / one[key]).toFixed(1)}`;
    console.log(`| ${layout} | ${pair("seconds", 2)} | ${pair("mebibytes", 0)} |`);
  }
}
