import { InputError, valueFixes, type Notify } from "../core/errors";
import { range } from "../core/tensor";
import { withHeader } from "../formats/table/header";
import { arePlain, type parseNumber } from "../formats/table/numbers";
import { type Grid, parserOf, type Spec } from "./layout";
import { checkDistinct, listed } from "./labels";
import { numberAt, type Sheet } from "./sheet";

const LABEL_HEADING =
  /^$|^unnamed|(^|[ _])(id|index)$|time|date|year|day|hour|frame|step|name|label|node|station|sensor|site|user|^t$/i;

function labelsOrReadings({ file, lines }: Sheet, part: "row" | "column", doubt: string): InputError {
  const key = part === "row" ? "header" : "rowLabels";
  const fixes = valueFixes(
    ["signal", key],
    [
      [`Read the first ${part} as labels`, true],
      [`Read the first ${part} as readings`, false],
    ],
  );
  return new InputError(`the first ${part} ${doubt}. Set "${key}" to true or false.`, { file, line: lines[0] }, fixes);
}

/** Numbers are labels if they rise in even steps, or if their heading says so and its neighbour's does not. */
function hasRowLabels(table: Sheet, parse: typeof parseNumber): boolean {
  const { header, rows } = table;
  const cells = rows.map((row) => parse(row[0]));
  if (rows[0].length < 2) return false;
  if (cells.filter((cell) => cell === null).length > rows.length / 2) return true;
  const [first, second] = (header ?? []).map((name) => LABEL_HEADING.exec(name)?.[0].toLowerCase());
  if (first !== undefined) return first !== second;
  const steps = cells.slice(1).map((cell, i) => Number(cell) - Number(cells[i]));
  const even = rows.length > 3 && steps.every((step) => step > 0 && Math.abs(step - steps[0]) < 1e-6 * step);
  if (even && header) return true;
  const rising = (c: number): boolean =>
    rows.every((row, i) => !i || Number(parse(row[c])) > Number(parse(rows[i - 1][c])));
  if (rows.length < 8 || !rising(0) || rising(1)) return false;
  throw labelsOrReadings(table, "column", "only rises, so it may hold times and not readings");
}

function headed(given: Sheet, { header }: Spec): Sheet {
  const { file, rows } = given;
  if (header && rows.length < 2 && !given.header)
    throw new InputError("it has a header but no rows. Add the data.", { file });
  if (header !== undefined) return withHeader(given, header);
  if (!given.doubtful) return given;
  throw labelsOrReadings(given, "row", "may hold IDs or readings");
}

export function wideGrid(given: Sheet, spec: Spec, factors: number, notify: Notify): Grid {
  if (factors > 2)
    throw new InputError(`a wide table has two axes, not ${factors}. Use "layout": "long".`, { key: ["signal"] });
  const table = headed(given, spec);
  const { file, header, headerLine, rows, lines } = table;
  const parse = parserOf(spec);
  const all = range(0, rows[0].length);
  const words = all.filter((c) => rows.every((row) => parse(row[c]) === null || !row[c]) && rows.some((row) => row[c]));
  // Labels usually come first, but a sorted record has them wherever their heading falls.
  const moved = words.find((c) => new Set(rows.map((row) => row[c])).size === rows.length && header && rows.length > 1);
  const isFirst = spec.rowLabels ?? hasRowLabels(table, parse);
  const id = all.length < 2 ? -1 : isFirst ? 0 : (moved ?? -1);
  const remarks = header && rows.length > 2 && words.length < all.length ? words.filter((c) => c !== id) : [];
  if (remarks.length)
    notify({
      code: "text-columns",
      text: `The columns ${listed(remarks.map((c) => `"${header?.[c]}"`))} hold text, not numbers, and are left out. Remove them to silence this.`,
    });
  const columns = all.filter((c) => c !== id && !remarks.includes(c));
  const down = id >= 0 ? rows.map((row) => row[id]) : null;
  down?.forEach((label, at) => {
    const isSummary = at === rows.length - 1 && /^(grand )?(totals?|sum|mean|average):?$/i.test(label);
    const reason = isSummary
      ? `the row "${label}" is a summary, not readings. Remove it.`
      : "this row has no label. Fill it in, or remove the row.";
    if (isSummary || !label) throw new InputError(reason, { file, line: lines[at] });
  });
  const width = columns.length;
  const data = new Float64Array(rows.length * width);
  const isRun = columns[width - 1] - columns[0] === width - 1;
  const pointIsDecimal = (): boolean => table.roleOf(".") === "decimal";
  rows.forEach((row, i) => {
    const cells = isRun ? row.slice(columns[0], columns[0] + width) : [""];
    // A typed array converts text to numbers as it takes it.
    if (arePlain(cells, pointIsDecimal)) data.set(cells as unknown as number[], i * width);
    else for (let j = 0; j < width; j++) data[i * width + j] = numberAt(table, i, columns[j], parse);
  });
  if (down) checkDistinct(down, file, (at) => lines[at]);
  const across =
    header &&
    checkDistinct(
      columns.map((c) => header[c]),
      file,
      () => headerLine ?? 1,
    );
  if (factors === 2)
    return { values: { shape: [rows.length, width, 1], data }, labels: [down, across], channels: null };
  const channels = width > 1 ? (across ?? range(0, width).map(String)) : null;
  return { values: { shape: [rows.length, width], data }, labels: [down], channels };
}
