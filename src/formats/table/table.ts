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
  /** Null where the file has no header row. */
  header: string[] | null;
  headerLine?: number;
  /** Whether the first row may be a header of numeric IDs after all. */
  doubtful?: boolean;
  /** What a row of units says of each column; empty text where it says nothing. */
  units?: string[];
  /** What a logger's header says was done to each column's samples, such as Avg or Max. */
  statistics?: string[];
  /** A hint at the decimal mark. A typed file stores numbers as such, and semicolons go with decimal commas. */
  origin: "text" | "semicolons" | "typed";
  rows: string[][];
  lines: number[];
}

const PLAIN = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;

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
      return PLAIN.test(text) ? +text : NaN;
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
  return { ...cells, header, origin, rows, lines: rows.map((_, row) => line(row)) };
}

export function cellsOf({ height, cell }: Cells, column: number): string[] {
  return Array.from({ length: height }, (_, row) => cell(row, column));
}
