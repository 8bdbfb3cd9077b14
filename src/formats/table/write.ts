function field(cell: string | number): string {
  if (typeof cell === "number") return Number.isNaN(cell) ? "" : String(cell);
  // A spreadsheet would run these as formulas. The reader takes the apostrophe off again.
  const text = /^'*[=+\-@]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function writeCsv(rows: Iterable<(string | number)[]>): string {
  return Array.from(rows, (row) => row.map(field).join() + "\n").join("");
}
