// The columns of amounts, such as costs or weights, that the tables beside a study offer for a factor's nodes.
import { dirname, join } from "node:path/posix";
import { orNull } from "../core/errors";
import { range } from "../core/tensor";
import type { DataSpec } from "./data-schema";
import type { FactorData } from "./dataset";
import { loadAmounts } from "./described";
import type { Reader } from "./reader";

export interface NodeColumn {
  file: string;
  column: string;
}

/** At most this many tables are opened, each of up to this many bytes and columns. */
const MOST = { tables: 20, bytes: 2 ** 21, columns: 60 };

/** Those that give every node an amount. The positions' own table comes first, without its labels and coordinates. */
export async function nodeColumns(
  reader: Reader,
  { signal, factors }: DataSpec,
  f: number,
  { labels, size }: FactorData,
): Promise<NodeColumn[]> {
  const { graph, costs, weights } = factors[f];
  const folder = dirname(reader.studyPath);
  const beside = (await reader.files.list(folder)).map(({ name }) => name).filter((name) => /\.(csv|tsv)$/i.test(name));
  const knn = graph?.kind === "knn" ? graph : null;
  const stated = [costs?.file, weights === "area" ? undefined : weights?.file, knn?.file];
  const taken = [knn?.id, ...(knn?.columns ?? [])];
  const found: NodeColumn[] = [];
  for (const file of [...new Set([...stated, ...beside.sort()])].slice(0, MOST.tables)) {
    if (!file || file === signal?.file || ((await reader.files.stat(join(folder, file)))?.size ?? 0) > MOST.bytes)
      continue;
    const source = await orNull(() => reader.open({ file }, []));
    const header = (source?.data.kind === "table" && source.data.table.header) || [];
    for (const column of header.slice(0, MOST.columns).filter((name) => name && !taken.includes(name))) {
      const amounts = await orNull(() =>
        loadAmounts(reader, { file, column }, labels, range(0, size), size, ["costs"]),
      );
      if (amounts) found.push({ file, column });
    }
  }
  return found;
}
