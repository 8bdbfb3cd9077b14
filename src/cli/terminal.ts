import type { Writable } from "node:stream";
import { InputError } from "../core/errors";
import { abandonWrites, absolutePath, checkTargets, type Output, writeFiles } from "../formats/node-files";
import { relativePath } from "../formats/paths";
import type { Ask } from "../infer/question";
import type { StudyChoices } from "../study/choices";

const ERASE = "\r\x1b[K";

/** A line of a terminal that is rewritten in place, and erased before anything else is written to either stream. */
export function statusLine(terminal: Writable & { columns: number }, other: Writable): (text: string) => void {
  const write = terminal.write.bind(terminal);
  let current = "";
  const show = (text: string): void => {
    // Only the last row of a line that wraps could be erased.
    if (text !== current) write(ERASE + text.slice(0, (terminal.columns || 80) - 1));
    current = text;
  };
  for (const stream of [terminal, other]) {
    const original = stream.write.bind(stream);
    stream.write = ((...args: Parameters<typeof original>) => {
      show("");
      return original(...args);
    }) as typeof original;
  }
  return show;
}

export interface Overwriting {
  force?: boolean;
}

/** The flags that stand for edits of a study. */
export function choicesOf({ value, keep, set }: StudyChoices): StudyChoices {
  return { value, keep, set };
}

export function shown(path: string): string {
  return relativePath(absolutePath("."), path);
}

export function warn(warnings: string[]): void {
  for (const warning of warnings) console.error(`Warning: ${warning}`);
}

let showStatus: ((text: string) => void) | undefined;

/** Shows the stage, and the share of it that is done, from 0 to 1. A log or a pipe gets none of it. */
export function progress(stage: string, share?: number): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
  if (!showStatus) {
    showStatus = statusLine(process.stderr, process.stdout);
    process.on("exit", () => showStatus?.(""));
  }
  showStatus(share === undefined ? `${stage}…` : `${stage}… ${Math.floor(100 * share)}%`);
}

/** Refuses, before the work starts, a name with the wrong ending or a file that is in the way. */
export async function checkOutputs(wanted: [string, string[]][], { force = false }: Overwriting): Promise<void> {
  for (const [file, endings] of wanted) {
    if (endings.some((ending) => file.toLowerCase().endsWith(ending))) continue;
    throw new InputError(`this output's name must end in ${endings.join(" or ")}. Rename it.`, { file });
  }
  await checkTargets(
    wanted.map(([file]) => absolutePath(file)),
    { overwrite: force },
  );
}

/** Writes all the files or none. Not even --force replaces an input. */
export async function save(outputs: Output[], inputs: string[], { force = false }: Overwriting): Promise<void> {
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  const stop = (signal: (typeof signals)[number]): void => {
    abandonWrites();
    process.kill(process.pid, signal);
  };
  for (const signal of signals) process.once(signal, stop);
  await writeFiles(outputs, { overwrite: force, inputs }).finally(() =>
    signals.forEach((signal) => process.off(signal, stop)),
  );
  for (const { path } of outputs) console.error(`Wrote ${shown(path)}`);
}

/** Asks a person where there is one, and otherwise takes the likeliest option and says so. */
export const ask: Ask = async ({ title, options }) => {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    console.error(`${title} Assuming: ${options[0].label}.`);
    return 0;
  }
  const { createInterface } = await import("node:readline/promises");
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const lines = options.map(({ label, detail }, i) => `  ${i + 1}. ${label}${detail ? ` (${detail})` : ""}`);
  try {
    for (;;) {
      const choice = Number((await prompt.question(`${title}\n${lines.join("\n")}\nNumber [1]: `)) || 1) - 1;
      if (options[choice]) return choice;
    }
  } finally {
    prompt.close();
  }
};
