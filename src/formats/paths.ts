// The pipeline's paths are absolute and use `/`. On Windows the first part is the drive or the server, as in
// `/C:/data` and `/\\server/share/data`, so that `node:path/posix` keeps it: it would turn `//server` into `/server`.
import { posix, win32 } from "node:path";

const WINDOWS_ROOT = /^\/(?:[a-z]:|\\\\[^/]+(?:\/[^/]+)?)(?=\/|$)/i;
const SERVER = /^\/\\\\([^/]+)(.*)$/s;

/** The drive or share of a Windows path, and "" for any other. */
function rootOf(path: string): string {
  return WINDOWS_ROOT.exec(path)?.[0].toLowerCase() ?? "";
}

/** The pipeline's form of an absolute Windows path. Names that have two spellings get one. */
export function fromWindows(native: string): string {
  const slashed = native
    .replaceAll("\\", "/")
    .replace(/^\/\/[?.]\/(?:(?=[a-z]:)|(UNC)\/)/i, (_, unc) => (unc ? "//" : ""));
  const path = slashed
    .replace(/^[a-z]:/i, (drive) => `/${drive.toUpperCase()}`)
    .replace(/^\/\/([^/]+)/, (_, server: string) => `/\\\\${server.toLowerCase()}`);
  return path.replace(/(?<!:)\/$/, "");
}

/** A path as Windows takes it. One that is not in the pipeline's form is left as it is. */
export function toWindows(path: string): string {
  return rootOf(path)
    ? path
        .slice(1)
        .replace(/^[a-z]:$/i, "$&/")
        .replaceAll("/", "\\")
    : path;
}

/** The path that a name in a study means. Either slash separates folders, so that a study works on every system. */
export function resolveFile(studyPath: string, name: string): string {
  const folder = posix.dirname(studyPath);
  if (rootOf(studyPath)) return fromWindows(win32.resolve(toWindows(folder), toWindows(name)));
  return posix.resolve(folder, name.replaceAll("\\", "/"));
}

/** The name of a file as seen from a folder: relative, unless it lies on another drive or share. */
export function relativePath(folder: string, path: string): string {
  if (!rootOf(path)) return posix.relative(folder, path);
  const name = rootOf(folder) === rootOf(path) ? win32.relative(toWindows(folder), toWindows(path)) : toWindows(path);
  return name.replaceAll("\\", "/");
}

/** Whether `path` is the file or folder `named`, or lies in that folder. */
export function isWithin(path: string, named: string): boolean {
  const [inner, outer] = [path, named].map((one) => (rootOf(one) ? one.toLowerCase() : one).replace(/\/?$/, "/"));
  return inner.startsWith(outer);
}

interface UriParts {
  scheme: string;
  authority: string;
  path: string;
}

/** The pipeline's path of an editor's URI, in which a server is the authority. */
export function pathOfUri({ scheme, authority, path }: UriParts): string {
  if (scheme !== "file") return path;
  if (authority) return fromWindows(`//${authority}${path}`);
  return rootOf(path) ? fromWindows(toWindows(path)) : path;
}

/** The URI of a path on the file system that `anchor` lies on. */
export function uriOfPath<Uri extends UriParts & { with(change: Partial<UriParts>): Uri }>(
  anchor: Uri,
  path: string,
): Uri {
  if (anchor.scheme !== "file") return anchor.with({ path });
  const [, authority = "", rest = path] = SERVER.exec(path) ?? [];
  return anchor.with({ authority, path: rest || "/" });
}
