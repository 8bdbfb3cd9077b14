import { InputError } from "../core/errors";
import { isHeld } from "../dataset/dataset";
import { absolutePath, nodeFiles } from "../formats/node-files";
import type { StudyChoices } from "../study/choices";
import { inspectFile } from "../study/inspect/inspect-study";
import type { Preview } from "../study/inspect/inspection";
import { ask, checkOutputs, choicesOf, type Overwriting, progress, save, warn } from "./terminal";

/** Of more columns with one role than this, the first few stand for all. */
const MOST_NAMES = 12;

function roleLines({ columns, width }: Preview): string[] {
  const roles = [...new Set(columns.map(({ role }) => role))];
  const lines = roles.map((role) => {
    const names = columns.filter((column) => column.role === role).map(({ name }) => name);
    const more = names.length > MOST_NAMES ? `, and ${names.length - MOST_NAMES} more` : "";
    return `  ${role.padEnd(9)} ${names.slice(0, MOST_NAMES).join(", ")}${more}`;
  });
  return ["", width > columns.length ? `The first ${columns.length} of ${width} columns:` : "Columns:", ...lines];
}

export async function inspect(
  input: string,
  options: Overwriting & StudyChoices & { json?: boolean; values?: string },
): Promise<void> {
  if (options.values !== undefined) await checkOutputs([[options.values, [".npy"]]], options);
  const path = absolutePath(input);
  const { inspection, dataset, sources } = await inspectFile(path, nodeFiles, ask, {
    ...choicesOf(options),
    onProgress: progress,
  });
  if (options.values !== undefined) {
    if (!isHeld(dataset) || !dataset.signal)
      throw new InputError(
        `${dataset.signal ? "its signal is too large to hold" : "it holds no readings"}. Leave out --values.`,
        { file: path },
      );
    const { values, channels } = dataset.signal;
    const data = (await import("../formats/npy")).writeNpy({
      ...values,
      shape: channels ? values.shape : values.shape.slice(0, -1),
    });
    await save([{ path: absolutePath(options.values), data }], sources, options);
  }
  const { sentence, notices, preview } = inspection;
  warn(notices.map(({ text }) => text));
  console.log(
    options.json ? JSON.stringify(inspection) : [sentence, ...(preview ? roleLines(preview) : [])].join("\n"),
  );
}
