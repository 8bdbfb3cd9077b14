import { InputError } from "../core/errors";
import { entryCount } from "../core/tensor";
import { checkLimit } from "../formats/limits";
import { type Grid, parserOf, type Spec } from "./layout";
import { columnOf, numberAt, type Sheet } from "./sheet";

export function longGrid(table: Sheet, spec: Spec, factors: number): Grid {
  const { file } = table;
  const { columns = [], values: names = [] } = spec;
  if (columns.length !== factors || !names.length) {
    const reason = `a long table needs "columns", with ${factors} names (one per factor), and "values". Add them.`;
    throw new InputError(reason, { key: ["signal"] });
  }
  const keys = columns.map((name, f) => columnOf(table, name, ["signal", "columns", f]));
  const sources = names.map((name, c) => columnOf(table, name, ["signal", "values", c]));
  // Sorted labels make the result independent of the order of the rows.
  const labels = keys.map((key) => [...new Set(table.rows.map((row) => row[key]))].sort(naturalOrder));
  const positions = labels.map((list) => new Map(list.map((label, at) => [label, at])));
  const shape = [...labels.map(({ length }) => length), names.length];
  checkLimit("entries", entryCount(shape), file);
  const data = new Float64Array(entryCount(shape)).fill(NaN);
  const seen = new Int32Array(data.length / names.length);
  const parse = parserOf(spec);
  table.rows.forEach((row, i) => {
    const blank = keys.findIndex((key) => !row[key]);
    if (blank >= 0)
      throw new InputError(`this row has no ${columns[blank]}. Fill it in, or remove the row.`, {
        file,
        line: table.lines[i],
      });
    const cell = keys.reduce((at, key, f) => at * shape[f] + (positions[f].get(row[key]) as number), 0);
    if (seen[cell]) {
      const reason = `${keys.map((key) => row[key]).join(", ")} is a duplicate of line ${seen[cell]}. Keep one of the two rows.`;
      throw new InputError(reason, { file, line: table.lines[i] });
    }
    seen[cell] = table.lines[i];
    sources.forEach((column, c) => (data[cell * names.length + c] = numberAt(table, i, column, parse)));
  });
  return { values: { shape, data }, labels, channels: names.length > 1 ? names : null };
}

function naturalOrder(a: string, b: string): number {
  const padded = (label: string): string => label.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return Number(a) - Number(b) || (padded(a) + a < padded(b) + b ? -1 : 1);
}
