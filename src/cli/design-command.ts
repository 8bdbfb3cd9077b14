import { type Cache, createCache } from "../core/cache";
import { InputError } from "../core/errors";
import { tensorOf } from "../core/slabs";
import { absolutePath, nodeFiles, type Output } from "../formats/node-files";
import type { Design } from "../study/design/design-types";
import { summary } from "../study/output/summary";
import { isStudy } from "../study/parse";
import { type Run, runStudy } from "../study/run";
import { bundledAssets } from "../views/assets";
import { ask, checkOutputs, type Overwriting, progress, save, shown, warn } from "./terminal";

interface Writer {
  endings: string[];
  make(run: Run, path: string): Promise<Output[]>;
}

function textWriter(endings: string[], text: (design: Design, path: string) => Promise<string>): Writer {
  return { endings, make: async ({ design }, path) => [{ path, data: await text(design, path) }] };
}

function signalWriter(name: "reconstruction" | "deviation"): Writer {
  return {
    endings: [".csv", ".npy"],
    async make(run, path) {
      const { labelled } = await import("../study/output/signal-files");
      const slabs = (await import("../study/output/signal-files")).slabsOfRun(run)[name];
      const { signalOutput } = await import("./signal-output");
      if (slabs)
        return [signalOutput(slabs, run.design.channels !== null, () => labelled(run.design, tensorOf(slabs)), path)];
      const reason = run.tested
        ? "no unsampled value is known, so the uncertainty cannot be calibrated. Leave out --uncertainty."
        : run.design.result.added
          ? 'the new sensors have no readings yet. Use "estimate" for the values at the candidates.'
          : 'there is nothing to reconstruct. Add a "signal", or save the design and use "reconstruct".';
      throw new InputError(reason, { file: run.path });
    },
  };
}

const outputs = {
  out: {
    endings: [".json"],
    make: async (run, path) => (await import("../study/saved/design-file")).saveDesign(run.design, path),
  },
  plan: textWriter([".csv"], async (design) => (await import("../study/output/plan")).planCsv(design)),
  nodes: textWriter([".csv", ".geojson"], async (design, path) =>
    (await import("../study/output/plan"))[/\.csv$/i.test(path) ? "nodesCsv" : "nodesGeoJson"](design),
  ),
  productGraph: textWriter([".gexf"], async (design) =>
    (await import("../study/output/signal-files")).productGexf(design),
  ),
  gexf: {
    endings: [".gexf"],
    make: async (run, path) => (await import("../study/output/signal-files")).graphFiles(run.design, path),
  },
  reconstruction: signalWriter("reconstruction"),
  uncertainty: signalWriter("deviation"),
  report: {
    endings: [".html", ".htm"],
    async make(run, path) {
      const { reportHtml } = await import("../views/report");
      return [{ path, data: await reportHtml({ design: run.design, run }, await bundledAssets()) }];
    },
  },
} satisfies Record<string, Writer>;

type DesignFlags = Partial<Record<keyof typeof outputs, string>> & Overwriting & { json?: boolean };

async function studyOf(path: string, cache: Cache): Promise<{ path: string; text?: string }> {
  if (await isStudy(path, nodeFiles)) return { path };
  const draft = await (
    await import("../study/draft/draft")
  ).draftStudy(path, nodeFiles, ask, { cache, onProgress: progress });
  console.error(draft.existing ? `Using ${shown(draft.path)}` : 'Using a drafted study. "init" saves it for editing.');
  return draft;
}

export async function design(input: string, options: DesignFlags): Promise<void> {
  const wanted = Object.entries<Writer>(outputs).flatMap(([name, output]) => {
    const file = options[name as keyof typeof outputs];
    return file === undefined ? [] : [{ file, ...output }];
  });
  await checkOutputs(
    wanted.map(({ file, endings }) => [file, endings]),
    options,
  );
  const cache = createCache();
  const { path, text } = await studyOf(absolutePath(input), cache);
  const run = await runStudy(path, { files: nodeFiles, text, cache, onProgress: progress });
  const made = await Promise.all(wanted.map(({ file, make }) => make(run, absolutePath(file))));
  await save(made.flat(), [path, ...run.sources], options);
  warn(run.design.result.warnings);
  console.log(options.json ? JSON.stringify(run.design.result) : summary(run.design));
}
