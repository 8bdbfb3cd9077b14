import { loadDataset } from "../../src/dataset/load";
import { createReader } from "../../src/infer/files/reader";
import { memoryFiles } from "./files";

/** Loads the files under a study of hours × sites, with some keys replaced. */
export async function load(record: Record<string, string | Uint8Array>, keys: object) {
  const warnings: string[] = [];
  const study: any = {
    version: 1,
    factors: [{ name: "hours", graph: { kind: "path" } }, { name: "sites" }],
    budget: {},
    ...keys,
  };
  const dataset = await loadDataset(
    study,
    createReader("/s.sampler.json", memoryFiles(record), ({ text }) => warnings.push(text)),
  );
  return { ...dataset, warnings, values: [...(dataset.signal?.values.data ?? [])] };
}
