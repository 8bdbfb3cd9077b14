import { InputError } from "../core/errors";
import { MOST_HELD } from "../core/stream";

export const limits = {
  nodes: 5_000_000,
  entries: MOST_HELD,
  bytes: 2 ** 31 - 1,
  characters: 500_000_000,
  nesting: 32,
  variables: 100_000,
  /** Of a folder that is read with its subfolders: how deep those lie, and how many files and folders they hold. */
  depth: 6,
  files: 20_000,
};

/** Refuses a size that a header claims, before anything is allocated for it. */
export function checkLimit(kind: keyof typeof limits, amount: number, file: string): void {
  if (amount >= 0 && amount <= limits[kind]) return;
  throw new InputError(
    `it claims ${amount} ${kind}, and the limit is ${limits[kind]}. Use a part of the data, or save the file again.`,
    { file },
  );
}

export function damaged(file: string, cause: string): InputError {
  return new InputError(`the file is damaged or cut short (${cause}). Save or copy it again.`, { file });
}
