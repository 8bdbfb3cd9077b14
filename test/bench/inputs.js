// Where the benchmark's inputs come from. Synthetic ones are made once, and kept until their script changes.
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Thrown by a row whose data or peer is not on this machine. */
export class Absent extends Error {}

export function shared(path) {
  const found = here(`../../../shared/${path}`);
  if (!existsSync(found)) throw new Absent(`../shared/${path} is absent`);
  return found;
}

export function run(command, ...args) {
  return execFileSync(command, args, { encoding: "utf8", stdio: "pipe", maxBuffer: Infinity });
}

const interpreters = new Map();

/**
 * The first Python that has a module: $PYTHON, or else one on the path. It is named by its own file, since a version
 * manager's wrapper would add to the peer's time.
 */
export function python(module = "scipy") {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "python3"));
  for (const candidate of [process.env.PYTHON, ...onPath]) {
    if (interpreters.has(module) || !candidate) continue;
    const { status, stdout } = spawnSync(candidate, ["-c", `import ${module}, sys; print(sys.executable)`]);
    if (status === 0) interpreters.set(module, String(stdout).trim());
  }
  if (!interpreters.has(module)) throw new Absent(`no Python has ${module}`);
  return interpreters.get(module);
}

export function rscript(library) {
  if (spawnSync("Rscript", ["-e", `library(${library})`]).status !== 0) throw new Absent(`no R has ${library}`);
  return "Rscript";
}

export function inputsIn(cache, scratch) {
  function made(set, script, ...args) {
    const folder = join(cache, set);
    const stamp = join(folder, createHash("sha256").update(readFileSync(script)).digest("hex"));
    if (!existsSync(stamp)) {
      console.error(`Making the inputs in ${folder}`);
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      run(python(), script, ...args, folder);
      writeFileSync(stamp, "");
    }
    return folder;
  }

  return {
    large: (file) => join(made("large", shared("reference/make_large.py")), file),
    synthetic: (set, file) => join(made(set, here("make_inputs.py"), set), file),
    output: (file) => join(scratch, file),

    /** A copy of a file with the files beside it but without their studies, as before a first right-click. */
    undrafted(path) {
      const folder = mkdtempSync(join(scratch, "data-"));
      const from = statSync(path).isDirectory() ? path : dirname(path);
      cpSync(from, folder, { recursive: true, filter: (file) => !file.endsWith(".sampler.json") });
      return join(folder, relative(from, path));
    },
  };
}
