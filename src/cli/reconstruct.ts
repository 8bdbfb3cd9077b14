import { InputError } from "../core/errors";
import { absolutePath, nodeFiles } from "../formats/node-files";
import { signalFile } from "../study/exports";
import { reconstructReadings } from "../study/readings";
import { openDesign } from "../study/saved";
import { checkOutputs, type Overwriting, save, warn } from "./terminal";

interface Options extends Overwriting {
  out: string;
  uncertainty?: string;
}

export async function reconstruct(designFile: string, readingsFile: string, options: Options): Promise<void> {
  const { out, uncertainty } = options;
  await checkOutputs(
    (uncertainty ? [out, uncertainty] : [out]).map((file) => [file, [".csv", ".npy"]]),
    options,
  );
  const inputs = [designFile, readingsFile].map(absolutePath);
  const design = await openDesign(inputs[0], nodeFiles);
  const { signal, deviation, warnings } = await reconstructReadings(design, inputs[1], nodeFiles);
  const outputs = [signalFile(signal, absolutePath(out))];
  if (uncertainty) {
    const reason = "this design had no data to calibrate its uncertainty on. Leave out --uncertainty.";
    if (!deviation) throw new InputError(reason, { file: inputs[0] });
    outputs.push(signalFile(deviation, absolutePath(uncertainty)));
  }
  await save(outputs, inputs, options);
  warn(warnings);
}
