import { InputError } from "../core/errors";
import type { Tensor } from "../core/tensor";
import { estimateFiles, estimateSummary } from "../study/output/estimate-files";
import { nodesCsv, nodesGeoJson, planCsv } from "../study/output/plan";
import {
  deviation,
  graphFiles,
  labelled,
  type OutputFile,
  productGexf,
  reconstruction,
  signalFile,
} from "../study/output/signal-files";
import { estimateStudy } from "../study/places/estimate";
import type { Run, RunOptions } from "../study/run";
import { saveDesign } from "../study/saved/design-file";
import { bundledAssets } from "../views/assets";
import type { ExportCommand } from "../views/protocol";
import { reportHtml } from "../views/report";
import type { Subject } from "../views/subject";
import type { Made } from "./service";

type SubjectWriter = (subject: Subject, path: string) => OutputFile[] | Promise<OutputFile[]>;

function signalWriter(estimate: (run: Run) => Tensor | null): SubjectWriter {
  return ({ design, run }, path) => {
    const values = run && estimate(run);
    if (!values) {
      throw new InputError("This export needs a study with a signal. For new readings, use Reconstruct from Readings.");
    }
    return [signalFile(labelled(design, values), path)];
  };
}

export const writers: Record<ExportCommand, SubjectWriter> = {
  exportPlan: ({ design }, path) => [{ path, data: planCsv(design) }],
  exportNodes: ({ design }, path) => [{ path, data: nodesCsv(design) }],
  exportPlaces: ({ design }, path) => [{ path, data: nodesGeoJson(design) }],
  exportGraphs: ({ design }, path) => graphFiles(design, path),
  exportProductGraph: ({ design }, path) => [{ path, data: productGexf(design) }],
  exportReconstruction: signalWriter(reconstruction),
  exportUncertainty: signalWriter(deviation),
  exportReport: async (subject, path) => [{ path, data: await reportHtml(subject, await bundledAssets()) }],
  saveDesign: ({ design }, path) => saveDesign(design, path),
};

const besideOf = (path: string): string => path.replace(/\.[^./]*$/, ".deviation$&");

/** A report or, by the path's ending, the full signal with its standard deviations beside it. */
export async function readingsOutput(subject: Subject, path: string): Promise<OutputFile[]> {
  if (/\.html?$/i.test(path)) return writers.exportReport(subject, path);
  const { signal, deviation } = (subject.readings as NonNullable<Subject["readings"]>).reconstruction;
  return [signalFile(signal, path), ...(deviation ? [signalFile(deviation, besideOf(path))] : [])];
}

export async function estimateOutput(
  study: string,
  options: RunOptions & { at?: string },
  path: string,
): Promise<Made> {
  const estimated = await estimateStudy(study, options);
  // A NetCDF file holds the deviations too.
  const files = estimateFiles(estimated, path, /\.nc$/i.test(path) ? undefined : besideOf(path));
  return { files, remarks: [estimateSummary(estimated), ...estimated.notices.map(({ text }) => text)] };
}
