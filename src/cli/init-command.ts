import { absolutePath, nodeFiles } from "../formats/node-files";
import type { StudyChoices } from "../study/choices";
import { draftStudy } from "../study/draft/draft";
import { ask, choicesOf, type Overwriting, progress, save, shown } from "./terminal";

export async function init(data: string, options: Overwriting & StudyChoices): Promise<void> {
  const { path, text, existing } = await draftStudy(absolutePath(data), nodeFiles, ask, {
    afresh: options.force,
    onProgress: progress,
    ...choicesOf(options),
  });
  if (existing) console.error("This data already has a study. It is kept; --force drafts it anew.");
  else await save([{ path, data: text }], [], options);
  console.log(shown(path));
}
