// Whether the mark in a cell such as 1,234 is decimal or separates thousands.
import { derive, once } from "../../core/cache";
import type { KeyPath } from "../../core/errors";
import { GROUPED } from "../../core/numerals";
import type { MarkRole, Sheet } from "../../dataset/sheet";
import type { Table } from "../../formats/table/table";

/** About this many cells, in rows from all over a table, show its decimal mark. */
const EVIDENCE = 200_000;

/** Whether the table's other cells show a two-way mark to be decimal or to separate thousands; null if they do not. */
function roleOf(mark: "." | ",", table: Table): MarkRole {
  const { origin, height, width } = table;
  if (mark === "." && (origin === "typed" || table.commaless)) return "decimal";
  /** The marks that are surely decimal somewhere: alone, as in 1,5, or after groups, as in 1.234,5. */
  const [alone, afterGroups] = [new Set<string>(), new Set<string>()];
  let hasCommas = false;
  for (let row = 0; row < height; row += Math.ceil((height * width) / EVIDENCE)) {
    for (let column = 0; column < width; column++) {
      const cell = table.cell(row, column);
      hasCommas ||= cell.includes(",");
      const [, separator, decimal] = GROUPED.exec(cell) ?? [];
      if (decimal) (/[.,]/.test(separator) ? afterGroups : alone).add(decimal);
      else if (!separator) alone.add(/^[-+−]?\d*([.,])\d+$/.exec(cell)?.[1] ?? "");
    }
  }
  if (!hasCommas && mark === ".") return "decimal";
  const other = mark === "." ? "," : ".";
  if (alone.has(mark) || afterGroups.has(mark)) return afterGroups.has(other) ? null : "decimal";
  if (afterGroups.has(other)) return "thousands";
  return !alone.has(other) && (mark === "." || origin === "semicolons") ? "decimal" : null;
}

/** By the stated decimal mark, or else by the table. */
export function markRole(table: Table & Pick<Sheet, "decimal">, mark: "." | ","): MarkRole {
  const { decimal, origin, cell } = table;
  if (decimal && !(mark === "." && origin === "typed")) return mark === decimal ? "decimal" : "thousands";
  return derive(cell, mark, () => roleOf(mark, table));
}

export function sheetOf(table: Table, file: string, decimal: string | undefined, key: KeyPath): Sheet {
  const stated = { ...table, decimal };
  const roles = { ".": once(() => markRole(stated, ".")), ",": once(() => markRole(stated, ",")) };
  return { ...stated, file, key, roleOf: (mark) => roles[mark]() };
}
