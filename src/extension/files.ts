import { randomUUID } from "node:crypto";
import { basename } from "node:path/posix";
import { FileType, Uri, workspace } from "vscode";
import { InputError } from "../core/errors";
import type { FileSystem } from "../formats/files";
import type { OutputFile } from "../study/exports";
import { isStudy } from "../study/is-study";

export const isSavedDesign = (uri: Uri): boolean => /\.design\.json$/i.test(uri.path);
export const nameOf = (uri: Uri): string => basename(uri.path);
export const stemOf = (uri: Uri): string => nameOf(uri).replace(/\.(sampler|design)\.json$/i, "");
export const folderOf = (uri: Uri): Uri => Uri.joinPath(uri, "..");

/** Runs a file operation, and words its failure for the user. */
async function attempt<T>(uri: Uri, verb: string, remedy: string, operation: () => Thenable<T>): Promise<T> {
  try {
    return await operation();
  } catch (error) {
    const { code, message } = error as { code?: string; message: string };
    const cause = code === "FileNotFound" ? "it does not exist" : message;
    throw new InputError(`it cannot be ${verb}: ${cause}. ${remedy}`, { file: uri.path });
  }
}

/** The file system that `anchor` lies on: local, remote or virtual. */
export function filesAt(anchor: Uri): FileSystem {
  const reading = <T>(path: string, operation: (uri: Uri) => Thenable<T>): Promise<T> => {
    const uri = anchor.with({ path });
    return attempt(uri, "read", "Check the path.", () => operation(uri));
  };
  return {
    async read(path) {
      const bytes = await reading(path, workspace.fs.readFile);
      // The bytes move to the worker, and a virtual file system may still be using them.
      return anchor.scheme === "file" ? bytes : new Uint8Array(bytes);
    },
    list: async (path) =>
      (await reading(path, workspace.fs.readDirectory)).map(([name, type]) => ({ name, isFolder: isFolder(type) })),
    stat: (path) => stat(anchor.with({ path })),
  };
}

/** Whether a panel can show the file: a study or a saved design. */
export async function isSource(uri: Uri): Promise<boolean> {
  return isSavedDesign(uri) || isStudy(uri.path, filesAt(uri));
}

function isFolder(type: FileType): boolean {
  return (type & FileType.Directory) !== 0;
}

export async function stat(uri: Uri): ReturnType<FileSystem["stat"]> {
  return workspace.fs.stat(uri).then(
    ({ type, size, mtime }) => ({ isFolder: isFolder(type), size, modified: mtime }),
    () => null,
  );
}

/** Writes every file under a temporary name before renaming any, so that a failed write leaves the old ones whole. */
export async function writeFiles(anchor: Uri, files: OutputFile[]): Promise<void> {
  const remedy = "Check the folder's permissions and free space.";
  const staged = files.map(({ path, data }) => ({
    target: anchor.with({ path }),
    temporary: anchor.with({ path: `${path}.${randomUUID()}.tmp` }),
    bytes: typeof data === "string" ? new TextEncoder().encode(data) : data,
  }));
  try {
    for (const { target, temporary, bytes } of staged) {
      // A rename would delete the folder and all that it holds.
      if ((await stat(target))?.isFolder) {
        throw new InputError("it is a folder. Choose another name.", { file: target.path });
      }
      await attempt(target, "written", remedy, () => workspace.fs.writeFile(temporary, bytes));
    }
    for (const { target, temporary } of staged) {
      await attempt(target, "written", remedy, () => workspace.fs.rename(temporary, target, { overwrite: true }));
    }
  } catch (error) {
    await Promise.allSettled(staged.map(({ temporary }) => workspace.fs.delete(temporary)));
    throw error;
  }
}
