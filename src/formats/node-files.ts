// Which file a name leads to. Paths are the system's own here.
import { closeSync, openSync, readSync, rmSync } from "node:fs";
import {
  chmod,
  chown,
  copyFile,
  link,
  mkdir,
  open,
  readdir,
  readFile,
  readlink,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from "node:fs/promises";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import { InputError } from "../core/errors";
import type { FileSystem } from "./file-system";
import { checkLimit } from "./limits";
import { fromWindows, toWindows } from "./paths";

/** Where writing to a path puts the bytes, once every link is followed. The file and its folders need not exist. */
async function destinationOf(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ELOOP") throw error;
    // Some virtual drives of Windows have no real paths.
    if (code !== "ENOENT" || dirname(path) === path) return path;
  }
  const folder = await destinationOf(dirname(path));
  const link = await readlink(path).catch(() => null);
  return link === null ? join(folder, basename(path)) : destinationOf(resolve(folder, link));
}

/** Equal for all the names of one file: through links, hard links, or letters of another case where that is ignored. */
async function identityOf(path: string): Promise<string> {
  const found = await stat(path, { bigint: true }).catch(() => null);
  // Some network drives number every file 0.
  return found?.ino ? `${found.dev}:${found.ino}` : destinationOf(path);
}

/** The identity of a file, or those of a folder's data: its files with the commonest ending. */
async function identitiesIn(path: string): Promise<string[]> {
  const names = await readdir(path).catch(() => null);
  if (!names) return [await identityOf(path)];
  const endings = names.map((name) => extname(name).toLowerCase());
  const counts = new Map<string, number>();
  for (const ending of endings) counts.set(ending, (counts.get(ending) ?? 0) + 1);
  const most = Math.max(...counts.values());
  const data = names.filter((_, i) => counts.get(endings[i]) === most);
  return Promise.all(data.map((name) => identityOf(join(path, name))));
}

const DENIED = "access to it is denied. Check its permissions.";
const NAMED_TWICE = "two outputs have this name. Rename one.";
const REASONS: Record<string, string> = {
  ENOENT: "there is no such file. Check its path.",
  ENOTDIR: "a part of its path is not a folder. Check the path.",
  EEXIST: "a part of its path is not a folder. Check the path.",
  EISDIR: "it is a folder. Name a file.",
  ENAMETOOLONG: "its name is too long. Shorten it.",
  ELOOP: "its links lead in a circle. Mend them, or choose another name.",
  EACCES: DENIED,
  EPERM: DENIED,
  EROFS: "its disk is read-only. Choose another place.",
  EBUSY: "another program holds it. Close it there.",
  EDQUOT: "your quota on its disk is used up. Free some space, or choose another place.",
  EFBIG: "it would be larger than a file may be here (ulimit -f). Raise that limit, or write a part of the data.",
  ENOSPC: "the disk is full. Free some space.",
};

function explained(error: unknown, file: string): unknown {
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""];
  return reason ? new InputError(reason, { file }) : error;
}

/** The pipeline's form of a path, which paths.ts describes. */
export function absolutePath(path: string): string {
  return sep === "/" ? resolve(path) : fromWindows(resolve(toWindows(path)));
}

/** The system's own form of a path of the pipeline. */
export function nativePath(path: string): string {
  return sep === "/" ? path : toWindows(path);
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
      Promise.all(
        (await readdir(native, { withFileTypes: true })).map(async (item) => {
          const linked = item.isSymbolicLink() ? await stat(join(native, item.name)).catch(() => null) : null;
          return { name: item.name, isFolder: (linked ?? item).isDirectory() };
        }),
      ),
    ),
  stat: (path) =>
    stat(nativePath(path)).then(
      (found) => ({ isFolder: found.isDirectory(), size: found.size, modified: found.mtimeMs }),
      () => null,
    ),
};

interface Permission {
  overwrite: boolean;
  /** The files and folders that were read. They are never replaced, under any of their names. */
  inputs?: string[];
}

/** Throws unless each path leads to a file of its own, which is free or may be replaced. */
export async function checkTargets(paths: string[], { overwrite, inputs = [] }: Permission): Promise<void> {
  const read = (await Promise.all(inputs.map((input) => at(input, identitiesIn)))).flat();
  const taken = new Set<string>();
  for (const file of paths) {
    const refuse = (reason: string): never => {
      throw new InputError(reason, { file });
    };
    const identity = await at(file, identityOf);
    const found = await stat(nativePath(file)).catch(() => null);
    if (read.includes(identity)) refuse("it is an input of this command. Choose another name for the output.");
    if (taken.has(identity)) refuse(NAMED_TWICE);
    if (found?.isDirectory()) refuse(REASONS.EISDIR);
    if (found && !found.isFile()) refuse("it is a device or a pipe. Name a file.");
    if (found && !overwrite) refuse("it already exists. Choose another name, or replace it with --force.");
    taken.add(identity);
  }
}

export interface Output {
  path: string;
  /** A large file may come in parts. */
  data: string | Uint8Array | Iterable<string | Uint8Array>;
}

interface Staged {
  path: string;
  target: string;
  draft: string;
  /** A second name of the file that is replaced, by which it can be put back. */
  backup: string | null;
}

/** Writes an output into `folder` under its final name, so that the disk itself tells which names it takes as one. */
async function stage({ path, data }: Output, target: string, folder: string, keepOld: boolean): Promise<Staged> {
  const draft = join(folder, basename(target));
  const old = await stat(target).catch(() => null);
  await mkdir(folder, { recursive: true });
  const handle = await open(draft, "wx", old ? 0o600 : 0o666).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EEXIST" ? new InputError(NAMED_TWICE, { file: path }) : error;
  });
  await writeFile(handle, data).finally(() => handle.close());
  if (old) {
    // Only the superuser may give a file away, and some disks keep neither owners nor permissions.
    await chown(draft, old.uid, old.gid).catch(() => chown(draft, -1, old.gid).catch(() => {}));
    await chmod(draft, old.mode).catch(() => {});
  }
  const backup = old && keepOld ? join(folder, crypto.randomUUID()) : null;
  if (backup) await link(target, backup).catch(() => copyFile(target, backup));
  return { path, target, draft, backup };
}

/** The hidden folders whose files are being written. */
const unfinished = new Set<string>();

/** Removes what is being written, for a program that is about to end. */
export function abandonWrites(): void {
  for (const folder of unfinished) rmSync(folder, { recursive: true, force: true });
}

/** Writes all the files or none. A file that is replaced keeps its permissions, and a link to it stays a link. */
export async function writeFiles(outputs: Output[], permission: Permission): Promise<void> {
  await checkTargets(
    outputs.map(({ path }) => path),
    permission,
  );
  const hidden = `.${crypto.randomUUID()}.tmp`;
  const folders = new Set<string>();
  const staged: Staged[] = [];
  let placed = 0;
  try {
    for (const output of outputs) {
      await at(output.path, async (native) => {
        const target = await destinationOf(native);
        const folder = join(dirname(target), hidden);
        folders.add(folder);
        unfinished.add(folder);
        staged.push(await stage(output, target, folder, output !== outputs.at(-1)));
      });
    }
    for (const { path, draft, target } of staged) {
      await at(path, () => rename(draft, target));
      placed++;
    }
  } catch (error) {
    for (const { target, backup } of staged.slice(0, placed)) {
      // Where the old file cannot be put back, its folder stays.
      await (backup ? rename(backup, target) : rm(target)).catch(() => backup && folders.delete(dirname(backup)));
    }
    throw error;
  } finally {
    for (const folder of folders) unfinished.delete(folder);
    await Promise.allSettled([...folders].map((folder) => rm(folder, { recursive: true, force: true })));
  }
}
