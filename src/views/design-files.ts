// The files that can be made of a design, for the terminal and the editor alike. Each part is loaded when it is needed.
import { InputError } from "../core/errors";
import { tensorOf } from "../core/slabs";
import type { Output } from "../formats/node-files";
import { neededThreshold } from "../study/design/events";
import { nodesCsv, nodesGeoJson, planCsv } from "../study/output/plan";
import { graphFiles, labelled, productGexf, signalOutput, slabsOfRun } from "../study/output/signal-files";
import type { ExportCommand } from "./shown";
import type { Subject } from "./subject";

type Writer = (subject: Subject, path: string) => Promise<Output[]>;

function signalWriter(name: "reconstruction" | "deviation" | "chance"): Writer {
  return async ({ design, run }, path) => {
    if (name === "chance") neededThreshold(design.study, design);
    const slabs = run && slabsOfRun(run)[name];
    if (slabs) return [signalOutput(slabs, design.channels !== null, () => labelled(design, tensorOf(slabs)), path)];
    const reason = run?.tested
      ? `no unsampled value is known, so the uncertainty cannot be calibrated. Leave out --${name === "chance" ? name : "uncertainty"}.`
      : design.result.added
        ? 'the new sensors have no readings yet. Use "estimate" for the values at the candidates.'
        : 'there is nothing to reconstruct. Add a "signal", or save the design and use "reconstruct".';
    throw new InputError(reason, { file: run?.path });
  };
}

const nodesWriter: Writer = async ({ design }, path) => [
  { path, data: (/\.csv$/i.test(path) ? nodesCsv : nodesGeoJson)(design) },
];

export const writers: Record<ExportCommand, Writer> = {
  exportPlan: async ({ design }, path) => [{ path, data: planCsv(design) }],
  exportNodes: nodesWriter,
  exportPlaces: nodesWriter,
  exportGraphs: async ({ design }, path) => graphFiles(design, path),
  exportProductGraph: async ({ design }, path) => [{ path, data: productGexf(design) }],
  exportReconstruction: signalWriter("reconstruction"),
  exportUncertainty: signalWriter("deviation"),
  exportChance: signalWriter("chance"),
  async exportReport(subject, path) {
    const { bundledAssets, reportHtml } = await import("./report");
    return [{ path, data: await reportHtml(subject, await bundledAssets()) }];
  },
  saveDesign: async ({ design }, path) => (await import("../study/saved/design-file")).saveDesign(design, path),
};
