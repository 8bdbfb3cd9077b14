import { Doubles, Ints, ints } from "./memory";

/** A stable counting sort of the entry numbers in `order` by their key. */
export function sortedBy(count: i32, keys: Ints, keyCount: i32, order: Ints): Ints {
  const starts = ints(keyCount + 1);
  const result = ints(count);
  for (let e = 0; e < count; e++) starts[keys[e] + 1] += 1;
  for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
  for (let k = 0; k < count; k++) {
    const key = keys[order[k]];
    result[starts[key]] = order[k];
    starts[key] += 1;
  }
  return result;
}

/** Writes entries as compressed rows, and returns how many are left. Those at one position add up, or the largest stays. */
export function compress(
  rows: i32,
  cols: i32,
  count: i32,
  row: Ints,
  col: Ints,
  value: Doubles,
  largest: bool,
  offsets: Ints,
  columns: Ints,
  values: Doubles,
): i32 {
  let order = ints(count);
  for (let e = 0; e < count; e++) order[e] = e;
  order = sortedBy(count, row, rows, sortedBy(count, col, cols, order));
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const e = order[k];
    if (k > 0 && row[e] == row[order[k - 1]] && col[e] == columns[kept - 1]) {
      values[kept - 1] = largest ? max(values[kept - 1], value[e]) : values[kept - 1] + value[e];
    } else {
      columns[kept] = col[e];
      values[kept] = value[e];
      offsets[row[e] + 1] += 1;
      kept++;
    }
  }
  for (let i = 0; i < rows; i++) offsets[i + 1] += offsets[i];
  return kept;
}

/** Writes the entries among the nodes that have a place, renumbered by it. Returns their count. */
export function entriesAmong(
  n: i32,
  offsets: Ints,
  columns: Ints,
  values: Doubles,
  places: Ints,
  row: Ints,
  col: Ints,
  value: Doubles,
): i32 {
  let count = 0;
  for (let i = 0; i < n; i++) {
    for (let e = offsets[i]; places[i] >= 0 && e < offsets[i + 1]; e++) {
      if (places[columns[e]] < 0) continue;
      row[count] = places[i];
      col[count] = places[columns[e]];
      value[count] = values[e];
      count++;
    }
  }
  return count;
}

/** Writes diag(diagonal) + factor · A, and returns its count of entries. */
export function plusDiagonal(
  n: i32,
  offsets: Ints,
  columns: Ints,
  values: Doubles,
  factor: f64,
  diagonal: Doubles,
  sumOffsets: Ints,
  sumColumns: Ints,
  sumValues: Doubles,
): i32 {
  let count = 0;
  for (let i = 0; i < n; i++) {
    let e = offsets[i];
    const end = offsets[i + 1];
    for (let placed = false; e < end || !placed; count++) {
      const own = !placed && (e == end || columns[e] >= i);
      const stored = e < end && (!own || columns[e] == i);
      sumColumns[count] = own ? i : columns[e];
      sumValues[count] = (own ? diagonal[i] : 0) + (stored ? factor * values[e] : 0);
      placed = placed || own;
      if (stored) e++;
    }
    sumOffsets[i + 1] = count;
  }
  return count;
}

/** Whether each entry equals its mirror image, but for rounding. */
export function isSymmetric(n: i32, offsets: Ints, columns: Ints, values: Doubles): bool {
  // Rows are visited in order, so each row is searched from where its last search ended.
  const passed = ints(n);
  for (let i = 0; i < n; i++) {
    for (let e = offsets[i]; e < offsets[i + 1]; e++) {
      const j = columns[e];
      let m = offsets[j] + passed[j];
      while (m < offsets[j + 1] && columns[m] < i) m++;
      passed[j] = m - offsets[j];
      const mirror = m < offsets[j + 1] && columns[m] == i ? values[m] : 0;
      if (!(abs(values[e] - mirror) <= 1e-12 * (abs(values[e]) + abs(mirror)))) return false;
    }
  }
  return true;
}

export function sumRows(n: i32, offsets: Ints, columns: Ints, values: Doubles, absolute: bool, sums: Doubles): void {
  for (let i = 0; i < n; i++) {
    let sum: f64 = 0;
    for (let e = offsets[i]; e < offsets[i + 1]; e++) sum += absolute ? abs(values[e]) : values[e];
    sums[i] = sum;
  }
}

export function copyDiagonal(n: i32, offsets: Ints, columns: Ints, values: Doubles, diagonal: Doubles): void {
  for (let i = 0; i < n; i++) {
    diagonal[i] = 0;
    for (let e = offsets[i]; e < offsets[i + 1]; e++) if (columns[e] == i) diagonal[i] = values[e];
  }
}
