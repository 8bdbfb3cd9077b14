import { InputError, type KeyPath } from "../core/errors";
import type { Dataset } from "../dataset/dataset";
import { createReader, type Source } from "../dataset/source";
import type { DataFile } from "../formats/data-file";
import { openData } from "../formats/open";
import { resolveFile } from "../formats/paths";
import { checkStudy, type RunOptions } from "../study/run";
import { studySchema } from "../study/schema";
import { nodeAt, type StudyDocument, valueAt } from "./document";

/** Help leaves out what it cannot read: the diagnostics say why. */
export function unlessFaulty<T>(reading: Promise<T>): Promise<T | null> {
  return reading.catch((error: unknown) => {
    if (error instanceof InputError) return null;
    throw error;
  });
}

function textAt(study: StudyDocument, key: KeyPath): string | undefined {
  const value = valueAt(study, key);
  return typeof value === "string" ? value : undefined;
}

/** The object whose `file` a key speaks of: the nearest around it, or else the one that stands in for it. */
function holderOf(study: StudyDocument, key: KeyPath): KeyPath | undefined {
  const around = key.map((_, up) => key.slice(0, key.length - up));
  const graph = [...key.slice(0, 2), "graph"];
  const standIns: Record<string, KeyPath[]> = {
    graph: valueAt(study, [...graph, "from"]) ? [["signal"]] : [],
    names: [["signal"]],
    covariates: [graph, ["signal"]],
    groups: [[...key.slice(0, 4), "area"], graph, ["signal"]],
  };
  const others = key[0] === "factors" && Object.hasOwn(standIns, key[2]) ? standIns[key[2]] : [];
  return [...around, ...others].find((holder) => textAt(study, [...holder, "file"]));
}

/** The file that a key speaks of, with all its sheets or variables. */
export async function fileOf(study: StudyDocument, key: KeyPath, { files }: RunOptions): Promise<DataFile | null> {
  const holder = holderOf(study, key);
  const name = holder && textAt(study, [...holder, "file"]);
  return name ? unlessFaulty(openData(files, resolveFile(study.path, name))) : null;
}

/** The data that a key speaks of, as a run reads it. */
export async function dataOf(study: StudyDocument, key: KeyPath, options: RunOptions): Promise<Source["data"] | null> {
  const holder = holderOf(study, key);
  if (!holder) return null;
  const [file = "", variable, encoding, layout] = ["file", "variable", "encoding", "layout"].map((name) =>
    textAt(study, [...holder, name]),
  );
  const spec = { file, variable, encoding, layout };
  return (
    (await unlessFaulty(createReader(study.path, options.files, () => {}, options.cache).open(spec, holder)))?.data ??
    null
  );
}

export function factorKeys(study: StudyDocument): KeyPath[] {
  return (nodeAt(study, ["factors"])?.children ?? []).map((_, f) => ["factors", f]);
}

/** A factor without the keys that are half typed, and without those that name nodes. */
function readableFactor(study: StudyDocument, key: KeyPath): object {
  const entries = Object.entries(studySchema.shape.factors.def.element.shape).flatMap(([name, schema]) => {
    const value = valueAt(study, [...key, name]);
    return name !== "include" && name !== "exclude" && schema.safeParse(value).success ? [[name, value]] : [];
  });
  return Object.fromEntries(entries);
}

/** The factors' sizes and labels, from as much of the study as governs reading. */
export async function datasetOf(study: StudyDocument, options: RunOptions): Promise<Dataset | null> {
  const text = JSON.stringify({
    version: 1,
    signal: valueAt(study, ["signal"]),
    history: valueAt(study, ["history"]),
    factors: factorKeys(study).map((key) => readableFactor(study, key)),
    budget: { nodes: 1 },
  });
  return (await checkStudy(study.path, { ...options, text })).problem;
}
