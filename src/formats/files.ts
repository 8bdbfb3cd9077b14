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
