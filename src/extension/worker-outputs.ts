import { InputError } from "../core/errors";
import type { Tensor } from "../core/tensor";
import type { FileSystem } from "../formats/files";
import type { Design } from "../study/design";
import { deviation, reconstruction } from "../study/estimate";
import { graphFiles, labelled, nodesCsv, type OutputFile, planCsv, productGexf, signalFile } from "../study/exports";
import { reconstructReadings } from "../study/readings";
import type { Run } from "../study/run";
import { saveDesign } from "../study/saved";
import { bundledAssets } from "../views/assets";
import type { Subject } from "../views/protocol";
import { reportHtml } from "../views/report";
import type { Output, Service } from "./service";

type Writer = (subject: Subject, path: string) => OutputFile[] | Promise<OutputFile[]>;

function signalWriter(estimate: (run: Run) => Tensor | null): Writer {
  return ({ design, run }, path) => {
    const values = run && estimate(run);
    if (!values) {
      throw new InputError("This export needs a study with a signal. For new readings, use Reconstruct from Readings.");
    }
    return [signalFile(labelled(design, values), path)];
  };
}

export const writers: Record<Output, Writer> = {
  exportPlan: ({ design }, path) => [{ path, data: planCsv(design) }],
  exportNodes: ({ design }, path) => [{ path, data: nodesCsv(design) }],
  exportGraphs: ({ design }, path) => graphFiles(design, path),
  exportProductGraph: ({ design }, path) => [{ path, data: productGexf(design) }],
  exportReconstruction: signalWriter(reconstruction),
  exportUncertainty: signalWriter(deviation),
  exportReport: async (subject, path) => [{ path, data: reportHtml(subject, await bundledAssets()) }],
  saveDesign: ({ design }, path) => saveDesign(design, path),
};

/** The full signal and, where the design has error bars, its standard deviations beside it. */
export async function fromReadings(
  design: Design,
  readings: string,
  path: string,
  files: FileSystem,
): ReturnType<Service["reconstruct"]> {
  const result = await reconstructReadings(design, readings, files);
  const spread = result.deviation ? [signalFile(result.deviation, path.replace(/\.[^./]*$/, ".deviation$&"))] : [];
  return { files: [signalFile(result.signal, path), ...spread], warnings: result.warnings };
}
