import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Notice } from "../../src/core/errors";
import { sumOf } from "../../src/core/linalg/matrix";
import type { Tensor } from "../../src/core/tensor";
import { loadDataset } from "../../src/dataset/load";
import { createReader } from "../../src/infer/files/reader";
import type { Question } from "../../src/infer/question";
import { draftStudy } from "../../src/study/draft/draft";
import { inspectFile } from "../../src/study/inspect/inspect-study";
import { runStudy } from "../../src/study/run";
import { memoryFiles } from "./files";

/** The files of a folder, by default one under test/cases, at the root of a file system. */
export function folderFiles(folder: string, deep = false): Record<string, Uint8Array> {
  const path =
    folder.startsWith("/") || /^\w:/.test(folder)
      ? folder
      : fileURLToPath(new URL(`../cases/${folder}`, import.meta.url));
  return Object.fromEntries(
    readdirSync(path, { withFileTypes: true }).flatMap((entry) =>
      entry.isFile()
        ? [[`/${entry.name}`, new Uint8Array(readFileSync(`${path}/${entry.name}`))]]
        : Object.entries(deep ? folderFiles(`${path}/${entry.name}`, true) : {}).map(([name, bytes]) => [
            `/${entry.name}${name}`,
            bytes,
          ]),
    ),
  );
}

/** Reads a data file as `inspect` does, with the default answers. */
export async function inspected(record: Record<string, string | Uint8Array>, name: string, choices = {}) {
  const questions: Question[] = [];
  const ask = async (question: Question) => (questions.push(question), 0);
  const { inspection, dataset } = await inspectFile(`/${name}`, memoryFiles(record), ask, choices);
  const values = (dataset.signal?.values as Tensor | undefined)?.data ?? new Float64Array();
  const known = values.filter(Number.isFinite);
  return {
    ...{ ...inspection, questions, values, factors: dataset.factors },
    labels: inspection.axes.at(-1)!.labels,
    sizes: inspection.axes.map(({ size }) => size),
    count: known.length,
    mean: sumOf(known) / known.length,
    codes: inspection.notices.map(({ code }) => code),
  };
}

/** Drafts a study of a file and loads it. A question gets the option with the label `answer`, or else its first. */
export async function drafted(record: Record<string, string | Uint8Array>, name: string, answer?: string) {
  const files = memoryFiles(record);
  const [questions, notices]: [Question[], Notice[]] = [[], []];
  const { path, text } = await draftStudy(`/${name}`, files, async (question) => {
    questions.push(question);
    return Math.max(
      0,
      question.options.findIndex(({ label }) => label === answer),
    );
  });
  const study = JSON.parse(text);
  // As the file has it, whatever the draft discards.
  const asRead = { ...study, signal: study.signal && { ...study.signal, discard: undefined } };
  const { factors, signal } = await loadDataset(
    asRead,
    createReader(path, files, (notice) => notices.push(notice)),
  );
  return {
    ...{ study, factors, signal, questions, notices },
    values: signal?.values.data ?? new Float64Array(),
    sizes: factors.map(({ size }) => size),
    run: (keys = {}) => runStudy(path, { files, text: JSON.stringify({ ...study, ...keys }) }),
  };
}

/** Depends on every value and on its place: the mean of each times its index modulo 7. */
export const fingerprint = (values: Float64Array) =>
  values.reduce((sum, value, e) => sum + value * (e % 7), 0) / values.length;
