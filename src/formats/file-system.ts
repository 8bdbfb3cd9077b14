import { damaged } from "./limits";

/** How every layer reads files. Paths are absolute and use `/`; join them with `node:path/posix`. */
export interface FileSystem {
  /** Rejects with an `InputError` where the file cannot be read. */
  read(path: string): Promise<Uint8Array>;
  /**
   * Fills `target` with the bytes from `offset` on, in a file of any size, and returns their number: less than the
   * target's length only where the file ends. Throws an `InputError`. Absent where the files are not on a disk.
   */
  readRange?(path: string, offset: number, target: Uint8Array): number;
  list(folder: string): Promise<{ name: string; isFolder: boolean }[]>;
  /** Resolves to null where nothing is there. `modified` is in milliseconds. */
  stat(path: string): Promise<{ isFolder: boolean; size: number; modified: number } | null>;
}

/** A file's bytes, wherever they are. */
export interface ByteSource {
  size: number;
  /** The result is not to be changed. Throws an `InputError` where the file ends sooner. */
  read(start: number, length: number): Uint8Array;
}

/** Small reads are served from a window of this many bytes, since a call to the system costs as much as copying them. */
const WINDOW = 1 << 16;
/** A file up to this size is read at once, and so cannot change under its reader. */
const SMALL = 1 << 24;

function bounded(size: number, file: string, read: ByteSource["read"]): ByteSource {
  return {
    size,
    read(start, length) {
      if (start >= 0 && length >= 0 && start + length <= size) return read(start, length);
      throw damaged(file, `it ends at byte ${size}, before its data does`);
    },
  };
}

export function sourceOf(bytes: Uint8Array, file: string): ByteSource {
  return bounded(bytes.length, file, (start, length) => bytes.subarray(start, start + length));
}

/** Reads a large file on a disk part by part, and any other whole. */
export async function openBytes(files: FileSystem, file: string, size: number): Promise<ByteSource> {
  if (!files.readRange || size <= SMALL) return sourceOf(await files.read(file), file);
  const fetch = (start: number, length: number): Uint8Array => {
    const bytes = new Uint8Array(length);
    if (files.readRange?.(file, start, bytes) !== length) throw damaged(file, "it shrank while it was read");
    return bytes;
  };
  let [from, window]: [number, Uint8Array] = [0, new Uint8Array()];
  return bounded(size, file, (start, length) => {
    if (length >= WINDOW) return fetch(start, length);
    if (start < from || start + length > from + window.length)
      [from, window] = [start, fetch(start, Math.min(WINDOW, size - start))];
    return window.subarray(start - from, start - from + length);
  });
}
