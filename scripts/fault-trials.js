// Makes sensors of real networks go wrong, and prints the figures of docs/health.md. Takes about ten minutes.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { randomLcg, randomNormal, shuffler } from "d3";
import { checkSensors, draftStudy, reconstruction, runStudy, saveSignal } from "../dist/index.js";

const data = resolve(process.argv[2] ?? "../shared/data");
const scratch = mkdtempSync(join(tmpdir(), "fault-trials-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** Trials of each kind of fault: of the check alone, and of a whole design. */
const TRIALS = { checks: 15, designs: 3 };
const SHARES = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3];

/** What a reading becomes, from the first sick one, the sensor's deviation, and the share of the fault that has passed. */
const kinds = {
  stuck: ({ first }) => first,
  offset: ({ value, deviation, sign, size = 1.5 }) => value + sign * size * deviation,
  drift: ({ value, deviation, sign, passed }) => value + sign * 3 * deviation * passed,
  noise: ({ value, deviation, normal }) => value + 1.5 * deviation * normal(),
};

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (values) => `${Math.round(100 * mean(values))}%`;

/** A copy of the values in which a sensor goes wrong in each given way, and one in which those readings are blank. */
function sicken({ shape: [steps, count], data: values }, ways, seed, size) {
  const uniform = randomLcg(seed);
  const normal = randomNormal.source(uniform)();
  const sensors = shuffler(uniform)([...Array(count).keys()]);
  const [sick, blank] = [values.slice(), values.slice()];
  const faults = ways.map((kind, at) => {
    const [sensor, from] = [sensors[at], Math.floor(steps * (1 / 5 + (2 / 3 - 1 / 5) * uniform()))];
    const series = Array.from({ length: steps }, (_, step) => values[step * count + sensor]);
    const known = series.filter(Number.isFinite);
    const level = mean(known);
    const deviation = Math.sqrt(mean(known.map((value) => (value - level) ** 2)));
    const given = {
      first: series.slice(from).find(Number.isFinite),
      deviation,
      sign: uniform() < 0.5 ? -1 : 1,
      normal,
      size,
    };
    for (let step = from; step < steps; step++) {
      if (Number.isNaN(series[step])) continue;
      sick[step * count + sensor] = kinds[kind]({
        ...given,
        value: series[step],
        passed: (step - from) / (steps - from),
      });
      blank[step * count + sensor] = NaN;
    }
    return { kind, sensor, from };
  });
  return { sick, blank, faults };
}

/** With the labels of its factors, the file is a table. */
async function fileOf({ shape }, values, labels = [null, null]) {
  const path = join(scratch, labels[0] ? "signal.csv" : "signal.npy");
  const signal = { values: { shape, data: values }, names: ["time", "sensors"], labels, channels: null };
  await saveSignal(signal, path, { overwrite: true });
  return path;
}

/** For each fault, whether the check names its sensor and its start. */
async function named(values, ways, seed, size) {
  const { sick, faults } = sicken(values, ways, seed, size);
  const factors = [{ name: "steps", graph: { kind: "path" } }, { name: "sensors" }];
  const study = { version: 1, signal: { file: await fileOf(values, sick) }, factors, budget: { nodes: 2 } };
  const { sensors } = await checkSensors(study);
  return faults.map(({ kind, sensor, from }) => {
    const within = values.shape[0] / (kind === "drift" ? 5 : 10);
    const found = sensors.find(({ label }) => label === String(sensor)).faults;
    return found.some((fault) => fault.kind !== "spike" && Math.abs(fault.from - from) <= within);
  });
}

/** Runs the draft of a file with a given count. Without `checked`, it discards nothing. */
async function drafted(path, count, checked = true) {
  const study = JSON.parse((await draftStudy(path)).text);
  study.signal.file = path;
  if (!checked) [study.signal.discard, study.factors[1].exclude] = [[], undefined];
  return runStudy({ ...study, budget: { perFactor: ["all", count] } });
}

/** The RMSE of a run against the true values, but for one sensor's. */
function errorOf(run, { shape: [, count], data: values }, spared) {
  const estimate = reconstruction(run).values.data;
  const squares = values
    .slice(-estimate.length)
    .map((value, e) => (e % count === spared ? NaN : (value - estimate[e]) ** 2));
  return Math.sqrt(mean(squares.filter(Number.isFinite)));
}

const change = (ratio) => `${ratio < 1 ? "−" : "+"}${Math.abs(100 * (ratio - 1)).toFixed(1)}%`;
const names = Object.keys(kinds);
console.log("Network | Flagged | Error | Named | Picked | Error at the others | Named, of three | Smallest offset");
for (const [folder, count, isTried] of [
  ["molene", 8, true],
  ["networks/wind", 3, true],
  ["networks/pm10", 8, true],
  ["networks/metro", 8, true],
  ["networks/traffic", 20, false],
  ["networks/ozone", 15, false],
]) {
  process.chdir(join(data, folder));
  const { signal, factors } = (await runStudy(JSON.parse(readFileSync("learned.sampler.json", "utf8")))).dataset;
  const [{ values }, labels] = [signal, factors.map((factor) => factor.labels)];
  const path = await fileOf(values, values.data, labels);
  const { sensors } = await checkSensors(path);
  const [checked, unchecked] = [await drafted(path, count), await drafted(path, count, false)];
  const sound = checked.dataset.signal.values;
  const row = [
    folder,
    `${sensors.filter(({ faults }) => faults.length).length} of ${sensors.length}`,
    change(errorOf(checked, sound) / errorOf(unchecked, sound)),
  ];
  const [one, three, picked, ratios] = [[], [], [], []];
  for (let seed = 0; isTried && seed < TRIALS.checks * names.length; seed++) {
    const ways = [0, 1, 2].map((at) => names[(seed + at) % names.length]);
    one.push(...(await named(values, ways.slice(0, 1), seed)));
    if (seed % 3 === 0) three.push(...(await named(values, ways, seed)));
    if (seed >= TRIALS.designs * names.length) continue;
    const { sick, blank, faults } = sicken(values, ways.slice(0, 1), seed);
    const runs = [
      await drafted(await fileOf(values, sick, labels), count),
      await drafted(await fileOf(values, blank, labels), count),
    ];
    picked.push(runs[0].design.factors[1].selected.includes(faults[0].sensor));
    ratios.push(errorOf(runs[0], values, faults[0].sensor) / errorOf(runs[1], values, faults[0].sensor));
  }
  if (isTried) row.push(percent(one), percent(picked), change(mean(ratios)), percent(three));
  for (const size of isTried ? SHARES : []) {
    const found = [];
    for (let seed = 0; seed < 10; seed++) found.push(...(await named(values, ["offset"], seed, size)));
    if (mean(found) < 0.5) continue;
    row.push(size);
    break;
  }
  console.log(row.join(" | "));
}
