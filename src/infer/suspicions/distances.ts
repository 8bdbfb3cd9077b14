import type { SparseMatrix } from "../../core/linalg/sparse";

const DISTANCE_NAME =
  /dist[aáâ]n|(^|[^a-z])(dist|km|miles?|met(er|re)s?|len)([^a-z]|$)|cost|length|travel|duration|entfernung|abstand|strecke|l[äa]nge|afstand|av?st[aå]nd|odleg|vzd[aá]l|mesafe|расстоян|距離|距离|거리/i;
const WEIGHT_NAME = /weight|simil|adjacen|correl|affinit|gewicht|poids|peso|flow|count/i;
/** Triangles are looked for among this many nodes, and this many must be found unless the numbers are large. */
const [MOST_NODES, FEWEST_TRIANGLES] = [400, 20];

/**
 * Whether numbers on edges are distances. No side of a triangle of distances is longer than the other two together,
 * whereas a strong weight often exceeds two weak ones. Where there are few triangles, their name decides.
 */
export function areDistances(matrix: SparseMatrix, name: string): boolean {
  const { rows, offsets, columns, values } = matrix;
  if (values.every((value) => value === values[0]) || WEIGHT_NAME.test(name)) return false;
  if (DISTANCE_NAME.test(name)) return true;
  const direct = new Float64Array(rows);
  let [triangles, broken, telling] = [0, 0, 0];
  for (let i = 0; i < rows && triangles < 200_000; i += Math.ceil(rows / MOST_NODES)) {
    for (let e = offsets[i]; e < offsets[i + 1]; e++) direct[columns[e]] = values[e];
    for (let e = offsets[i]; e < Math.min(offsets[i + 1], offsets[i] + MOST_NODES); e++) {
      for (let next = offsets[columns[e]]; next < offsets[columns[e] + 1]; next++) {
        const side = direct[columns[next]];
        if (!side) continue;
        triangles++;
        if (side > 1.05 * (values[e] + values[next])) broken++;
        // Weights of about one size break no triangle either, but none of theirs is thin.
        if (side > Math.min(2.5 * Math.min(values[e], values[next]), 0.95 * (values[e] + values[next]))) telling++;
      }
    }
    for (let e = offsets[i]; e < offsets[i + 1]; e++) direct[columns[e]] = 0;
  }
  return (
    triangles >= (values.every((value) => value > 20) ? 3 : FEWEST_TRIANGLES) &&
    new Set(values.subarray(0, 200)).size > 3 &&
    broken <= 0.01 * triangles &&
    telling > 0.03 * triangles
  );
}
