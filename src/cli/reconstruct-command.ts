import { basename } from "node:path/posix";
import { InputError } from "../core/errors";
import { absolutePath, nodeFiles } from "../formats/node-files";
import { flagsCsv } from "../study/output/flags";
import { type LabelledSignal, signalOutput } from "../study/output/signal-files";
import { type ReadingsOptions, reconstructReadings } from "../study/reconstruct";
import { companionOf, openDesign } from "../study/saved/design-file";
import { writers } from "../views/design-files";
import { checkOutputs, type Overwriting, save, warn } from "./terminal";

const ENDINGS = { out: [".csv", ".npy"], uncertainty: [".csv", ".npy"], flags: [".csv"], report: [".html", ".htm"] };

type ReconstructFlags = Overwriting & ReadingsOptions & Partial<Record<keyof typeof ENDINGS, string>> & { out: string };

export async function reconstruct(designFile: string, readingsFile: string, options: ReconstructFlags): Promise<void> {
  const { out, uncertainty, flags, report } = options;
  await checkOutputs(
    Object.entries(ENDINGS).flatMap(([name, endings]): [string, string[]][] => {
      const file = options[name as keyof typeof ENDINGS];
      return file === undefined ? [] : [[file, endings]];
    }),
    options,
  );
  const [designPath, readingsPath] = [designFile, readingsFile].map(absolutePath);
  const design = await openDesign(designPath, nodeFiles);
  const reconstruction = await reconstructReadings(design, readingsPath, nodeFiles, options);
  const { slabs, warnings, suspects } = reconstruction;
  const hasChannels = design.channels !== null;
  const outputs = [signalOutput(slabs.signal, hasChannels, () => reconstruction.signal, absolutePath(out))];
  if (uncertainty) {
    const reason = "this design had no data to calibrate its uncertainty on. Leave out --uncertainty.";
    if (!slabs.deviation) throw new InputError(reason, { file: designPath });
    const whole = (): LabelledSignal => reconstruction.deviation as LabelledSignal;
    outputs.push(signalOutput(slabs.deviation, hasChannels, whole, absolutePath(uncertainty)));
  }
  if (flags) outputs.push({ path: absolutePath(flags), data: flagsCsv(suspects, design.channels) });
  if (report) {
    const subject = { design, run: null, readings: { name: basename(readingsPath), reconstruction } };
    outputs.push(...(await writers.exportReport(subject, absolutePath(report))));
  }
  await save(outputs, [designPath, companionOf(designPath), readingsPath], options);
  warn(warnings);
}
