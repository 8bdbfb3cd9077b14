import { readFileSync } from "node:fs";

/** A file that test/formats/fixtures/generate.py wrote. */
export const fixture = (name: string) =>
  new Uint8Array(readFileSync(new URL(`../formats/fixtures/${name}`, import.meta.url)));
