import { type Cache, createCache } from "../core/cache";
import { absolutePath, nodeFiles } from "../formats/node-files";
import type { StudyChoices } from "../study/choices";
import { summary } from "../study/output/summary";
import { isStudy } from "../study/parse";
import { runStudy } from "../study/run";
import { writers } from "../views/design-files";
import type { ExportCommand } from "../views/shown";
import { ask, checkOutputs, choicesOf, type Overwriting, progress, save, shown, warn } from "./terminal";

/** For each flag, the file that it asks for, and the endings that this may have. */
const outputs = {
  out: ["saveDesign", ".json"],
  plan: ["exportPlan", ".csv"],
  nodes: ["exportNodes", ".csv", ".geojson"],
  productGraph: ["exportProductGraph", ".gexf"],
  gexf: ["exportGraphs", ".gexf"],
  reconstruction: ["exportReconstruction", ".csv", ".npy"],
  uncertainty: ["exportUncertainty", ".csv", ".npy"],
  chance: ["exportChance", ".csv", ".npy"],
  report: ["exportReport", ".html", ".htm"],
} satisfies Record<string, [ExportCommand, ...string[]]>;

type DesignFlags = Partial<Record<keyof typeof outputs, string>> & Overwriting & StudyChoices & { json?: boolean };

async function studyOf(path: string, cache: Cache, choices: StudyChoices): Promise<{ path: string; text?: string }> {
  const isStated = await isStudy(path, nodeFiles);
  if (isStated && Object.values(choices).every((choice) => choice === undefined)) return { path };
  const { draftStudy, statedStudy } = await import("../study/draft/draft");
  if (isStated) return statedStudy(path, nodeFiles, { ...choices, cache });
  const draft = await draftStudy(path, nodeFiles, ask, { ...choices, cache, onProgress: progress });
  console.error(draft.existing ? `Using ${shown(draft.path)}` : 'Using a drafted study. "init" saves it for editing.');
  return draft;
}

export async function design(input: string, options: DesignFlags): Promise<void> {
  const wanted = Object.entries(outputs).flatMap(([name, [kind, ...endings]]) => {
    const file = options[name as keyof typeof outputs];
    return file === undefined ? [] : [{ file, kind, endings }];
  });
  await checkOutputs(
    wanted.map(({ file, endings }) => [file, endings]),
    options,
  );
  const cache = createCache();
  const { path, text } = await studyOf(absolutePath(input), cache, choicesOf(options));
  const run = await runStudy(path, { files: nodeFiles, text, cache, onProgress: progress });
  const made = await Promise.all(
    wanted.map(({ file, kind }) => writers[kind]({ design: run.design, run }, absolutePath(file))),
  );
  await save(made.flat(), [path, ...run.sources], options);
  warn(run.design.result.warnings);
  console.log(options.json ? JSON.stringify(run.design.result) : summary(run.design));
}
