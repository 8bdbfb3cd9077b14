// A zip archive as a folder: `download.zip/site1.csv` is a file like any other.
import { derive } from "../core/cache";
import { InputError } from "../core/errors";
import type { FileSystem } from "./file-system";

type Members = Map<string, () => Uint8Array>;

/** The same files, where each .zip is a folder. Archives inside archives stay files. */
export function withArchives(files: FileSystem): FileSystem {
  return derive(files, "archives", () => {
    let latest: { stamp: string; members: Members } | undefined;
    /** The archive that a path lies in, and the rest of the path; null outside one. */
    async function inside(path: string): Promise<{ members: Members; name: string; modified: number } | null> {
      const [, archive, name = ""] = /^(.*?\.zip)(?:\/(.*))?$/i.exec(path) ?? [];
      const stat = archive ? await files.stat(archive) : null;
      if (!stat || stat.isFolder) return null;
      const stamp = JSON.stringify([archive, stat]);
      if (latest?.stamp !== stamp || !stat.modified)
        latest = { stamp, members: (await import("./zip")).openZip(await files.read(archive), archive) };
      return { ...stat, members: latest.members, name };
    }
    const below = (members: Members, name: string): string[] =>
      [...members.keys()].flatMap((own) =>
        own.startsWith(name && `${name}/`) ? own.slice(name ? name.length + 1 : 0) : [],
      );
    const archived: FileSystem = {
      readRange: files.readRange,
      async read(path) {
        const found = await inside(path);
        if (!found) return files.read(path);
        const unpack = found.members.get(found.name);
        if (unpack) return unpack();
        throw new InputError("the archive holds no such file. Check its path.", { file: path });
      },
      async list(folder) {
        const found = await inside(folder);
        if (!found) return files.list(folder);
        const entries = below(found.members, found.name).map((own) => [own.split("/")[0], own.includes("/")] as const);
        return [...new Map(entries)].flatMap(([name, isFolder]) => (name ? { name, isFolder } : []));
      },
      async stat(path) {
        const found = await inside(path);
        if (!found) return files.stat(path);
        const isFolder = !found.members.has(found.name);
        // A member's size is given as 0, so that it is read whole and never in ranges.
        return isFolder && !below(found.members, found.name).length
          ? null
          : { isFolder, size: 0, modified: found.modified };
      },
    };
    derive(archived, "archives", () => archived);
    return archived;
  });
}
