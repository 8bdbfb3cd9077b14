import { basename } from "node:path/posix";
import { FileType, Uri, workspace } from "vscode";
import { InputError } from "../core/errors";
import type { FileSystem } from "../formats/file-system";
import { writeFiles as writeToDisk } from "../formats/node-files";
import { pathOfUri, uriOfPath } from "../formats/paths";
import type { OutputFile } from "../study/output/signal-files";
import { isStudy } from "../study/parse";
import { replaceFiles } from "./replace";

export const isSavedDesign = (uri: Uri): boolean => /\.design\.json$/i.test(uri.path);
export const nameOf = (uri: Uri): string => basename(uri.path);
export const stemOf = (uri: Uri): string => nameOf(uri).replace(/(?<=.)(\.(sampler|design))?\.\w+(\.gz)?$/i, "");
export const folderOf = (uri: Uri): Uri => Uri.joinPath(uri, "..");

/** Runs a file operation, and words its failure for the user. */
async function attempt<T>(uri: Uri, verb: string, remedy: string, operation: () => Thenable<T>): Promise<T> {
  try {
    return await operation();
  } catch (error) {
    const { code, message } = error as { code?: string; message: string };
    const cause = code === "FileNotFound" ? "it does not exist" : message;
    throw new InputError(`it cannot be ${verb}: ${cause}. ${remedy}`, { file: pathOfUri(uri) });
  }
}

/** The file system that `anchor` lies on: local, remote or virtual. */
export function filesAt(anchor: Uri): FileSystem {
  const reading = <T>(path: string, operation: (uri: Uri) => Thenable<T>): Promise<T> => {
    const uri = uriOfPath(anchor, path);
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
    stat: (path) => stat(uriOfPath(anchor, path)),
  };
}

/** Whether a panel can show the file: a study or a saved design. */
export async function isSource(uri: Uri): Promise<boolean> {
  return isSavedDesign(uri) || isStudy(pathOfUri(uri), filesAt(uri));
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

/** Replaces files so that a failure leaves the old ones whole. None of `inputs` is ever replaced. */
export async function writeFiles(anchor: Uri, files: OutputFile[], inputs: string[] = []): Promise<void> {
  // A disk renames in one step, which the editor's own rename does not.
  if (anchor.scheme === "file") return writeToDisk(files, { overwrite: true, inputs });
  const input = files.find(({ path }) => inputs.includes(path));
  if (input) throw new InputError("the design is made from it. Choose another name.", { file: input.path });
  const at = (path: string): Uri => uriOfPath(anchor, path);
  return replaceFiles(files, {
    stat: (path) => stat(at(path)),
    write: async (path, bytes) => workspace.fs.writeFile(at(path), bytes),
    rename: async (from, to) => workspace.fs.rename(at(from), at(to)),
    remove: async (path) => workspace.fs.delete(at(path)),
  });
}
