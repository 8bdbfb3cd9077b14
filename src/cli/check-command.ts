import { basename } from "node:path/posix";
import { InputError } from "../core/errors";
import { absolutePath, nodeFiles, type Output } from "../formats/node-files";
import { checkFile, checkReadings, checkSummary, type SensorCheck } from "../study/check/check-sensors";
import { faultsOf } from "../study/check/health";
import type { StudyChoices } from "../study/choices";
import { flagsCsv } from "../study/output/flags";
import { reconstructReadings } from "../study/reconstruct";
import { ask, checkOutputs, choicesOf, type Overwriting, progress, save, warn } from "./terminal";

interface CheckFlags extends Overwriting, StudyChoices {
  json?: boolean;
  flags?: string;
  report?: string;
}

async function checkAgainst(designPath: string, readingsPath: string, options: CheckFlags): Promise<void> {
  if (Object.values(choicesOf(options)).some((choice) => choice !== undefined))
    throw new InputError("a saved design cannot be changed. Leave out --value, --keep and --set.", {
      file: designPath,
    });
  const { openDesign, companionOf } = await import("../study/saved/design-file");
  const { readingsFiles } = await import("./reconstruct-command");
  const design = await openDesign(designPath, nodeFiles);
  const reconstruction = await reconstructReadings(design, readingsPath, nodeFiles);
  const check = checkReadings(design, reconstruction);
  const outputs = await readingsFiles(design, basename(readingsPath), reconstruction, options);
  await save(outputs, [designPath, companionOf(designPath), readingsPath], options);
  print(check, options);
}

function print(check: SensorCheck, { json }: CheckFlags): void {
  warn(check.notices.map(({ text }) => text));
  console.log(json ? JSON.stringify(check) : checkSummary(check));
}

export async function checkCommand(input: string, readings: string | undefined, options: CheckFlags): Promise<void> {
  const { flags, report } = options;
  if (flags !== undefined) await checkOutputs([[flags, [".csv"]]], options);
  if (report !== undefined) await checkOutputs([[report, [".html", ".htm"]]], options);
  if (readings !== undefined) return checkAgainst(absolutePath(input), absolutePath(readings), options);
  if (/\.design\.json$/i.test(input))
    throw new InputError("a design is checked against readings. Name their file after it.", { file: input });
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
  print(record.check, options);
}
