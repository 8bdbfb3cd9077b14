import { InputError } from "../core/errors";
import { sparseFromTriplets } from "../core/linalg/sparse";
import { containerOf } from "./container";
import type { DataFile } from "./data";
import { checkLimit } from "./limits";
import { decodeText } from "./text";

const BANNER =
  /^%%MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric|skew-symmetric)/i;

export function readMatrixMarket(bytes: Uint8Array, file: string): DataFile {
  const lines = decodeText(bytes, file).split(/\r\n?|\n/);
  const fault = (reason: string, at: number): InputError => new InputError(reason, { file, line: at + 1 });
  const [, form, field, symmetry] = BANNER.exec(lines[0].toLowerCase()) ?? [];
  if (!form)
    throw fault('a real matrix starts as "%%MatrixMarket matrix coordinate real general" does. Mend the line.', 0);
  const triplets = { row: [] as number[], col: [] as number[], value: [] as number[] };
  const put = (i: number, j: number, value: number): void => {
    triplets.row.push(i);
    triplets.col.push(j);
    triplets.value.push(value);
  };
  const skew = Number(symmetry === "skew-symmetric");
  let [rows, cols, expected, found] = [0, 0, 0, 0];
  let [nextRow, nextCol] = [skew, 0];
  lines.forEach((line, at) => {
    if (line[0] === "%" || !line.trim()) return;
    const numbers = line.trim().split(/\s+/).map(Number);
    if (!rows) {
      [rows, cols] = numbers;
      if (!(rows > 0 && cols > 0 && numbers.every(Number.isInteger) && (symmetry === "general" || rows === cols)))
        throw fault("this is not a valid size. Give the rows, columns and entries.", at);
      checkLimit("nodes", Math.max(rows, cols), file);
      expected =
        form === "coordinate"
          ? numbers[2]
          : symmetry === "general"
            ? rows * cols
            : (rows * (rows + 1)) / 2 - skew * rows;
      return;
    }
    const [i, j, value] =
      form === "array"
        ? [nextRow, nextCol, numbers[0]]
        : [numbers[0] - 1, numbers[1] - 1, field === "pattern" ? 1 : numbers[2]];
    if (!(
      Number.isInteger(i) &&
      Number.isInteger(j) &&
      i >= 0 &&
      j >= 0 &&
      i < rows &&
      j < cols &&
      Number.isFinite(value)
    )) {
      throw fault(`this is not an entry of a ${rows} × ${cols} matrix, counted from 1. Mend the line.`, at);
    }
    if (++nextRow === rows) nextRow = symmetry === "general" ? (nextCol++, 0) : ++nextCol + skew;
    found++;
    put(i, j, value);
    if (symmetry !== "general" && i !== j) put(j, i, skew ? -value : value);
  });
  if (!rows || found !== expected)
    throw fault(`${expected} entries were announced and ${found} found. Save the file again.`, lines.length - 1);
  const matrix = sparseFromTriplets(rows, cols, triplets);
  return containerOf(
    [{ name: "matrix", kind: "sparse", shape: [rows, cols], read: () => ({ kind: "sparse", matrix }) }],
    file,
  );
}
