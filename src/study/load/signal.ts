import { InputError } from "../../core/errors";
import { entryCount, range, type Tensor } from "../../core/tensor";
import type { Table } from "../../formats/data";
import { checkLimit } from "../../formats/limits";
import { parseNumber } from "../../formats/table/cells";
import type { Signal } from "../problem";
import type { Study } from "../schema";
import { checkDistinct, columnOf, denseOf, numberAt, type Reader, variableOf } from "./source";

type Spec = NonNullable<Study["signal"]>;

interface Grid {
  values: Tensor;
  labels: (string[] | null)[];
  channels: string[] | null;
}

const LABEL_HEADING =
  /^$|^unnamed|(^|[ _])(id|index)$|time|date|year|day|hour|frame|step|name|label|node|station|sensor|site|user|^t$/i;

function parserOf({ missing = [] }: Spec): typeof parseNumber {
  const tokens = new Set(missing.map(String));
  return tokens.size ? (cell) => (tokens.has(cell) ? NaN : parseNumber(cell)) : parseNumber;
}

function wide(table: Table, spec: Spec, factors: number, file: string): Grid {
  const { header, rows, lines } = table;
  const parse = parserOf(spec);
  if (factors > 2)
    throw new InputError(`a wide table has two axes, not ${factors}. Use "layout": "long".`, { key: ["signal"] });
  const counts = rows.length > 3 && rows.every((row, i) => +row[0] === +rows[0][0] + i);
  const textual = rows.filter((row) => parse(row[0]) === null).length > rows.length / 2;
  const first = Number(rows[0].length > 1 && (textual || (!!header && (counts || LABEL_HEADING.test(header[0])))));
  const footer = rows[rows.length - 1][0];
  if (first && /^(grand )?(totals?|sum|mean|average):?$/i.test(footer)) {
    throw new InputError(`the row "${footer}" is a summary, not readings. Remove it.`, {
      file,
      line: lines[rows.length - 1],
    });
  }
  const width = rows[0].length - first;
  const data = new Float64Array(rows.length * width);
  rows.forEach((_, i) => {
    for (let j = 0; j < width; j++) data[i * width + j] = numberAt(table, i, first + j, file, parse);
  });
  const down = first
    ? checkDistinct(
        rows.map((row) => row[0]),
        file,
        (at) => lines[at],
      )
    : null;
  const across = header && checkDistinct(header.slice(first), file, () => lines[0] - 1);
  if (factors === 2)
    return { values: { shape: [rows.length, width, 1], data }, labels: [down, across], channels: null };
  const channels = width > 1 ? (across ?? range(0, width).map(String)) : null;
  return { values: { shape: [rows.length, width], data }, labels: [down], channels };
}

function long(table: Table, spec: Spec, factors: number, file: string): Grid {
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
    const cell = keys.reduce((at, key, f) => at * shape[f] + (positions[f].get(row[key]) as number), 0);
    if (seen[cell]) {
      const reason = `${keys.map((key) => row[key]).join(", ")} is a duplicate of line ${seen[cell]}. Keep one of the two rows.`;
      throw new InputError(reason, { file, line: table.lines[i] });
    }
    seen[cell] = table.lines[i];
    sources.forEach((column, c) => (data[cell * names.length + c] = numberAt(table, i, column, file, parse)));
  });
  return { values: { shape, data }, labels, channels: names.length > 1 ? names : null };
}

function naturalOrder(a: string, b: string): number {
  const padded = (label: string): string => label.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return Number(a) - Number(b) || (padded(a) + a < padded(b) + b ? -1 : 1);
}

function array({ shape, data }: Tensor, factors: number, file: string): Grid {
  const axes = factors === 1 && shape.length === 2 && shape.includes(1) ? [data.length] : shape;
  if (axes.length !== factors && axes.length !== factors + 1) {
    const reason = `the signal's shape is ${shape.join(" × ")}, but there are ${factors} factors. Give one for each axis but the channels.`;
    throw new InputError(reason, { key: ["factors"] });
  }
  if (!data.length || data.includes(Infinity) || data.includes(-Infinity)) {
    throw new InputError("the signal is empty or has infinite values. Replace those by NaN.", { file });
  }
  const count = axes[factors];
  const channels = count ? (count === 3 ? ["x", "y", "z"] : range(1, count + 1).map((c) => `channel ${c}`)) : null;
  return { values: { shape: count ? axes : [...axes, 1], data }, labels: range(0, factors).map(() => null), channels };
}

async function gridOf(reader: Reader, spec: Spec, factors: number, key: string[]): Promise<Grid> {
  const source = await reader.open(spec.file, key);
  const { file, data } = source;
  if (data.kind === "table") return (spec.layout === "long" ? long : wide)(data.table, spec, factors, file);
  return array(denseOf(variableOf(source, spec.variable, key), file), factors, file);
}

export async function loadSignal(
  reader: Reader,
  spec: Spec,
  factors: number,
): Promise<{ signal: Signal; labels: Grid["labels"] }> {
  const { values, labels, channels } = await gridOf(reader, spec, factors, ["signal"]);
  const mask = async (name: "observed" | "test"): Promise<Uint8Array | null> => {
    if (!spec[name]) return null;
    const key = ["signal", name];
    const given = await gridOf(
      reader,
      { file: spec[name].file ?? spec.file, variable: spec[name].variable },
      factors,
      key,
    );
    const { shape, data } = given.values;
    const repeat = values.data.length / data.length;
    const relabelled = given.labels.some((list, f) => list && labels[f] && String(list) !== String(labels[f]));
    if (String(shape.slice(0, -1)) !== String(values.shape.slice(0, -1)) || !Number.isInteger(repeat) || relabelled) {
      throw new InputError(
        `the mask (${shape.slice(0, -1).join(" × ")}) must have the signal's shape and labels. Save it so.`,
        { key },
      );
    }
    const flags = new Uint8Array(values.data.length);
    for (let e = 0; e < flags.length; e++) {
      const flag = data[Math.floor(e / repeat)];
      if (flag !== 0 && flag !== 1) throw new InputError(`the mask holds ${flag}. Use only 0 and 1.`, { key });
      flags[e] = flag;
    }
    return flags;
  };
  const [observed, test] = [await mask("observed"), await mask("test")];
  const codes = (spec.missing ?? []).map(Number).filter((code, at) => spec.missing?.[at] !== "" && !Number.isNaN(code));
  if (observed || codes.length) {
    const data = values.data.slice();
    for (let e = 0; e < data.length; e++)
      if ((observed && !observed[e] && !test?.[e]) || codes.includes(data[e])) data[e] = NaN;
    return { signal: { values: { ...values, data }, channels, observed, test }, labels };
  }
  return { signal: { values, channels, observed, test }, labels };
}
