import type { Cache } from "../core/cache";
import { InputError, type Notify } from "../core/errors";
import { entryCount, range, type Tensor } from "../core/tensor";
import type { FileSystem } from "../formats/files";
import { resolveFile } from "../formats/paths";
import { type FactorData, type Dataset, type Signal, signalOn } from "./dataset";
import { loadFactor } from "./factor";
import type { Grid } from "./layout";
import { type Knn, meanPoints } from "./points";
import { runNotices, withoutStuck } from "./quality/runs";
import { sentinelNotices } from "./quality/sentinels";
import type { AxisSpec, DataSpec } from "./schema";
import { loadSignal } from "./signal";
import { createReader, type Reader } from "./source";

/** The data files that a study names. */
export function studyFiles({ signal, factors }: DataSpec, studyPath: string): string[] {
  const holders = [
    signal,
    signal?.observed,
    signal?.test,
    ...factors.flatMap(({ graph, labels, names, basis, costs }) => [graph, labels, names, basis, costs]),
  ];
  return [
    ...new Set(
      holders.flatMap((holder) =>
        holder && "file" in holder && holder.file ? resolveFile(studyPath, holder.file) : [],
      ),
    ),
  ];
}

/** The nodes of an axis that have no value. */
function emptyNodes({ shape, data }: Tensor, axis: number): Set<number> {
  const [size, inner] = [shape[axis], entryCount(shape.slice(axis + 1))];
  const isEmpty = (node: number): boolean => {
    for (let start = node * inner; start < data.length; start += size * inner)
      for (let e = start; e < start + inner; e++) if (!Number.isNaN(data[e])) return false;
    return true;
  };
  return new Set(range(0, size).filter(isEmpty));
}

const isFromMeans = ({ graph }: AxisSpec): boolean => graph?.kind === "knn" && graph.from === "signal-mean";

/** Joins a signal as it was read, if there is one, with what the study says of its factors. */
export async function joinFactors(
  study: Omit<DataSpec, "signal">,
  read: (Pick<Grid, "labels" | "axes"> & { signal: Signal }) | null,
  reader: Reader,
): Promise<Dataset> {
  const specs = study.factors;
  const sizes = read?.signal.values.shape.slice(0, -1) ?? [];
  const time = specs.findIndex(({ name }) => name === study.history?.factor);
  let signal = read?.signal ?? null;
  const factors: FactorData[] = [];
  // Means are taken last, from the history, which is known only once time is in order.
  for (const f of range(0, specs.length).sort(
    (a, b) => Number(isFromMeans(specs[a])) - Number(isFromMeans(specs[b])),
  )) {
    const { values, test } = signal ?? {};
    const past = Math.floor((values?.shape[time] ?? 0) * (study.history?.fraction ?? 1));
    const axis = read &&
      values && {
        ...read.axes?.[f],
        size: sizes[f],
        labels: read.labels[f],
        empty: emptyNodes(read.signal.values, f),
        others: sizes.map((size, g) => ({ size, labels: read.labels[g] })).toSpliced(f, 1),
        meanPoints: () =>
          meanPoints(
            values,
            f,
            specs[f].graph as Knn,
            (entry, index) => !test?.[entry] && (time < 0 || index[time] < past),
          ),
      };
    const { factor, kept } = await loadFactor(reader, specs[f], f, axis ?? null);
    factors[f] = factor;
    if (signal && (kept.length !== sizes[f] || kept.some((node, at) => node !== at)))
      signal = signalOn(signal, f, kept);
  }
  return { factors, signal };
}

/** Reads a study's files and joins them, by label wherever both sides have labels. A `cache` keeps the opened files. */
export async function loadDataset(
  study: DataSpec,
  studyPath: string,
  files: FileSystem,
  notify: Notify,
  cache?: Cache,
): Promise<Dataset> {
  const reader = createReader(studyPath, files, notify, cache);
  const spec = study.signal;
  const { factors, signal } = await joinFactors(
    study,
    spec ? await loadSignal(reader, spec, study.factors) : null,
    reader,
  );
  if (!spec || !signal) return { factors, signal };
  const time = factors.findIndex(({ role }) => role === "time");
  if (spec.stuck && time < 0)
    throw new InputError('"stuck" needs a factor of time. Remove it, or give that factor a path.', {
      key: ["signal", "stuck"],
    });
  const values = spec.stuck ? withoutStuck(signal.values, time, spec.stuck) : signal.values;
  sentinelNotices(values, spec).forEach(notify);
  if (time >= 0) runNotices(values, factors, time, spec).forEach(notify);
  return { factors, signal: { ...signal, values } };
}
