// Runs the paper's two experiments and the field study, and writes docs/results.md.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parse } from "jsonc-parser";
import { runStudy } from "../dist/index.js";

const data = resolve(process.argv[2] ?? "../shared/data");
const page = resolve("docs/results.md");
const examples = resolve("dist/examples");
if (!existsSync(data)) {
  console.error(`The data sets are not in ${data}. Name their folder: npm run reproduce -- FOLDER`);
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
  run.evaluation.baselines.interpolation?.toFixed(3) ?? "no graph",
];

writeFileSync(
  page,
  `# Results

\`npm run reproduce -- FOLDER\` measures these figures and writes this page. FOLDER holds the data sets listed at the
end, with their studies; their licences keep them out of this repository.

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

**The two MovieLens errors answer different questions.** Most picked users never rated the picked movies, so GRALS
first estimates every rating, and the samples are read from those estimates. The first error is the distance from the
reconstruction to the estimates: it corresponds to the paper's 0.9347. The second is the distance to ratings that
people gave. Only the second can be ranked beside other recommenders, or beside guessing the mean.

**The paper's dancer (1,502 × 573) was not available**, so its 3.44% is unchecked. The dancer here has 1,502 markers
and 175 frames. A cycle joins the last frame to the first, which suits only a motion that repeats.

## Temperatures in Brittany

Errors are RMSEs in °C. The learned model sees the first half of the month and is measured on the second.

${table(
  ["Model", "Hours × stations", "All entries", "Unsampled entries", "Interpolation, unsampled"],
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
`,
);
console.log(`Wrote ${page}`);
