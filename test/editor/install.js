// Installs code-server, which is VS Code with a Node extension host, from npm into a cache outside the project.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";

const version = "4.100.3";
const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
const folder = join(cache, "product-graph-sampler", `code-server-${version}`);

const run = (cwd, command, args, env = {}) =>
  execFileSync(command, args, { cwd, env: { ...process.env, ...env }, stdio: ["ignore", "ignore", "inherit"] });

const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((entry) => join(entry, name))
    .find(existsSync);

function debianProgram(name, debianPackage) {
  if (onPath(name)) return onPath(name);
  if (!onPath("apt-get") || process.getuid() !== 0) {
    throw new Error(`The editor tests need ${name} on the PATH. On Debian: sudo apt-get install ${debianPackage}`);
  }
  console.log(`Installing ${debianPackage}`);
  run(".", "apt-get", ["update"]);
  run(".", "apt-get", ["install", "--yes", debianPackage], { DEBIAN_FRONTEND: "noninteractive" });
  return onPath(name);
}

function link(target, path) {
  rmSync(path, { force: true });
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path);
}

function installCodeServer(ripgrep) {
  console.log(`Installing code-server ${version} into ${folder}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  // Unpacked by hand and installed without scripts, since its own installer downloads from outside npm.
  run(folder, "npm", ["pack", `code-server@${version}`, "--loglevel=error"]);
  run(folder, "tar", ["xzf", `code-server-${version}.tgz`, "--strip-components=1"]);
  const vscode = join(folder, "lib", "vscode");
  for (const part of [folder, vscode, join(vscode, "extensions")]) {
    run(part, "npm", ["install", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]);
  }
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, "include", "node", "node.h")) ? { npm_config_nodedir: prefix } : {};
  run(folder, "npm", ["rebuild", "argon2"], { ...headers, npm_config_build_from_source: "true" });
  run(vscode, "npm", ["rebuild", "@vscode/spdlog", "native-watchdog"], headers);
  link("node_modules", join(vscode, "node_modules.asar"));
  link(ripgrep, join(vscode, "node_modules", "@vscode", "ripgrep", "bin", "rg"));
}

/** Installs whatever is absent. Returns the paths of code-server's entry script and of Chromium. */
export function install() {
  const chromium = debianProgram("chromium", "chromium");
  const stamp = join(folder, "installed");
  if (!existsSync(stamp)) {
    installCodeServer(debianProgram("rg", "ripgrep"));
    writeFileSync(stamp, "");
  }
  return { entry: join(folder, "out", "node", "entry.js"), chromium };
}
