import { parseNumber } from "../../core/numerals";
import { range } from "../../core/tensor";

/** A column as its distinct cells, in the order in which they first come, and each row's place among them. */
export interface Coded {
  cells: string[];
  codes: Int32Array;
}

/** Cells as trimmed text, however they are stored. */
export interface Cells {
  height: number;
  width: number;
  cell(row: number, column: number): string;
  /** The line of the file, from 1, on which the row starts. */
  line(row: number): number;
  /** The number in a cell that is plainly one, such as -1.5e3; NaN for any other cell. */
  plain(row: number, column: number): number;
  coded(column: number): Coded;
}

/** Cells for the reader of a column to interpret. */
export interface Table extends Cells {
  /** The coordinate system of its positions, where its file states one. */
  crs?: string;
  /** Null where the file has no header row. */
  header: string[] | null;
  headerLine?: number;
  /** Whether the first row may be a header of numeric IDs after all. */
  doubtful?: boolean;
  /** What a row of units says of each column; empty text where it says nothing. */
  units?: string[];
  /** What a logger's header says was done to each column's samples, such as Avg or Max. */
  statistics?: string[];
  /** Further rows of the heading, such as each column's latitude. */
  annotations?: string[][];
  /** What the lines above the readings say of all of them, by name. */
  notes?(): Map<string, string>;
  /** Of tables that are stacked, the files. Their lines are counted on from one to the next. */
  parts?: { file: string; linesBefore: number }[];
  /** The lines of notes or totals between the names and the readings, or below the table. */
  unread?: number[];
  /** The lines with too few cells for a column that has values elsewhere. */
  short?: number[];
  /** A hint at the decimal mark. A typed file stores numbers as such, and semicolons go with decimal commas. */
  origin: "text" | "semicolons" | "typed";
  /** True where no cell holds a comma, which settles what a point means. */
  commaless?: boolean;
}

export const PLAIN = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;

export function codedOf(height: number, cell: (row: number) => string): Coded {
  const places = new Map<string, number>();
  const codes = new Int32Array(height);
  for (let row = 0; row < height; row++) {
    const text = cell(row);
    const code = places.get(text) ?? places.size;
    if (code === places.size) places.set(text, code);
    codes[row] = code;
  }
  return { cells: [...places.keys()], codes };
}

/** Computes each column's value once. */
export function perColumn<T>(compute: (column: number) => T): (column: number) => T {
  const known: T[] = [];
  return (column) => (known[column] ??= compute(column));
}

export function cellsFrom(height: number, width: number, cell: Cells["cell"], line: Cells["line"]): Cells {
  return {
    ...{ height, width, cell, line },
    plain(row, column) {
      const text = cell(row, column);
      return PLAIN.test(text) && Number.isFinite(+text) ? +text : NaN;
    },
    coded: perColumn((column) => codedOf(height, (row) => cell(row, column))),
  };
}

/** A table of trimmed cells, in rows of one length. Without `lines`, the rows count from 1. */
export function tableOfRows(
  header: string[] | null,
  rows: string[][],
  origin: Table["origin"],
  lines?: number[],
): Table {
  const width = header?.length ?? rows[0]?.length ?? 0;
  const line = (row: number): number => lines?.[row] ?? row + 1;
  const cells = cellsFrom(rows.length, width, (row, column) => rows[row][column], line);
  return { ...cells, header, origin };
}

export function cellsOf({ height, cell }: Cells, column: number): string[] {
  return Array.from({ length: height }, (_, row) => cell(row, column));
}

export function rowOf({ width, cell }: Cells, row: number): string[] {
  return Array.from({ length: width }, (_, column) => cell(row, column));
}

/** The first rows, as text. */
export function topRows(cells: Cells, count: number): string[][] {
  return Array.from({ length: Math.min(count, cells.height) }, (_, row) => rowOf(cells, row));
}

/** A column on the given rows, without the cells that none of them holds. */
export function codedOn({ cells, codes }: Coded, rows: ArrayLike<number>): Coded {
  const places = new Int32Array(cells.length).fill(-1);
  const part: Coded = { cells: [], codes: new Int32Array(rows.length) };
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]];
    if (places[code] < 0) places[code] = part.cells.push(cells[code]) - 1;
    part.codes[at] = places[code];
  }
  return part;
}

/** A view of some rows. */
export function onRows<T extends Cells>(whole: T, rows: ArrayLike<number>): T {
  return {
    ...whole,
    height: rows.length,
    cell: (row: number, column: number) => whole.cell(rows[row], column),
    line: (row: number) => whole.line(rows[row]),
    plain: (row: number, column: number) => whole.plain(rows[row], column),
    coded: perColumn((column) => codedOn(whole.coded(column), rows)),
  };
}

/** A view of some columns. */
export function onColumns(whole: Cells, columns: number[]): Cells {
  const { height, line } = whole;
  if (columns.every((column, at) => column === at))
    return { height, line, width: columns.length, cell: whole.cell, plain: whole.plain, coded: whole.coded };
  return {
    ...{ height, line, width: columns.length },
    cell: (row, column) => whole.cell(row, columns[column]),
    plain: (row, column) => whole.plain(row, columns[column]),
    coded: (column) => whole.coded(columns[column]),
  };
}

/** Rows of any lengths, as a file or a sheet has them. A cell past a row's end is empty. */
export interface Ragged extends Cells {
  length(row: number): number;
  /** The code of a cell's first character, or 0 where it is empty. */
  lead(row: number, column: number): number;
  /** Whether a row begins with a quotation mark. */
  isQuoted?(row: number): boolean;
}

/** Takes off the apostrophe that keeps a label from running as a formula, and narrows full-width digits. */
export function tidy(cell: string): string {
  const text = cell.trim();
  if (text.charCodeAt(text.length - 1) > 0xff00 && /^[-\d.,０-９．，－]+$/.test(text)) return text.normalize("NFKC");
  return text[0] === "'" ? text.replace(/^'(?='*[=+\-@])/, "") : text;
}

export const isText = (cell: string): boolean => parseNumber(cell) === null;

/** The table with its first row taken as the header, or as data, whatever it was before. */
export function withHeader<T extends Table>(table: T, headed: boolean): T {
  const { header, headerLine = 1, height, width, cell, line } = table;
  if (headed === (header !== null)) return table;
  if (!header) return { ...onRows(table, range(1, height)), header: rowOf(table, 0), headerLine: line(0) };
  const cells = cellsFrom(
    height + 1,
    width,
    (row, column) => (row ? cell(row - 1, column) : header[column]),
    (row) => (row ? line(row - 1) : headerLine),
  );
  return { ...table, ...cells, header: null };
}

/** Rows of text, which start on the given lines. */
export function raggedOf(rows: string[][], lines: number[]): Ragged {
  const cell = (row: number, column: number): string => tidy(rows[row][column] ?? "");
  return {
    ...cellsFrom(rows.length, Infinity, cell, (row) => lines[row]),
    length: (row) => rows[row].length,
    lead: (row, column) => cell(row, column).charCodeAt(0) || 0,
  };
}
