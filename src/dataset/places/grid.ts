import { InputError, type KeyPath } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { range } from "../../core/tensor";
import type { Polygon, Position } from "../../formats/geojson";
import { areaOf, boxOf, containment, unitLengths } from "./geometry";

const USUAL_COUNT = 1000;
const MOST_PLACES = 250_000;
/** Of the box around the area, which may be far larger than the area itself. */
const MOST_CELLS = 20_000_000;

/** The centres of the square cells that lie in the polygons, row by row from the south-west. */
export function gridIn(
  polygons: Polygon[],
  points: Points,
  { spacing, count = USUAL_COUNT }: { spacing?: number; count?: number },
  key: KeyPath,
): Position[] {
  const { low, high } = boxOf(polygons.flat(2));
  const units = unitLengths(points, (low[1] + high[1]) / 2);
  const area = areaOf(polygons) * units[0] * units[1];
  if (!(area > 0)) {
    const reason =
      'there is no area to cover, as the places lie on a line. Give the grid a "within", or list the candidates in a "file".';
    throw new InputError(reason, { key });
  }
  const side = spacing ?? Math.sqrt(area / count);
  const steps = units.map((unit) => side / unit);
  const sizes = steps.map((step, c) => Math.max(1, Math.round((high[c] - low[c]) / step)));
  if (area / side ** 2 > 1.01 * MOST_PLACES || sizes[0] * sizes[1] > MOST_CELLS) {
    const reason = `the grid is too fine: it would have about ${Math.round(area / side ** 2)} places among ${sizes[0] * sizes[1]} cells, and the limits are ${MOST_PLACES} and ${MOST_CELLS}. Give a wider "spacing", or a smaller area.`;
    throw new InputError(reason, { key });
  }
  const [xs, ys] = steps.map((step, c) => {
    // Rounded to a ten-thousandth of a step or finer, so that exports show no noise.
    const digits = Math.min(20, Math.max(0, 4 - Math.floor(Math.log10(step))));
    const even = +step.toFixed(digits);
    const start = +((low[c] + high[c] - (sizes[c] - 1) * even) / 2).toFixed(digits);
    return range(0, sizes[c]).map((i) => +(start + i * even).toFixed(digits));
  });
  const inside = containment(polygons, points);
  const places = ys.flatMap((y) => xs.map((x) => [x, y]).filter(inside));
  if (places.length) return places;
  throw new InputError('no place of the grid lies in the area. Give a closer "spacing".', { key });
}
