import { InputError, type KeyPath } from "../core/errors";
import type { DataFile } from "../formats/data";
import { openData } from "../formats/open";
import { resolveFile } from "../formats/paths";
import type { Dataset } from "../dataset/dataset";
import { checkStudy, type RunOptions } from "../study/run";
import { nodeAt, type StudyDocument, valueAt } from "./document";

/** Help leaves out what it cannot read: the diagnostics say why. */
export function unlessFaulty<T>(reading: Promise<T>): Promise<T | null> {
  return reading.catch((error: unknown) => {
    if (error instanceof InputError) return null;
    throw error;
  });
}

/** The data that the object at `owner` names. A mask without a `file` lies in the signal's. `inSheet` opens its sheet. */
export async function dataOf(
  study: StudyDocument,
  owner: KeyPath,
  { files }: RunOptions,
  inSheet = true,
): Promise<DataFile | null> {
  const file = valueAt(study, [...owner, "file"]) ?? (owner[0] === "signal" && valueAt(study, ["signal", "file"]));
  if (typeof file !== "string") return null;
  const sheet = String(valueAt(study, [...owner, "variable"]));
  return unlessFaulty(
    openData(files, resolveFile(study.path, file)).then((data): DataFile => {
      const chosen = data.kind === "workbook" && inSheet && data.workbook.sheets.includes(sheet);
      return chosen ? { kind: "table", table: data.workbook.read(sheet) } : data;
    }),
  );
}

/** The `keys` of each factor. */
export function factorValues(study: StudyDocument, keys: string[]): Record<string, unknown>[] {
  return (nodeAt(study, ["factors"])?.children ?? []).map((_, f) =>
    Object.fromEntries(keys.map((key) => [key, valueAt(study, ["factors", f, key])])),
  );
}

/** The factors' sizes and labels, from the keys that govern reading alone, since others may be half typed. */
export async function problemOf(study: StudyDocument, options: RunOptions): Promise<Dataset | null> {
  const text = JSON.stringify({
    version: 1,
    signal: valueAt(study, ["signal"]),
    history: valueAt(study, ["history"]),
    factors: factorValues(study, ["name", "graph", "dateOrder", "model", "basis"]),
    budget: { nodes: 1 },
  });
  return (await checkStudy(study.path, { ...options, text })).problem;
}
