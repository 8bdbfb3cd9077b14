// Runs other programs without a shell, so that the scripts work on every platform. A failure ends the script.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

export const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

function run(command, args, options = {}) {
  const { status, error, stdout } = spawnSync(command, args, { stdio: "inherit", encoding: "utf8", ...options });
  if (error) throw error;
  if (status !== 0) {
    console.error(`Failed: ${command} ${args.join(" ")}`);
    process.exit(status ?? 1);
  }
  return stdout;
}

/** Runs a program and returns what it printed. */
export const output = (command, args, options) =>
  run(command, args, { stdio: ["ignore", "pipe", "inherit"], ...options });

export const node = (...args) => run(process.execPath, args);

/** Runs the command `bin` of an installed package. */
export function tool(name, bin, ...args) {
  node(`node_modules/${name}/${readJson(`node_modules/${name}/package.json`).bin[bin]}`, ...args);
}

/** Runs the npm that started this script, or else the one on the path. */
export function npm(args, options) {
  const script = process.env.npm_execpath;
  return script ? run(process.execPath, [script, ...args], options) : run("npm", args, options);
}
