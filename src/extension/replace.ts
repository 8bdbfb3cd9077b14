import { randomUUID } from "node:crypto";
import { basename } from "node:path/posix";
import { InputError } from "../core/errors";
import type { FileSystem } from "../formats/file-system";
import type { OutputFile } from "../study/output/signal-files";

/** A file system whose rename cannot replace a file in one step, and so is never asked to. */
export interface Store {
  stat: FileSystem["stat"];
  write(path: string, bytes: Uint8Array): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
}

function unwritten(file: string, error: unknown, remedy: string): InputError {
  return new InputError(`it cannot be written: ${(error as Error).message}. ${remedy}`, { file });
}

/** The old file steps aside, and is removed only when the new one has its name. */
async function swap(store: Store, path: string, temporary: string): Promise<void> {
  const aside = `${path}.${randomUUID()}.old`;
  let isAside = false;
  try {
    if (await store.stat(path)) isAside = await store.rename(path, aside).then(() => true);
    await store.rename(temporary, path);
  } catch (error) {
    if (isAside) isAside = await store.rename(aside, path).then(Boolean, () => true);
    const old = isAside ? `, and the old ones in ${basename(aside)}` : "";
    throw unwritten(path, error, `The new contents are in ${basename(temporary)}${old}.`);
  }
  if (isAside) await Promise.allSettled([store.remove(aside)]);
}

/** Writes every file under a temporary name before renaming any. No failure loses an old file, or a written one. */
export async function replaceFiles(files: OutputFile[], store: Store): Promise<void> {
  const temporaries = files.map(({ path }) => `${path}.${randomUUID()}.tmp`);
  for (const { path } of files) {
    if ((await store.stat(path))?.isFolder)
      throw new InputError("it is a folder. Choose another name.", { file: path });
  }
  for (const [i, { path, data }] of files.entries()) {
    try {
      await store.write(temporaries[i], typeof data === "string" ? new TextEncoder().encode(data) : data);
    } catch (error) {
      await Promise.allSettled(temporaries.map(store.remove));
      throw unwritten(path, error, "Check the folder's permissions and free space.");
    }
  }
  for (const [i, { path }] of files.entries()) await swap(store, path, temporaries[i]);
}
