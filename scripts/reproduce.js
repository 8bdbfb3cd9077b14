// Runs the paper's two experiments and the field studies, and writes docs/results.md.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { parse } from "jsonc-parser";
import { estimateStudy, runStudy } from "../dist/index.js";

const data = resolve(process.argv[2] ?? "../shared/data");
const page = resolve("docs/results.md");
const examples = resolve("dist/examples");
const folders = [
  "movielens",
  "dancer",
  "molene",
  "aqi36",
  "satellite",
  ...["wind", "pm10", "traffic", "ozone", "metro"].map((name) => `networks/${name}`),
];
const absent = folders.filter((folder) => !existsSync(resolve(data, folder)));
if (absent.length) {
  console.error(`${data} lacks ${absent.join(", ")}. Name the folder that holds them: npm run reproduce -- FOLDER`);
  console.error("docs/results.md lists their sources, and docs/paper.md runs the paper's experiments without them.");
  process.exit(2);
}

/** The result of a study, with some of its keys replaced. */
async function result(folder, name, changes = {}) {
  process.chdir(resolve(data, folder));
  const study = parse(readFileSync(`${name}.sampler.json`, "utf8"));
  return (await runStudy({ ...study, ...changes })).design.result;
}

const whole = (value) => Math.round(value).toLocaleString("en-US");
const percent = (value) => `${(100 * value).toFixed(2)}%`;
const fixed = (value) => value.toFixed(3);
const counts = ({ factors }) => factors.map(({ selected }) => selected.length).join(" × ");
const share = ({ factors, samples }) => percent(factors.reduce((part, { size }) => part / size, samples));
const table = (header, ...rows) =>
  [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

const movies = await result("movielens", "paper");
const fixedSplit = await result("movielens", "design-only", { method: "a-optimal", budget: { perFactor: [25, 75] } });
const freeSplit = await result("movielens", "design-only", { method: "a-optimal" });
const path = await result("dancer", "path");
const cycle = await result("dancer", "cycle");
const figure = await result(`${examples}/figure`, "figure");
const graphs = await result("molene", "paper-method");
const ten = await result("molene", "learned");
const five = await result("molene", "learned", { budget: { perFactor: ["all", 5] } });

const newUsers = await result("movielens", "new-users");

/** Estimates beside true values that they never saw, given as [entry, value]. */
function scores({ values, deviations }, truth) {
  const mean = (of) =>
    truth.reduce((sum, [entry, value]) => sum + of(values.data[entry] - value, deviations.data[entry]), 0) /
    truth.length;
  return {
    count: truth.length,
    rmse: Math.sqrt(mean((error) => error ** 2)),
    absolute: mean(Math.abs),
    coverage: percent(mean((error, deviation) => Math.abs(error) <= 1.96 * deviation)),
  };
}
const cells = (file) =>
  readFileSync(resolve(data, file), "utf8")
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));

const { signal, factors, budget } = parse(readFileSync("paper.sampler.json", "utf8"));
const bare = {
  version: 1,
  signal: { ...signal, range: [1, 5] },
  factors: factors.map(({ name }) => ({ name })),
  budget,
};
const ratings = (await runStudy("paper.sampler.json")).dataset.signal;
const completed = scores(
  await estimateStudy(bare),
  [...ratings.values.data.entries()].filter(([entry]) => ratings.test[entry]),
);

const [gappy, ground] = ["aqi36/pm25_missing.txt", "aqi36/truth/pm25_ground.txt"].map(cells);
const air = scores(
  await estimateStudy(resolve(data, "aqi36/pm25_missing.txt")),
  ground.flatMap(([stamp, ...row], step) =>
    row.flatMap((cell, station) =>
      cell && !gappy[step][station + 1] && stamp.slice(5, 7) % 3 === 0
        ? [[step * row.length + station, Number(cell)]]
        : [],
    ),
  ),
);

// The places to estimate are given without their temperatures.
const withheld = cells("satellite/truth/withheld.csv");
const at = join(mkdtempSync(join(tmpdir(), "places-")), "places.csv");
writeFileSync(at, ["longitude,latitude", ...withheld.map((row) => row.slice(0, 2))].join("\n"));
const surface = scores(
  await estimateStudy(resolve(data, "satellite/observed.csv"), { at }),
  withheld.map((row, place) => [place, Number(row[2])]),
);
rmSync(dirname(at), { recursive: true });

/** Each network's folder, the sites kept, and PySensors' error there, as quoted. */
const networks = [];
for (const [name, folder, count, peer] of [
  ["Brittany temperatures, °C", "molene", 8, 0.7825],
  ["Irish wind, knots", "networks/wind", 3, 2.157],
  ["German PM10, µg/m³", "networks/pm10", 8, 4.46],
  ["Los Angeles traffic, mph", "networks/traffic", 20, 6.717],
  ["Midwest ozone, ppb", "networks/ozone", 15, 10.79],
  ["Hangzhou metro, passengers", "networks/metro", 8, 28.34],
]) {
  const kept = await result(folder, "learned", { budget: { perFactor: ["all", count] } });
  const auto = await result(folder, "learned", { budget: { samples: kept.samples }, schedule: "auto" });
  networks.push({ name, count, peer, kept, auto });
}
const digits = (value) => value.toPrecision(4);
const covered = ({ uncertainty }) => `${(100 * uncertainty.coverage).toFixed(1)}%`;
const scheduleOf = ({ rotation, factors: [time] }) =>
  rotation ? "rotating" : time.selected.length < time.size ? "more sites, less often" : "fixed";
const meanRatio = (key) =>
  fixed(
    networks.reduce((product, row) => product * (row[key].evaluation.rmseAll / row.peer) ** (1 / networks.length), 1),
  );

const motion = (label, run, paper = "") => [
  `${label}: relative error`,
  `${percent(run.evaluation.relativeError)} from ${counts(run)} (${share(run)} of the entries)`,
  paper,
];
const weather = (label, run) => [
  label,
  counts(run),
  fixed(run.evaluation.rmseAll),
  fixed(run.evaluation.rmse),
  fixed(Math.min(...Object.values(run.evaluation.baselines).filter((rmse) => rmse !== null))),
];

writeFileSync(
  page,
  `# Results

\`npm run reproduce -- FOLDER\` measures these figures and writes this page. FOLDER holds the data sets listed at the
end, each with its studies; their licences keep them out of this repository. To run the paper's experiments without
that folder, see [the paper](paper.md).

## Six sensor networks

The \`learned\` model sees the first half of each record. Errors are RMSEs over all entries of the second half. "Auto" takes
as many samples as the fixed sites do, but may move the sensors (\`"schedule": "auto"\`). Coverage is the share of true values
inside their 95% intervals.

${table(
  ["Network", "Sites kept", "PySensors (quoted)", "Fixed sites", "Coverage", "Auto", "Coverage", "Auto's schedule"],
  ...networks.map(({ name, count, peer, kept, auto }) => [
    name,
    `${count} of ${kept.factors[1].size}`,
    digits(peer),
    ...[kept, auto].flatMap((run) => [digits(run.evaluation.rmseAll), covered(run)]),
    scheduleOf(auto),
  ]),
  ["Geometric mean ÷ PySensors", "", "1", meanRatio("kept"), "", meanRatio("auto"), "", ""],
)}

PySensors is a Python library for sensor placement. Its figures come from a separate run, which this script does not repeat.
They are its best case at commit 65400cd: the best, on the second half itself, of seven mode counts, QR or TPGR, centred or
not, and regularised or not.

The panel's headline leaves out the measured sites, and so is higher: ${fixed(networks[0].kept.evaluation.rmse)} °C for the fixed sites in Brittany.

## Which movies to ask a new user about

The model learns from 70% of MovieLens's users. The others are asked about 75 movies, and answer only for those that they
really rated. Their other ratings are predicted with an RMSE of ${fixed(newUsers.evaluation.rmse)} stars. Each movie's mean gives
${fixed(newUsers.evaluation.baselines.history)}, and that mean plus how far the user's answers lie above or below the means gives ${fixed(newUsers.evaluation.baselines.anomaly)}.

## Filling gaps: three public benchmarks

\`estimate\` runs with its defaults. The other figures are quoted, and this script does not repeat them.

${table(
  ["Data", "Measured on", "Here", "Coverage", "Others"],
  [
    "MovieLens 100k, split 1, from its 80,000 training ratings and no graph",
    `RMSE, ${whole(completed.count)} test ratings`,
    fixed(completed.rmse),
    completed.coverage,
    "The paper's table: GMC 0.996, GRALS 0.945, sRGCNN 0.929, GC-MC 0.905",
  ],
  [
    "AQI-36: hourly PM2.5 in Beijing, µg/m³",
    `Mean absolute error, ${whole(air.count)} withheld readings of March, June, September and December`,
    digits(air.absolute),
    air.coverage,
    "BRITS 14.50, GRIN 12.08 (Cini et al. 2022, trained without those months)",
  ],
  [
    "A day's land surface temperature from MODIS, °C",
    `RMSE, ${whole(surface.count)} withheld cells`,
    fixed(surface.rmse),
    surface.coverage,
    "gstat's kriging from 60 neighbours, as [the benchmark](performance.md#beside-numpy) runs it: 1.61",
  ],
)}

On AQI-36, \`estimate\` also learns from the known readings of the four test months, which the quoted methods did not.

## Beside the paper

${table(
  ["Quantity", "Here", "The paper (arXiv:1807.00145)"],
  ["MovieLens: users × movies picked", `${counts(movies)} = ${whole(movies.samples)}`, "25 × 75 = 1,875"],
  ["MovieLens: RMSE against the completed matrix", fixed(movies.evaluation.rmseAgainstCompletion), "0.9347"],
  ["MovieLens: RMSE against the true test ratings", fixed(movies.evaluation.rmse), ""],
  ["MovieLens: RMSE of always guessing the mean", fixed(movies.evaluation.baselines.mean), ""],
  ["MovieLens: test RMSE of GRALS, from 80,000 ratings", fixed(movies.completion.testRmse), "0.945"],
  ["MovieLens: noise gain of `frame-potential`", whole(movies.noiseGain), ""],
  ...[fixedSplit, freeSplit].map((run) => [
    `MovieLens: noise gain of \`a-optimal\` at ${counts(run)}`,
    whole(run.noiseGain),
    "",
  ]),
  motion("Dancer, time as a cycle", cycle, "3.44% from 525 × 75, on another recording"),
  motion("Dancer, time as a path", path),
  motion("Synthetic figure of the paper's size", figure),
)}

**The two MovieLens errors [answer different questions](paper.md#movielens).** Only the one against true ratings compares with other recommenders.

**The paper's dancer (1,502 × 573) was not available**, so its 3.44% is unchecked. The dancer here has 1,502 markers
and 175 frames. A cycle joins the last frame to the first, which suits only a motion that repeats.

## Temperatures in Brittany

Errors are RMSEs in °C. The learned model sees the first half of the month and is measured on the second.

${table(
  ["Model", "Hours × stations", "All entries", "Unsampled entries", "Best baseline, unsampled"],
  weather("Bandlimited, the paper's method", graphs),
  weather("Learned", ten),
  weather("Learned", five),
)}

## Data

| Folder | Data set | Source |
| --- | --- | --- |
| \`movielens\` | MovieLens 100k, split 1, with its graphs | GroupLens Research (Harper and Konstan 2016), prepared by Monti et al.: github.com/fmonti/mgcnn |
| \`dancer\` | A captured samba dancer | Vlasic et al. 2008, through github.com/CraGL/Hyperspectral-Inverse-Skinning |
| \`molene\` | Hourly temperatures, January 2014 | Météo-France, Licence Ouverte: github.com/bgirault-usc/Molene-Dataset |
| \`aqi36\` | Hourly PM2.5 at 36 stations | Yi et al. 2016, through github.com/LMZZML/PriSTI |
| \`satellite\` | Land surface temperatures | Heaton et al. 2019: github.com/finnlindgren/heatoncomparison |
| \`networks/wind\` | Daily wind speeds | Haslett and Raftery 1989, through github.com/r-spatial/gstat |
| \`networks/pm10\` | Rural PM10, 2005–2008 | The European Environment Agency's AirBase, through github.com/edzer/spacetime |
| \`networks/traffic\` | Loop detectors' speeds | Caltrans PeMS, through github.com/lehaifeng/T-GCN and github.com/liyaguang/DCRNN |
| \`networks/ozone\` | Daily ozone, 1987 | US EPA, through github.com/dnychka/fieldsRPackage |
| \`networks/metro\` | Passengers at metro stations | Hangzhou metro, through github.com/xinychen/transdim |
`,
);
console.log(`Wrote ${page}`);
