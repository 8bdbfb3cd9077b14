import { InputError, type KeyPath } from "../core/errors";
import { cellsOf } from "../formats/table/table";
import type { AxisSpec } from "./data-schema";
import { matchLabels } from "./labels";
import { labelColumn } from "./points";
import { columnOf, numberAt } from "./sheet";
import type { Reader } from "./source";

export async function loadCosts(
  reader: Reader,
  spec: NonNullable<AxisSpec["costs"]>,
  labels: string[] | null,
  kept: number[],
  whole: number,
  key: KeyPath,
): Promise<Float64Array> {
  const { file, data } = await reader.open(spec, key);
  if (data.kind !== "table") throw new InputError("costs must be a column of a table. Save them as CSV.", { file });
  const { table } = data;
  const column = columnOf(table, spec.column, [...key, "column"]);
  const id = labels ? labelColumn(table, labels, [column]) : -1;
  if (id < 0 && table.height !== whole)
    throw new InputError(`it has ${table.height} rows for ${whole} nodes. Give one for each.`, { file });
  const rows = labels && id >= 0 ? matchLabels(labels, cellsOf(table, id)) : kept;
  return Float64Array.from(rows, (row, node) => {
    const cost = row < 0 ? NaN : numberAt(table, row, column);
    if (cost >= 0) return cost;
    throw new InputError(`${labels?.[node] ?? `node ${node}`} needs a cost of 0 or more. Add it.`, {
      file,
      line: row < 0 ? undefined : table.line(row),
    });
  });
}
