import { basename } from "node:path/posix";
import { absolutePath, nodeFiles, type Output } from "../formats/node-files";
import { checkFile, checkSummary } from "../study/check/check-sensors";
import { faultsOf } from "../study/check/health";
import type { StudyChoices } from "../study/choices";
import { flagsCsv } from "../study/output/flags";
import { ask, checkOutputs, choicesOf, type Overwriting, progress, save, warn } from "./terminal";

interface CheckFlags extends Overwriting, StudyChoices {
  json?: boolean;
  flags?: string;
  report?: string;
}

export async function checkCommand(input: string, options: CheckFlags): Promise<void> {
  const { json, flags, report } = options;
  if (flags !== undefined) await checkOutputs([[flags, [".csv"]]], options);
  if (report !== undefined) await checkOutputs([[report, [".html", ".htm"]]], options);
  const path = absolutePath(input);
  const record = await checkFile(path, { ...choicesOf(options), files: nodeFiles, ask, onProgress: progress });
  const outputs: Output[] = [];
  if (flags)
    outputs.push({
      path: absolutePath(flags),
      data: flagsCsv(faultsOf(record.health), record.dataset.signal?.channels ?? null),
    });
  if (report) {
    const { bundledAssets, healthReportHtml } = await import("../views/report");
    outputs.push({ path: absolutePath(report), data: healthReportHtml(record, basename(path), await bundledAssets()) });
  }
  await save(outputs, record.sources, options);
  warn(record.check.notices.map(({ text }) => text));
  console.log(json ? JSON.stringify(record.check) : checkSummary(record.check));
}
