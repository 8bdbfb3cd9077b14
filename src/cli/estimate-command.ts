import { absolutePath, nodeFiles } from "../formats/node-files";
import type { StudyChoices } from "../study/choices";
import { estimateStudy } from "../study/estimate/estimate-study";
import { ESTIMATE_ENDINGS, estimateFiles, estimateSummary } from "../study/output/estimate-files";
import type { ReadingsOptions } from "../study/reconstruct";
import { ask, checkOutputs, choicesOf, type Overwriting, progress, save, warn } from "./terminal";

interface EstimateFlags extends Overwriting, StudyChoices, ReadingsOptions {
  at?: string;
  longestGap?: number;
  out: string;
  uncertainty?: string;
  chance?: string;
}

export async function estimateCommand(input: string, options: EstimateFlags): Promise<void> {
  const names = [options.out, options.uncertainty, options.chance];
  await checkOutputs(
    names.flatMap((file) => (file === undefined ? [] : [[file, ESTIMATE_ENDINGS]])),
    options,
  );
  const [, uncertainty, chance] = names.map((name) => name && absolutePath(name));
  const at = options.at && absolutePath(options.at);
  const estimated = await estimateStudy(absolutePath(input), {
    ...choicesOf(options),
    files: nodeFiles,
    at,
    ask,
    trustReadings: options.trustReadings,
    longestGap: options.longestGap,
    needsThreshold: Boolean(chance),
    onProgress: progress,
  });
  await save(estimateFiles(estimated, absolutePath(options.out), uncertainty, chance), estimated.sources, options);
  warn(estimated.notices.map((notice) => notice.text));
  console.log(estimateSummary(estimated));
}
