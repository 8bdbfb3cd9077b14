// An ESLint rule against cycles of imports. Unlike import-x/no-cycle, it follows imports of types too.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import typescript from "typescript";

const known = new Map();

function resolved(file, specifier) {
  const base = resolve(dirname(file), specifier);
  return specifier.startsWith(".") ? [".ts", ".tsx", "/index.ts"].map((end) => base + end).find(existsSync) : undefined;
}

function importsOf(file, text) {
  const { importedFiles } = typescript.preProcessFile(text);
  return importedFiles
    .map(({ fileName, pos }) => ({ target: resolved(file, fileName), pos }))
    .filter(({ target }) => target);
}

/** The files on a way of imports from one file to another; null where there is none. */
function way(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return null;
  seen.add(from);
  if (!known.has(from)) known.set(from, importsOf(from, readFileSync(from, "utf8")));
  for (const { target } of known.get(from)) {
    const rest = way(target, to, seen);
    if (rest) return [from, ...rest];
  }
  return null;
}

export const noCycle = {
  meta: { type: "problem", schema: [] },
  create: ({ filename, sourceCode, report, cwd }) => ({
    Program() {
      const seen = new Set();
      known.set(filename, importsOf(filename, sourceCode.text));
      for (const { target, pos } of known.get(filename)) {
        const files = way(target, filename, seen)?.map((file) => relative(cwd, file));
        if (files)
          report({ loc: sourceCode.getLocFromIndex(pos), message: `A cycle of imports: ${files.join(" → ")}.` });
      }
    },
  }),
};
