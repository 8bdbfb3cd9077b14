import { closeSync, openSync, readSync } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, resolve, sep } from "node:path";
import { InputError } from "../core/errors";
import type { FileSystem } from "./files";
import { checkLimit } from "./limits";

const DENIED = "access to it is denied. Check its permissions.";
const REASONS: Record<string, string> = {
  ENOENT: "there is no such file. Check its path.",
  ENOTDIR: "a part of its path is not a folder. Check the path.",
  EEXIST: "a part of its path is not a folder. Check the path.",
  EISDIR: "it is a folder. Name a file.",
  ENAMETOOLONG: "its name is too long. Shorten it.",
  EACCES: DENIED,
  EPERM: DENIED,
  EROFS: "its disk is read-only. Choose another place.",
  EBUSY: "another program holds it. Close it there.",
  ENOSPC: "the disk is full. Free some space.",
};

function explained(error: unknown, file: string): unknown {
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""];
  return reason ? new InputError(reason, { file }) : error;
}

/** The form of path that the pipeline uses: absolute, with `/`, and on Windows with a `/` before the drive. */
export function absolutePath(path: string): string {
  return resolve(nativePath(path))
    .replaceAll(sep, "/")
    .replace(/^(?!\/)/, "/");
}

function nativePath(path: string): string {
  return sep === "/" ? path : path.replace(/^\/(?=[a-z]:)/i, "");
}

async function at<T>(path: string, act: (native: string) => Promise<T>): Promise<T> {
  try {
    return await act(nativePath(path));
  } catch (error) {
    throw explained(error, path);
  }
}

/** Node reads less than 2 GiB in one call. */
const LONGEST_READ = 2 ** 30;

function readRange(path: string, offset: number, target: Uint8Array): number {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(nativePath(path), "r");
    let filled = 0;
    while (filled < target.length) {
      const part = target.subarray(filled, filled + LONGEST_READ);
      const count = readSync(descriptor, part, 0, part.length, offset + filled);
      if (!count) break;
      filled += count;
    }
    return filled;
  } catch (error) {
    throw explained(error, path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export const nodeFiles: Required<FileSystem> = {
  read: (path) =>
    at(path, async (native) => {
      checkLimit("bytes", (await stat(native)).size, path);
      const { buffer, byteOffset, length } = await readFile(native);
      return new Uint8Array(buffer, byteOffset, length);
    }),
  readRange,
  list: (folder) =>
    at(folder, async (native) =>
      (await readdir(native, { withFileTypes: true })).map((item) => ({
        name: item.name,
        isFolder: item.isDirectory(),
      })),
    ),
  stat: (path) =>
    stat(nativePath(path)).then(
      (found) => ({ isFolder: found.isDirectory(), size: found.size, modified: found.mtimeMs }),
      () => null,
    ),
};

/** Throws unless each path is named once, and is free or may be replaced. */
export async function checkTargets(paths: string[], { overwrite }: { overwrite: boolean }): Promise<void> {
  for (const [i, file] of paths.entries()) {
    const found = await nodeFiles.stat(file);
    if (paths.indexOf(file) < i) throw new InputError("two outputs have this name. Rename one.", { file });
    if (found?.isFolder) throw new InputError(REASONS.EISDIR, { file });
    if (found && !overwrite) {
      throw new InputError("it already exists. Choose another name, or replace it with --force.", { file });
    }
  }
}

/** Writes beside the targets, and renames only when all is written, so that a failure leaves the old files whole. */
export async function writeFiles(
  outputs: { path: string; data: string | Uint8Array }[],
  options: { overwrite: boolean },
): Promise<void> {
  await checkTargets(
    outputs.map(({ path }) => path),
    options,
  );
  const drafts = outputs.map(({ path }) => resolve(dirname(nativePath(path)), `.${crypto.randomUUID()}.tmp`));
  try {
    for (const [i, { path, data }] of outputs.entries()) {
      await at(path, async (native) => {
        await mkdir(dirname(native), { recursive: true });
        await writeFile(drafts[i], data);
      });
    }
    for (const [i, { path }] of outputs.entries()) await at(path, (native) => rename(drafts[i], native));
  } finally {
    await Promise.allSettled(drafts.map((draft) => rm(draft, { force: true })));
  }
}
