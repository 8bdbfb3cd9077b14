/** How every layer reads files. Paths are absolute and use `/`; join them with `node:path/posix`. */
export interface FileSystem {
  /** Rejects with an `InputError` where the file cannot be read. */
  read(path: string): Promise<Uint8Array>;
  list(folder: string): Promise<{ name: string; isFolder: boolean }[]>;
  /** Resolves to null where nothing is there. `modified` is in milliseconds. */
  stat(path: string): Promise<{ isFolder: boolean; size: number; modified: number } | null>;
}
