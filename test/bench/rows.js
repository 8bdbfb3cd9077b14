// The rows of the benchmark. `commands` prepares a row, untimed, and returns our command and then any peer's.
// `figure` is what both must agree on or are judged by. `aims` are upper limits: `seconds`, `mebibytes` and `value`
// (the figure) on their own, and `time`, `memory` and `figure` as ratios to the peer's, and `before` and
// `figureBefore` as ratios to an earlier build's.
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { here, python, rscript, run, shared } from "./inputs.js";

const sampler = (...args) => [process.execPath, here("../../dist/cli.js"), ...args];
const design = (study, ...flags) => sampler("design", study, "--json", ...flags);
const study = (name) => shared(`data/${name}.sampler.json`);

/** A peer that prints one number prints the figure. */
const figures = {
  gain: { name: "noise gain", of: (result) => result.noiseGain },
  rmse: { name: "rmse", of: (result) => result.evaluation.rmse },
  rmseAll: { name: "rmseAll", of: (result) => result.evaluation.rmseAll },
  entries: { name: "entries", of: ({ axes }) => axes.reduce((product, { size }) => product * size, 1) },
  added: { name: "added", of: (result) => result.added.sensors.length },
};

const field = (name, aims) => ({
  name,
  commands: ({ large }) => [
    design(large(`${name}.sampler.json`)),
    [python(), shared("reference/pod_qr.py"), large(`${name}.npy`), "100"],
  ],
  figure: figures.rmseAll,
  aims: { time: 3, figure: 0.56, ...aims },
});

const paper = (name, time) => ({
  name,
  commands({ large }) {
    const path = name.startsWith("sites") ? large(`${name}.sampler.json`) : study(name);
    return [design(path), [python(), shared("reference/baseline.py"), "design", path, "--json"]];
  },
  figure: figures.gain,
  aims: { time, figure: 1.03 },
});

const table = (name, aims) => ({
  name: `tables/${name}`,
  commands({ synthetic, output }) {
    // Alone in its folder: the tables beside a file are searched for positions, which the peer does not do.
    const path = join(mkdtempSync(output("table-")), `${name}.csv`);
    copyFileSync(synthetic("tables", `${name}.csv`), path);
    return [sampler("inspect", path, "--json"), ...(aims ? [[python("pandas"), here("pivot.py"), path]] : [])];
  },
  figure: figures.entries,
  aims,
});

const own = (set, name, figure, aims) => ({
  name: `${set}/${name}`,
  commands: ({ synthetic }) => [design(synthetic(set, `${name}.sampler.json`))],
  figure,
  aims,
});

const rightClick = (name, file) => ({
  name: `right-click/${name}`,
  commands: ({ undrafted }) => [design(undrafted(shared(`data/${file}`)))],
  figure: figures.rmseAll,
  aims: { seconds: 5 },
});

const QUARTER = { before: 0.25, figureBefore: 1.03 };
/** What is right-clicked in a folder of published data, where that is not its first file. */
const CLICKED = {
  "epa-daily": "ad_viz_plotval_data.csv",
  hawaii: "hawaii_measurements.csv",
  "irish-wind": "wind.data",
  "us-tmax": "Tmax_1990.dat",
  "wind-mast": "campbell_scientific_demo_data1.csv",
  "pacific-sst": "sst_ndjfm_anom.nc",
  ratings: "ratings.csv",
  pedestrians: "January_2019.csv",
  wastewater: "SARS-Cov2_RNA_monitoring_ww_scotland.csv",
  "us-rain": "Precip_1990.dat",
  "urban-heat": "datafile.csv",
  ...Object.fromEntries(["beijing", "met-office", "bike-site", "groundwater"].map((name) => [name, ""])),
};
// prettier-ignore
const FIRST_FILES = [
  "canada-grid", "model-calendar", "simulation", "bike-paths", "india-air", "water-scada", "solar", "one-site",
  "climate-divisions", "waves", "radar-rain", "rain-gauges", "coads", "water-inflow",
];

const published = (name) => ({
  name: `published/${name}`,
  commands({ undrafted }) {
    const folder = shared(`data/published/${name}`);
    return [design(undrafted(join(folder, CLICKED[name] ?? readdirSync(folder).sort()[0])))];
  },
  figure: figures.rmse,
  aims: ["water-inflow", "radar-rain", "beijing"].includes(name) ? QUARTER : { before: 1 },
});

const estimate = (data, { output }, ...flags) =>
  sampler("estimate", data, "--out", output("estimate.npy"), "--uncertainty", output("sd.npy"), "--force", ...flags);
const scoring = (job, folder) => [python("sklearn"), here("benchmarks.py"), job, shared(`data/${folder}`)];

const withheld = (name, error, commands) => ({
  name: `estimate/${name}`,
  commands,
  figure: { name: error, of: (_, { output }) => Number(run(...scoring(name, name), output("estimate.npy"))) },
  aims: { time: 1, figure: 1, ...QUARTER },
});

function satellite(inputs) {
  const cells = readFileSync(shared("data/satellite/truth/withheld.csv"), "utf8");
  const at = inputs.output("places.csv");
  writeFileSync(at, cells.replace(/,[^,\n]*$/gm, ""));
  const ours = estimate(shared("data/satellite/observed.csv"), inputs, "--at", at);
  return [ours, [rscript("gstat"), here("krige.R"), shared("data/satellite")]];
}

/** A job on ten times the steps, the places or the gaps. Its peer is the same job on the smaller table. */
const growth = (job, [name, ...sizes]) => ({
  name: `growth/${job}/${name}`,
  commands: (inputs) =>
    sizes.map((size) => {
      const data = inputs.synthetic("gaps", `${size}/readings.csv`);
      return job === "estimate" ? estimate(data, inputs) : sampler(job, data, "--json");
    }),
  aims: { time: 12, memory: 12 },
});
const TENFOLD = [
  ["steps", "steps", "base"],
  ["places", "places", "base"],
  ["gaps", "base", "few"],
];

/** The study of 100,000 sites with a tenth of them, to show how time grows. */
function tenthOfSites({ large, output }) {
  const cut = "import sys, numpy; numpy.save(sys.argv[2], numpy.load(sys.argv[1])[:10000])";
  run(python(), "-c", cut, large("points-100000.npy"), output("points-10000.npy"));
  const path = output("sites-10000.sampler.json");
  writeFileSync(path, readFileSync(large("sites-100000.sampler.json"), "utf8").replace("100000", "10000"));
  return [design(path)];
}

function readingsWithGaps({ synthetic, output }) {
  const [path, saved] = [synthetic("slow", "gaps.sampler.json"), output("gaps.design.json")];
  run(...design(path, "--out", saved));
  copyFileSync(join(dirname(path), "sites.npy"), output("sites.npy"));
  run(python(), here("make_inputs.py"), "readings", dirname(saved));
  return [sampler("reconstruct", saved, output("readings.npy"), "--out", output("filled.npy"), "--force")];
}

export const rows = [
  field("field-4400"),
  field("field-44250", { memory: 1 }),
  table("long-decade", { time: 1, memory: 1 }),
  ...["long-year", "wide-decade", "wide-year"].map((name) => table(name)),
  paper("molene/paper-method", 0.45),
  paper("movielens/design-only", 0.45),
  paper("dancer/path", 0.8),
  paper("sites-20000", 0.5),
  paper("sites-100000", 0.35),
  { name: "sites-10000", commands: tenthOfSites, figure: figures.gain },
  { name: "movielens/paper", commands: () => [design(study("movielens/paper"))], figure: figures.gain },
  {
    name: "movielens/new-users",
    commands: () => [design(study("movielens/new-users"))],
    figure: figures.rmse,
    aims: { seconds: 10, value: 0.94 },
  },
  {
    name: "dancer/report",
    commands: ({ output }) => [design(study("dancer/path"), "--report", output("report.html"), "--force")],
    aims: { seconds: 8 },
  },
  ...["long-smooth", "learned-time", "gaps"].map((name) => own("slow", name, figures.rmseAll, { seconds: 10 })),
  { name: "slow/gaps-reconstruct", commands: readingsWithGaps, aims: { seconds: 10 } },
  own("slow", "cost-spacing", figures.gain, { seconds: 10 }),
  own("candidates", "add", figures.added, { seconds: 10 }),
  rightClick("molene", "molene/temperature.csv"),
  ...["wind", "pm10", "traffic", "ozone"].map((name) => rightClick(name, `networks/${name}/signal.csv`)),
  rightClick("metro", "networks/metro/signal.npy"),
  rightClick("era5", "era5/t2m.nc"),
  { ...rightClick("aqi36", "aqi36/pm25_missing.txt"), aims: QUARTER },
  {
    name: "right-click/sparse",
    commands: ({ synthetic }) => [design(synthetic("gaps", "sparse/readings.csv"))],
    figure: figures.rmseAll,
    aims: QUARTER,
  },
  ...[...Object.keys(CLICKED), ...FIRST_FILES].sort().map(published),
  withheld("aqi36", "mean absolute error", (inputs) => [
    estimate(shared("data/aqi36/pm25_missing.txt"), inputs),
    scoring("impute", "aqi36"),
  ]),
  withheld("satellite", "rmse", satellite),
  ...["design", "estimate", "check"].flatMap((job) => TENFOLD.map((sizes) => growth(job, sizes))),
  ...["bandlimited", "learned"].map((name) => own("huge", name, figures.rmseAll, { mebibytes: 1536 })),
];
