// Usage: node test/bench/run.js [--runs N] [NAME...], where a name is a study's, "tables" or "editor".
// Times the built command line and the NumPy/SciPy baseline in turn, as whole processes, and prints the medians.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { buildSync } from "esbuild";
import { compareTables } from "./tables.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const shared = (path) => here(`../../../shared/${path}`);
const { values, positionals } = parseArgs({
  options: { runs: { type: "string", default: "5" } },
  allowPositionals: true,
});
const wanted = (name) => !positionals.length || positionals.includes(name);
const folder = mkdtempSync(join(tmpdir(), "graph-sampler-bench-"));
const python = (...args) => execFileSync(process.env.PYTHON ?? "python3", args, { encoding: "utf8" });
const ours = [process.execPath, here("../../dist/cli.js")];
const baseline = [process.env.PYTHON ?? "python3", shared("reference/baseline.py")];

/** `target` is the most that our time may be, as a share of the baseline's. The baseline cannot run cases without one. */
const cases = [
  { name: "molene/paper-method", target: 0.3 },
  { name: "movielens/design-only", target: 0.4 },
  { name: "dancer/path", target: 1 },
  { name: "movielens/paper" },
  { name: "sites-20000", target: 1 },
  { name: "sites-10000" },
  { name: "sites-100000", target: 1 },
].filter(({ name }) => wanted(name));

function studyPath(name) {
  return name.startsWith("sites") ? join(folder, `${name}.sampler.json`) : shared(`data/${name}.sampler.json`);
}

/** Writes the two large studies, and the larger one again with a tenth of its sites. */
function makeLargeStudies() {
  python(shared("reference/make_large.py"), folder);
  const tenth = "import sys, numpy; numpy.save(sys.argv[2], numpy.load(sys.argv[1])[:10000])";
  python("-c", tenth, join(folder, "points-100000.npy"), join(folder, "points-10000.npy"));
  writeFileSync(studyPath("sites-10000"), readFileSync(studyPath("sites-100000"), "utf8").replace("100000", "10000"));
}

/** Repeats a round of measurements, and gives the median of each figure. */
function median(round) {
  const runs = Array.from({ length: Number(values.runs) }, round);
  const middle = (c, key) => runs.map((run) => run[c][key]).sort((a, b) => a - b)[runs.length >> 1];
  return runs[0].map((first, c) => Object.fromEntries(Object.keys(first).map((key) => [key, middle(c, key)])));
}

/** The commands take turns, so that a change in the machine's load reaches both. */
function measure(commands, study) {
  return median(() =>
    commands.map((command) => JSON.parse(python(here("measure.py"), ...command, "design", study, "--json"))),
  );
}

function built(name) {
  const banner = { js: 'import { createRequire as make } from "node:module"; const require = make(import.meta.url);' };
  const outfile = join(folder, `${name}.mjs`);
  buildSync({
    entryPoints: [here(`${name}.ts`)],
    bundle: true,
    platform: "node",
    mainFields: ["module", "main"],
    format: "esm",
    outfile,
    banner,
  });
  return outfile;
}

function compareStudies() {
  const print = (...cells) => console.log(`| ${cells.join(" | ")} |`);
  const head = ["Study", "Seconds", "Ratio", "Target", "CPU seconds", "Peak MiB", "Noise gain"];
  console.log(`\nMedians of ${values.runs} runs. The baseline's figures are in brackets.\n`);
  print(...head);
  print(...head.map(() => "---"));
  const seconds = {};
  for (const { name, target } of cases) {
    const [own, other] = measure(target ? [ours, baseline] : [ours], studyPath(name));
    const both = (key, digits) => own[key].toFixed(digits) + (other ? ` (${other[key].toFixed(digits)})` : "");
    const ratio = own.seconds / other?.seconds;
    const verdict = other ? [ratio.toFixed(2), `${target}, ${ratio <= target ? "met" : "missed"}`] : ["", ""];
    print(name, both("seconds", 2), ...verdict, both("cpuSeconds", 2), both("mebibytes", 0), both("noiseGain", 1));
    seconds[name] = own.seconds;
  }
  const growth = seconds["sites-100000"] / seconds["sites-10000"];
  if (growth) console.log(`\nFrom 10,000 to 100,000 sites, the time grows ${growth.toFixed(1)}-fold.`);
}

try {
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`);
  execFileSync(process.execPath, [built("kernel")], { stdio: "inherit" });
  if (!existsSync(baseline[1])) {
    console.log("Skipped the studies: their data and the baseline are in ../shared, which is absent.");
  } else if (cases.length) {
    makeLargeStudies();
    compareStudies();
  }
  if (wanted("tables")) compareTables(built("table"), folder, median);
  if (wanted("editor")) {
    console.log("\nIn VS Code:\n");
    execFileSync(process.execPath, [here("../editor/run.js"), "--measure"], { stdio: "inherit" });
  }
} finally {
  rmSync(folder, { recursive: true });
}
