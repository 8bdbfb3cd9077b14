import { dirname } from "node:path/posix";
import { Disposable, RelativePattern, type Uri, workspace } from "vscode";
import { stat } from "./files";

/** How long to wait for a writer to finish, in milliseconds. */
const QUIET = 200;

/** Reports a change to any of the files, or to the contents of any folder among them. They need not exist yet. */
export async function watch(anchor: Uri, paths: string[], onChange: () => void): Promise<Disposable> {
  const stats = await Promise.all(paths.map((path) => stat(anchor.with({ path }))));
  const folders = new Set(paths.map((path, at) => (stats[at]?.isFolder ? path : dirname(path))));
  let timer: NodeJS.Timeout | undefined;
  const changed = ({ path }: Uri): void => {
    if (!paths.includes(path) && !paths.includes(dirname(path))) return;
    clearTimeout(timer);
    timer = setTimeout(onChange, QUIET);
  };
  const parts = [...folders].flatMap((path) => {
    const watcher = workspace.createFileSystemWatcher(new RelativePattern(anchor.with({ path }), "*"));
    return [watcher, watcher.onDidChange(changed), watcher.onDidCreate(changed), watcher.onDidDelete(changed)];
  });
  return Disposable.from(...parts, new Disposable(() => clearTimeout(timer)));
}
