const MOST_NOTES = 100;

/**
 * What the rows above a table say of all of it, by name: as `Latitude: 48.1` in one cell or two, or as a row of names
 * above a row of values.
 */
export function notesOf(given: string[][]): Map<string, string> {
  const rows = given.slice(0, MOST_NOTES).map((row) =>
    row
      .slice(0, MOST_NOTES)
      .map((cell) => cell.replace(/^[#%]+\s*/, ""))
      .filter(Boolean),
  );
  const notes = new Map<string, string>();
  rows.forEach((row, at) => {
    const [, name, value] = /^([^:=]{1,60})[:=]\s*(.+)$/.exec(row.join(" ")) ?? [];
    const next = rows[at + 1];
    if (/^\D+$/.test(row[0] ?? "") && row.length > 1 && next?.length === row.length && /^-?\d/.test(next[0]))
      row.forEach((cell, c) => notes.set(cell, next[c]));
    else if (name) notes.set(name.trim(), value);
    else if (row.length === 2) notes.set(row[0], row[1]);
  });
  return notes;
}
