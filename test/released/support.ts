import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));

export const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

/** The files that generate.js wrote with one release. */
function fixturesOf(version: string) {
  const released = (name: string) => join(checkout, "test/released/fixtures", version, name);
  return {
    version,
    released,
    names: readdirSync(released(".")).flatMap((file) => file.match(/^.*(?=\.sampler\.json$)/) ?? []),
    /** A folder that lasts for the test, with copies of the fixtures whose names match. */
    workFolder(wanted?: RegExp): string {
      const folder = mkdtempSync(join(tmpdir(), "released-"));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      for (const file of readdirSync(released("."))) if (wanted?.test(file)) cpSync(released(file), join(folder, file));
      return folder;
    },
    /** What `--json` printed for a study. */
    releasedResult(name: string) {
      const saved = Object.entries(readJson(released(`${name}.design.json`)));
      const result = saved.filter(([key]) => !["design", "arrays", "sha256"].includes(key));
      return { ...Object.fromEntries<any>(result), version: 1 };
    },
  };
}

export const releases = ["0.1.0", "0.2.0"].map(fixturesOf);

/** The keys of `then` that `now` lacks, or holds with another type. */
export function lostFields(then: any, now: any, key = "result"): string[] {
  if (then === null) return now === undefined ? [key] : [];
  if (now === null || typeof now !== typeof then) return [key];
  if (typeof then !== "object") return [];
  // A later release may have less to warn of.
  if (key === "result.notices") return Array.isArray(now) ? [] : [key];
  if (Array.isArray(then) && typeof then[0] !== "object") return Array.isArray(now) ? [] : [key];
  return Object.keys(then).flatMap((name) => lostFields(then[name], now[name], `${key}.${name}`));
}
