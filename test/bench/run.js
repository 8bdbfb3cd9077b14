// Usage: node test/bench/run.js [--runs N] [--limit SECONDS] [--cache FOLDER] [--before DIST] [--list] [NAME...]
// Times the built command and its NumPy or pandas peer in turn, as whole processes, and prints the medians.
// With --before, the command of an earlier build takes turns too.
// A name is a row's, its part before the slash, "kernel" or "editor". The exit status is 1 if a row fails to run.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, homedir, loadavg, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { importTypeScript } from "../../scripts/load.js";
import { Absent, here, inputsIn, python, run } from "./inputs.js";
import { rows } from "./rows.js";

const caches = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
const { values: options, positionals: asked } = parseArgs({
  options: {
    runs: { type: "string", default: "5" },
    limit: { type: "string", default: "600" },
    cache: { type: "string", default: join(caches, "product-graph-sampler", "bench") },
    before: { type: "string" },
    list: { type: "boolean" },
  },
  allowPositionals: true,
});
const names = ["kernel", ...rows.map(({ name }) => name), "editor"];
const isNamed = (name, word) => `${name}/`.startsWith(`${word}/`);
const wanted = (name) => !asked.length || asked.some((word) => isNamed(name, word));
const unknown = asked.find((word) => !names.some((name) => isNamed(name, word)));
function stop(status, text) {
  (status ? console.error : console.log)(text);
  process.exit(status);
}
if (options.list) stop(0, names.join("\n"));
if (unknown) stop(2, `There is no row "${unknown}". --list names them.`);
if (!/^[1-9]\d*$/.test(options.runs)) stop(2, "--runs takes a whole number above 0.");

// These would hold the peer to a slower kernel, or to fewer cores.
for (const name of ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"]) {
  delete process.env[name];
}
const scratch = mkdtempSync(join(tmpdir(), "graph-sampler-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
const inputs = inputsIn(resolve(options.cache), scratch);

function measured(command, figure) {
  const { output, ...cost } = JSON.parse(run(python(), here("measure.py"), options.limit, ...command));
  if (!figure) return cost;
  const result = /^[\d{]/.test(output) ? JSON.parse(output) : null;
  return { ...cost, value: typeof result === "number" ? result : (figure.of(result, inputs) ?? NaN) };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The same command in the earlier build; null if that refuses the input. */
function earlier(command) {
  const own = command.with(1, resolve(options.before, "cli.js"));
  const isRefused = own[2] === "design" && spawnSync(own[0], own.slice(1, 4).with(1, "inspect")).status === 2;
  return isRefused ? null : own;
}

/** The commands take turns, so that a change in the machine's load reaches both. */
function medians({ commands, figure, aims }) {
  const [ours, peer] = commands(inputs);
  const before = options.before && aims?.before && earlier(ours);
  const turns = Object.entries({ ours, peer, before }).filter(([, command]) => command);
  const runs = Array.from({ length: Number(options.runs) }, () =>
    turns.map(([, command]) => measured(command, figure)),
  );
  const middle = (c) => Object.keys(runs[0][c]).map((key) => [key, median(runs.map((round) => round[c][key]))]);
  return Object.fromEntries(turns.map(([name], c) => [name, Object.fromEntries(middle(c))]));
}

const short = (value) => (value >= 1000 ? value.toFixed(0) : value.toPrecision(3));

function cellsOf({ figure, aims = {} }, { ours, peer, before }) {
  const both = (key) =>
    short(ours[key]) + (peer ? ` (${short(peer[key])})` : "") + (before ? ` [${short(before[key])}]` : "");
  const ratio = (key) => ours[key] / peer?.[key];
  const judged = {
    seconds: ["seconds", ours.seconds],
    mebibytes: ["MiB", ours.mebibytes],
    value: [figure?.name, ours.value],
    time: ["time ratio", ratio("seconds")],
    memory: ["memory ratio", ratio("mebibytes")],
    figure: [`${figure?.name} ratio`, ratio("value")],
    before: before && ["share of the earlier time", ours.seconds / before.seconds],
    figureBefore: before && [`share of the earlier ${figure?.name}`, ours.value / before.value],
  };
  const verdicts = Object.entries(aims).flatMap(([aim, most]) => {
    if (!judged[aim]) return [];
    const [label, value] = judged[aim];
    return `${label} ${short(value)} ${value <= most ? `≤ ${most}` : `MISSES ${most}`}`;
  });
  const result = figure ? `${figure.name} ${both("value")}` : "";
  return [both("seconds"), both("cpuSeconds"), both("mebibytes"), result, verdicts.join("; ")];
}

function failure(error) {
  if (error instanceof Absent) return `skipped: ${error.message}`;
  process.exitCode = 1;
  const reason = String(error.stderr || error.message);
  return `FAILED: ${reason.replace(/[\s|]+/g, " ").slice(0, 300)}`;
}

function printRows(chosen) {
  const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
  const head = ["Row", "Seconds", "CPU seconds", "Peak MiB", "Result", "Aims"];
  console.log(
    `\nMedians of ${options.runs} runs. The peer's figures are in round brackets, an earlier build's in square ones.\n`,
  );
  print(head);
  print(head.map(() => "---"));
  for (const row of chosen) {
    try {
      print([row.name, ...cellsOf(row, medians(row))]);
    } catch (error) {
      print([row.name, "", "", "", "", failure(error)]);
    }
  }
}

const sections = {
  kernel: () => importTypeScript(here("kernel.ts")),
  editor() {
    console.log("\nIn VS Code:\n");
    execFileSync(process.execPath, [here("../editor/run.js"), "--measure"], { stdio: "inherit" });
  },
};

async function printSection(name) {
  try {
    if (wanted(name)) await sections[name]();
  } catch (error) {
    console.log(`${name} ${failure(error)}`);
  }
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`);
await printSection("kernel");
const chosen = rows.filter(({ name }) => wanted(name));
if (chosen.length) printRows(chosen);
await printSection("editor");
