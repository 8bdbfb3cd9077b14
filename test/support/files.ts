import { InputError } from "../../src/core/errors";
import type { FileSystem } from "../../src/formats/file-system";

/** A file system that holds the given absolute paths, read live from the record. */
export function memoryFiles(record: Record<string, string | Uint8Array>): FileSystem {
  const below = (folder: string) => {
    const prefix = folder.replace(/\/?$/, "/");
    return Object.keys(record).flatMap((path) => (path.startsWith(prefix) ? [path.slice(prefix.length)] : []));
  };
  return {
    async read(path) {
      const content = record[path];
      if (content === undefined) throw new InputError("there is no such file. Check its path.", { file: path });
      return typeof content === "string" ? new TextEncoder().encode(content) : content;
    },
    async list(folder) {
      const entries = new Map(below(folder).map((path) => [path.split("/")[0], path.includes("/")]));
      return [...entries].map(([name, isFolder]) => ({ name, isFolder }));
    },
    async stat(path) {
      if (path in record) return { isFolder: false, size: record[path].length, modified: 0 };
      return below(path).length ? { isFolder: true, size: 0, modified: 0 } : null;
    },
  };
}
