/** Where a fault lies, precisely enough for an editor to open it. */
export interface Place {
  file?: string;
  /** Counted from 1. */
  line?: number;
  /** Counted from 1, in characters. */
  column?: number;
  /** The path of a key in the study, such as `["factors", 0, "bandwidth"]`. */
  key?: KeyPath;
}

export type KeyPath = (string | number)[];

/** Sets a key of the study, or removes it when `value` is undefined. */
export interface StudyEdit {
  key: KeyPath;
  value?: unknown;
}

/** A change to the study that would mend a fault. `rename` renames the key at fault. */
export type Fix = { title: string; edits: StudyEdit[] } | { title: string; rename: string };

/** A fix for each value that a key could be given, under its title. */
export function valueFixes(key: KeyPath, choices: [title: string, value: unknown][]): Fix[] {
  return choices.map(([title, value]) => ({ title, edits: [{ key, value }] }));
}

/** A fault in the user's input. `reason` says what is wrong and how to mend it; `message` puts the place first. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(
    readonly reason: string,
    readonly place: Place = {},
    readonly fixes: Fix[] = [],
  ) {
    const where = [place.file?.replace(/^.*[\\/]/, ""), place.line && `line ${place.line}`].filter(Boolean).join(", ");
    super(where ? `${where}: ${reason}` : reason);
  }
}

/** What the work gives, or null where the input is at fault. */
export function unlessRefused<T>(work: () => T): T | null {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** The same for work that may wait. */
export async function orNull<T>(work: () => T | Promise<T>): Promise<T | null> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** Something doubtful that does not stop the work. Programs branch on `code`; `text` says what it is and what to do. */
export interface Notice {
  code: string;
  text: string;
  place?: Place;
  remedies?: Fix[];
  /** Whether it puts a design's answer in doubt. */
  serious?: boolean;
}

export type Notify = (notice: Notice) => void;
