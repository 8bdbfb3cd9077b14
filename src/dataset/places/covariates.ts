import { InputError, type KeyPath, type Notify } from "../../core/errors";
import { embed } from "../../core/graph/distance";
import type { Points } from "../../core/graph/graph";
import { nearestTo } from "../../core/graph/tiles";
import { createMatrix } from "../../core/linalg/matrix";
import type { Sites } from "../../core/models/kriging/matern";
import { range } from "../../core/tensor";
import { listed } from "../labels";
import { columnOf, numberAt } from "../sheet";
import { type Batch, columnOrNone } from "./place-batches";

/** A covariate that more than this share of the places lack is left out. */
const MOST_MISSING = 0.2;

/** The first batch is the network's own, and must have the column. */
export function checkColumn([{ table }]: Batch[], name: string, key: KeyPath): void {
  if (table) return void columnOf(table.sheet, name, key);
  const reason = `"${name}" is looked up in a table of the places, and there is none. Give the graph a "file" with a row for each place.`;
  throw new InputError(reason, { key });
}

/** What `read` finds in the named column for each place; `absent` where the place's table lacks it. */
export function columnValues<T>(
  batches: Batch[],
  name: string,
  absent: T,
  read: (sheet: NonNullable<Batch["table"]>["sheet"], row: number, column: number) => T,
): T[] {
  return batches.flatMap(({ labels, table }) => {
    const column = table ? columnOrNone(table.sheet, name) : -1;
    return labels.map((_, at) =>
      table && column >= 0 && table.rows[at] >= 0 ? read(table.sheet, table.rows[at], column) : absent,
    );
  });
}

/** The covariates of all the batches' places, whose positions are `points`. */
export function loadCovariates(
  names: string[],
  batches: Batch[],
  points: Points,
  key: KeyPath,
  notify: Notify,
): Sites["covariates"] {
  const labels = batches.flatMap((batch) => batch.labels);
  const all = range(0, labels.length);
  const kept = names.flatMap((name, at) => {
    checkColumn(batches, name, [...key, at]);
    const values = columnValues(batches, name, NaN, numberAt);
    const [known, missing] = [false, true].map((lacks) => all.filter((node) => Number.isNaN(values[node]) === lacks));
    if (!missing.length) return [{ name, values }];
    const dropped = missing.length > MOST_MISSING * all.length;
    const lack = `${missing.length} of ${all.length} places have no ${name} (${listed(missing.slice(0, 3).map((node) => labels[node]))}${missing.length > 3 ? ", …" : ""})`;
    notify({
      code: dropped ? "covariate-left-out" : "covariate-borrowed",
      text: dropped
        ? `${lack}, so kriging does without it. To use it, list the places in a table with that column.`
        : `${lack}, and take that of the nearest place, so their error bars may be too narrow. Fill it in.`,
      place: { key: [...key, at] },
    });
    if (dropped) return [];
    const { positions } = embed(points);
    for (const node of missing) values[node] = values[nearestTo(positions, known, node, 1)[0]];
    return [{ name, values }];
  });
  if (!kept.length) return undefined;
  return {
    names: kept.map(({ name }) => name),
    values: createMatrix(all.length, kept.length, (node, k) => kept[k].values[node]),
  };
}
