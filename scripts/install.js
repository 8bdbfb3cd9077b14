// Installs the dependencies unless they already match the lock file. Imports nothing that needs installing.
import { existsSync } from "node:fs";
import { npm, readJson } from "./run.js";

const { packages } = readJson("package-lock.json");
const { dependencies, devDependencies } = packages[""];
const isCurrent = (name) => {
  const folder = `node_modules/${name}`;
  return (
    existsSync(`${folder}/package.json`) && readJson(`${folder}/package.json`).version === packages[folder].version
  );
};

// No dependency needs its install script, and the caller builds next.
if (!Object.keys({ ...dependencies, ...devDependencies }).every(isCurrent)) {
  console.error("Installing the dependencies, which takes a minute or two…");
  npm(["ci", "--include=dev", "--ignore-scripts"]);
}
