import { type Cache, derive } from "../core/cache";
import { InputError, type Notify } from "../core/errors";
import type { Points } from "../core/graph/graph";
import { emptyInStream } from "../core/stream";
import { emptyNodes, range } from "../core/tensor";
import type { FileSystem } from "../formats/file-system";
import { resolveFile } from "../formats/paths";
import type { AxisSpec, DataSpec } from "./data-schema";
import { type Dataset, type FactorData, type Signal, signalOn } from "./dataset";
import { loadFactor } from "./load-factor";
import { type Knn, meanPoints } from "./points";
import { runNotices, withoutStuck } from "./quality/runs";
import { sentinelNotices } from "./quality/sentinels";
import { loadSignal, type ReadSignal } from "./signal";
import { createReader, type Reader } from "./source";
import { firstRows, storedOn } from "./stored";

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

const isFromMeans = ({ graph }: AxisSpec): boolean => graph?.kind === "knn" && graph.from === "signal-mean";

/** The entries of a stored signal that stand for all of it, in its means and in the search for sentinels. */
const GLANCE = 2e6;

/** Each node's mean, from the history alone and never from a test entry. Of a stored signal, from its first rows. */
function meansOf(
  study: Omit<DataSpec, "signal">,
  { signal, stored }: Pick<Dataset, "signal" | "stored">,
  f: number,
): Points {
  const key = ["factors", f, "graph"];
  if (stored && f === 0)
    throw new InputError("the signal is too large for the means of its first factor. Give that factor another graph.", {
      key,
    });
  const { values, test } = stored ? firstRows(stored, GLANCE) : (signal as Signal);
  const time = study.factors.findIndex(({ name }) => name === study.history?.factor);
  const past = Math.floor((stored ?? values).shape[time] * (study.history?.fraction ?? 1));
  return meanPoints(
    values,
    f,
    study.factors[f].graph as Knn,
    (entry, index) => !test?.[entry] && (time < 0 || index[time] < past),
  );
}

/** The nodes without any value. Those of a stored signal's first axis are not looked for, as that takes all of it. */
function emptyOf({ signal, stored }: ReadSignal, f: number): number[] {
  if (signal) return emptyNodes(signal.values, f);
  return stored && f ? derive(stored.read, `empty ${f}`, () => emptyInStream(stored, f)) : [];
}

/** Joins a signal as it was read, if there is one, with what the study says of its factors. */
export async function joinFactors(
  study: Omit<DataSpec, "signal">,
  read: ReadSignal | null,
  reader: Reader,
): Promise<Dataset> {
  const specs = study.factors;
  const sizes = (read?.stored ?? read?.signal?.values)?.shape.slice(0, -1) ?? [];
  let { signal = null, stored } = read ?? {};
  const factors: FactorData[] = [];
  // Means are taken last, from the history, which is known only once time is in order.
  for (const f of range(0, specs.length).sort(
    (a, b) => Number(isFromMeans(specs[a])) - Number(isFromMeans(specs[b])),
  )) {
    const axis = read && {
      ...read.axes?.[f],
      size: sizes[f],
      labels: read.labels[f],
      empty: new Set(emptyOf(read, f)),
      others: sizes.map((size, g) => ({ size, labels: read.labels[g] })).toSpliced(f, 1),
      meanPoints: () => meansOf(study, { signal, stored }, f),
    };
    const { factor, kept } = await loadFactor(reader, specs[f], f, axis);
    factors[f] = factor;
    if (kept.length === sizes[f] && kept.every((node, at) => node === at)) continue;
    signal &&= signalOn(signal, f, kept);
    stored &&= storedOn(stored, f, kept);
  }
  return { factors, signal, ...(stored && { stored }) };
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
  const dataset = await joinFactors(study, spec ? await loadSignal(reader, spec, study.factors) : null, reader);
  const { factors, signal, stored } = dataset;
  if (spec && stored) sentinelNotices(firstRows(stored, GLANCE).values, spec).forEach(notify);
  if (!spec || !signal) return dataset;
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
