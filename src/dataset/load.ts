import type { Notify } from "../core/errors";
import { forEachEntry, gapCount, range } from "../core/tensor";
import type { FileSystem } from "../formats/files";
import { type FactorData, type Dataset, type Signal, signalOn } from "./dataset";
import type { GraphSpec, DataSpec } from "./schema";
import { type SignalAxis, loadFactor } from "./factor";
import type { Grid } from "./layout";
import { meanPoints } from "./points";
import { loadSignal } from "./signal";
import { createReader, resolveFile } from "./source";

/** The data files that a study names. */
export function studyFiles({ signal, factors }: DataSpec, studyPath: string): string[] {
  const holders = [
    signal,
    signal?.observed,
    signal?.test,
    ...factors.flatMap(({ graph, basis, costs }) => [graph, basis, costs]),
  ];
  return [
    ...new Set(
      holders.flatMap((holder) =>
        holder && "file" in holder && holder.file ? resolveFile(studyPath, holder.file) : [],
      ),
    ),
  ];
}

function axesOf(
  study: DataSpec,
  { values, test }: Signal,
  { labels, axes }: Pick<Grid, "labels" | "axes">,
): SignalAxis[] {
  const sizes = values.shape.slice(0, -1);
  const filled = sizes.map((size) => new Uint8Array(size));
  const gaps = gapCount(values) > 0;
  if (gaps) {
    forEachEntry(values.shape, (entry, index) => {
      if (!Number.isNaN(values.data[entry])) for (let f = 0; f < sizes.length; f++) filled[f][index[f]] = 1;
    });
  }
  const time = study.factors.findIndex(({ name }) => name === study.history?.factor);
  const past = Math.floor(sizes[time] * (study.history?.fraction ?? 1));
  return sizes.map((size, f) => ({
    ...axes?.[f],
    size,
    labels: labels[f],
    empty: new Set(gaps ? range(0, size).filter((node) => !filled[f][node]) : []),
    others: sizes.map((other, g) => ({ size: other, labels: labels[g] })).toSpliced(f, 1),
    meanPoints: () =>
      meanPoints(
        values,
        f,
        study.factors[f].graph as Extract<GraphSpec, { kind: "knn" }>,
        (entry, index) => !test?.[entry] && (time < 0 || index[time] < past),
      ),
  }));
}

/** Reads a study's files and joins them, by label wherever both sides have labels. */
export async function loadDataset(
  study: DataSpec,
  studyPath: string,
  files: FileSystem,
  notify: Notify,
): Promise<Dataset> {
  const reader = createReader(studyPath, files, notify);
  const read = study.signal && (await loadSignal(reader, study.signal, study.factors.length));
  const axes = read && axesOf(study, read.signal, read);
  let signal = read?.signal ?? null;
  const factors: FactorData[] = [];
  for (const [f, spec] of study.factors.entries()) {
    const { factor, kept } = await loadFactor(reader, spec, f, axes?.[f] ?? null);
    factors.push(factor);
    if (!signal || (kept.length === signal.values.shape[f] && kept.every((node, at) => node === at))) continue;
    signal = signalOn(signal, f, kept);
  }
  return { factors, signal };
}
