// Which file a name leads to. Paths are the system's own here.
import { readdir, readlink, realpath, stat } from "node:fs/promises";
import { basename, dirname, extname, join, resolve } from "node:path";

/** Where writing to a path puts the bytes, once every link is followed. The file and its folders need not exist. */
export async function destinationOf(path: string): Promise<string> {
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
export async function identityOf(path: string): Promise<string> {
  const found = await stat(path, { bigint: true }).catch(() => null);
  // Some network drives number every file 0.
  return found?.ino ? `${found.dev}:${found.ino}` : destinationOf(path);
}

/** The identity of a file, or those of a folder's data: its files with the commonest ending. */
export async function identitiesIn(path: string): Promise<string[]> {
  const names = await readdir(path).catch(() => null);
  if (!names) return [await identityOf(path)];
  const endings = names.map((name) => extname(name).toLowerCase());
  const counts = new Map<string, number>();
  for (const ending of endings) counts.set(ending, (counts.get(ending) ?? 0) + 1);
  const most = Math.max(...counts.values());
  const data = names.filter((_, i) => counts.get(endings[i]) === most);
  return Promise.all(data.map((name) => identityOf(join(path, name))));
}
