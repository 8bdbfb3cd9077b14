import { InputError } from "../core/errors";
import { absolutePath, nodeFiles, type Output } from "../formats/node-files";
import { neededThreshold } from "../study/design/events";
import type { Design } from "../study/design/result";
import { flagsCsv } from "../study/output/flags";
import { type LabelledSignal, signalOutput } from "../study/output/signal-files";
import { type ReadingsOptions, type Reconstruction, reconstructReadings } from "../study/reconstruct";
import { companionOf, openDesign } from "../study/saved/design-file";
import { writers } from "../views/design-files";
import { checkOutputs, type Overwriting, progress, save, warn } from "./terminal";
import { basename } from "node:path/posix";

const ENDINGS = {
  out: [".csv", ".npy"],
  uncertainty: [".csv", ".npy"],
  chance: [".csv", ".npy"],
  flags: [".csv"],
  report: [".html", ".htm"],
};

type ReconstructFlags = Overwriting & ReadingsOptions & Partial<Record<keyof typeof ENDINGS, string>> & { out: string };

/** The suspect readings and the report, where they are asked for. */
export async function readingsFiles(
  design: Design,
  name: string,
  reconstruction: Reconstruction,
  { flags, report }: { flags?: string; report?: string },
): Promise<Output[]> {
  const subject = { design, run: null, readings: { name, reconstruction } };
  return [
    ...(flags ? [{ path: absolutePath(flags), data: flagsCsv(reconstruction.suspects, design.channels) }] : []),
    ...(report ? await writers.exportReport(subject, absolutePath(report)) : []),
  ];
}

export async function reconstruct(designFile: string, readingsFile: string, options: ReconstructFlags): Promise<void> {
  await checkOutputs(
    Object.entries(ENDINGS).flatMap(([name, endings]): [string, string[]][] => {
      const file = options[name as keyof typeof ENDINGS];
      return file === undefined ? [] : [[file, endings]];
    }),
    options,
  );
  const [designPath, readingsPath] = [designFile, readingsFile].map(absolutePath);
  progress("Estimating from the readings", 0);
  const design = await openDesign(designPath, nodeFiles);
  if (options.chance) neededThreshold(design.study, design);
  const reconstruction = await reconstructReadings(design, readingsPath, nodeFiles, options);
  const parts = [
    ["out", "signal"],
    ["uncertainty", "deviation"],
    ["chance", "chance"],
  ] as const;
  const outputs = parts.flatMap(([flag, part]) => {
    const [file, slabs] = [options[flag], reconstruction.slabs[part]];
    if (!file) return [];
    const reason = `this design had no data to calibrate its uncertainty on. Leave out --${flag}.`;
    if (!slabs) throw new InputError(reason, { file: designPath });
    return signalOutput(
      slabs,
      design.channels !== null,
      () => reconstruction[part] as LabelledSignal,
      absolutePath(file),
    );
  });
  outputs.push(...(await readingsFiles(design, basename(readingsPath), reconstruction, options)));
  progress("Writing the estimate", 0.5);
  await save(outputs, [designPath, companionOf(designPath), readingsPath], options);
  warn(reconstruction.warnings);
  if (reconstruction.design.holds) console.error(reconstruction.design.text);
}
