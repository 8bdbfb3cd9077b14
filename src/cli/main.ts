import { Command, CommanderError, InvalidArgumentError } from "commander";
import { version } from "../../package.json";
import { InputError } from "../core/errors";
import { useNodeEngine } from "../formats/node-threads";

useNodeEngine();

const FORCE = ["-f, --force", "replace files that exist"] as const;
const FLAGS = ["--flags <file>", "write the readings that look faulty, by sensor and period (.csv)"] as const;
const TRUST = ["--trust-readings", "use every reading as it is, however it disagrees with the others"] as const;
const UNCERTAINTY = ["--uncertainty <file>", "write each entry's standard deviation (.csv or .npy)"] as const;
const CHANCE = [
  "--chance <file>",
  "write each entry's chance of passing the study's threshold, in the estimate's formats",
] as const;

/** A value that is no JSON is text, since a shell takes the quotation marks off. */
function setting(argument: string, earlier: Record<string, unknown> = {}): Record<string, unknown> {
  const [, key, value] = /^([^=]+)=(.+)$/s.exec(argument) ?? [];
  if (!key) throw new InvalidArgumentError("Write it as KEY=VALUE, such as history.fraction=0.7.");
  try {
    return { ...earlier, [key]: JSON.parse(value) };
  } catch {
    if (/^[[{"]/.test(value)) throw new InvalidArgumentError("Its value is no JSON. Put it in single quotation marks.");
    return { ...earlier, [key]: value };
  }
}

const program = new Command("graph-sampler")
  .description("Picks a few nodes of each factor of a data set to measure, and reconstructs the rest.")
  .version(version)
  .exitOverride();

program
  .command("init")
  .description("draft a study beside a data file")
  .argument("<data>", "a table, an array, a graph or a folder of frames")
  .option(...FORCE)
  .action(async (data, options) => (await import("./init-command")).init(data, options));

program
  .command("inspect")
  .description("show how data is read, and design nothing")
  .argument("<study>", "a data file, a folder or a NAME.sampler.json")
  .option("--json", "print what was read as JSON")
  .option("--values <file>", "write the signal as read (.npy)")
  .option(...FORCE)
  .action(async (input, options) => (await import("./inspect-command")).inspect(input, options));

program
  .command("check")
  .description("find faulty sensors, by comparing each with the others; with a design, also whether it still holds")
  .argument("<data>", "a data file, a folder, a NAME.sampler.json, or a NAME.design.json")
  .argument("[readings]", "after a design, later readings: of its picks, and of any other places")
  .option("--json", "print every sensor and its faults as JSON")
  .option(...FLAGS)
  .option("--report <file>", "write the sensors and their traces as one offline page (.html)")
  .option(...FORCE)
  .action(async (data, readings, options) => (await import("./check-command")).checkCommand(data, readings, options));

program
  .command("design")
  .description("pick the nodes to measure, and evaluate the choice")
  .argument("<study>", "a NAME.sampler.json, or a data file")
  .option("--json", "print the result as JSON")
  .option("--out <file>", "save the design as NAME.design.json, with an .npz beside it")
  .option("--plan <file>", "write the entries to measure, to be filled in (.csv)")
  .option("--reconstruction <file>", "write the reconstructed signal (.csv or .npy)")
  .option(...UNCERTAINTY)
  .option(...CHANCE)
  .option("--report <file>", "write the results as one offline page (.html)")
  .option("--nodes <file>", "write the picked nodes, with names, positions and importance (.csv or .geojson)")
  .option("--gexf <file>", "write each factor's graph, as NAME.FACTOR.gexf")
  .option("--product-graph <file>", "write the product graph (.gexf)")
  .option(...FORCE)
  .action(async (study, options) => (await import("./design-command")).design(study, options));

program
  .command("reconstruct")
  .description("fill in the whole signal from readings")
  .argument("<design>", "a NAME.design.json")
  .argument("<readings>", "the filled-in plan, a wide table or an array")
  .requiredOption("--out <file>", "write the signal (.csv or .npy)")
  .option(...UNCERTAINTY)
  .option(...CHANCE)
  .option(...FLAGS)
  .option("--report <file>", "write the estimate and the suspect readings as one offline page (.html)")
  .option(...TRUST)
  .option(...FORCE)
  .action(async (design, readings, options) =>
    (await import("./reconstruct-command")).reconstruct(design, readings, options),
  );

program
  .command("estimate")
  .description("fill the data's gaps, or estimate at other places")
  .argument("<data>", "a data file, or a NAME.sampler.json")
  .option("--longest-gap <steps>", "leave runs of more gaps than this empty", Number)
  .option("--at <places>", "a table of places, a GeoJSON area or a GeoTIFF mask, to estimate instead")
  .requiredOption("--out <file>", "write the estimate (.csv, .npy, .nc or .tif)")
  .option("--uncertainty <file>", "write each entry's standard deviation (.csv, .npy, .nc or .tif)")
  .option(...CHANCE)
  .option(...TRUST)
  .option(...FORCE)
  .action(async (data, options) => (await import("./estimate-command")).estimateCommand(data, options));

for (const command of program.commands.filter((own) => own.name() !== "reconstruct")) {
  command
    .option("--value <name>", "the quantity to read: a column, a variable, or what a group of headings shares")
    .option("--keep <count>", "the number of places to keep", Number)
    .option("--set <key=json>", 'set a key of the study, such as factors.1.model="kriging"; may be repeated', setting);
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode ? 2 : 0;
  } else if (error instanceof InputError) {
    console.error(error.message);
    process.exitCode = 2;
  } else {
    console.error("graph-sampler failed through a fault of its own. Please report this:\n", error);
    process.exitCode = 1;
  }
});
