import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";

const local = (path: string) => fileURLToPath(new URL(path, import.meta.url));

it("--force does not replace the data through a linked folder", () => {
  const cwd = mkdtempSync(join(tmpdir(), "graph-sampler-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  cpSync(local("../cases/formats/force-through-link"), cwd, { recursive: true });
  symlinkSync(join(cwd, "real"), join(cwd, "link"), "junction");
  const before = readFileSync(join(cwd, "real/data.csv"), "utf8");
  const line = "design link/data.csv --plan real/data.csv --force".split(" ");
  const { status, stderr } = spawnSync(process.execPath, [local("../../dist/cli.js"), ...line], {
    cwd,
    encoding: "utf8",
  });
  expect(stderr).toMatch(/data\.csv: it is an input/);
  expect(status).toBe(2);
  expect(readFileSync(join(cwd, "real/data.csv"), "utf8")).toBe(before);
});
