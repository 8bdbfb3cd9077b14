import { inspectDataset } from "../study/inspect/inspect-study";
import { previewData, previewStudy } from "../study/inspect/preview";
import { parseStudy, studyFaults } from "../study/parse";
import { checkStudy, type RunOptions } from "../study/run";
import { labelledOf } from "./nodes";
import type { DataView } from "./shown";

/** How a study's files are read, as far as they can be. Without a study's text, `path` is a data file. */
export async function dataView(path: string, options: RunOptions): Promise<DataView> {
  const { files, text, cache } = options;
  if (text === undefined) return { preview: await previewData(path, files, cache), read: null };
  if (studyFaults(text, path).length) return { preview: null, read: null };
  const study = parseStudy(text, path);
  const { dataset, notices } = await checkStudy(path, options);
  if (!dataset) return { preview: await previewStudy(study, path, files, cache), read: null };
  const { preview, ...read } = await inspectDataset(study, dataset, notices, path, files, cache);
  return { preview, read: { ...read, axes: dataset.factors.map((axis) => labelledOf(axis, 0)) } };
}
