import { dirname } from "node:path/posix";
import { Disposable, RelativePattern, type Uri, workspace } from "vscode";
import { pathOfUri, uriOfPath } from "../formats/paths";
import { stat } from "./files";

/** How long to wait for a writer to finish, in milliseconds. */
const QUIET = 200;

/** Reports a change to any of the files, or to the contents of any folder among them. They need not exist yet. */
async function watch(anchor: Uri, paths: string[], onChange: () => void): Promise<Disposable> {
  const stats = await Promise.all(paths.map((path) => stat(uriOfPath(anchor, path))));
  const folders = new Set(paths.map((path, at) => (stats[at]?.isFolder ? path : dirname(path))));
  let timer: NodeJS.Timeout | undefined;
  const changed = (uri: Uri): void => {
    const path = pathOfUri(uri);
    if (!paths.includes(path) && !paths.includes(dirname(path))) return;
    clearTimeout(timer);
    timer = setTimeout(onChange, QUIET);
  };
  const parts = [...folders].flatMap((path) => {
    const watcher = workspace.createFileSystemWatcher(new RelativePattern(uriOfPath(anchor, path), "*"));
    return [watcher, watcher.onDidChange(changed), watcher.onDidCreate(changed), watcher.onDidDelete(changed)];
  });
  return Disposable.from(...parts, new Disposable(() => clearTimeout(timer)));
}

/** Follows a set of files for each role. */
export class Watchers {
  private readonly roles = new Map<string, { paths: string; watcher: Promise<Disposable> }>();

  constructor(private readonly anchor: Uri) {}

  /** Replaces the role's files, where they are other ones. */
  follow(role: string, paths: string[], onChange: () => void): void {
    const old = this.roles.get(role);
    if (old?.paths === paths.join("\n")) return;
    void old?.watcher.then((watcher) => watcher.dispose());
    this.roles.set(role, { paths: paths.join("\n"), watcher: watch(this.anchor, paths, onChange) });
  }

  dispose(): void {
    for (const { watcher } of this.roles.values()) void watcher.then((each) => each.dispose());
  }
}
