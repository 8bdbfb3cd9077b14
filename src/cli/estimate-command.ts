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
}

export async function estimateCommand(input: string, options: EstimateFlags): Promise<void> {
  const names = options.uncertainty ? [options.out, options.uncertainty] : [options.out];
  await checkOutputs(
    names.map((file) => [file, ESTIMATE_ENDINGS]),
    options,
  );
  const [out, uncertainty] = names.map((name) => absolutePath(name));
  const at = options.at && absolutePath(options.at);
  const estimated = await estimateStudy(absolutePath(input), {
    ...choicesOf(options),
    files: nodeFiles,
    at,
    ask,
    trustReadings: options.trustReadings,
    longestGap: options.longestGap,
    onProgress: progress,
  });
  await save(estimateFiles(estimated, out, uncertainty), estimated.sources, options);
  warn(estimated.notices.map((notice) => notice.text));
  console.log(estimateSummary(estimated));
}
