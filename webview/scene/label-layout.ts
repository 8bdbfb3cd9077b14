import type { Point } from "../charts/figure";
import { textWidth } from "../charts/text-width";

export interface WantedLabel {
  at: Point;
  /** The pixels to keep between the node's centre and its name. */
  clearance: number;
  text: string;
  bold: boolean;
}

export interface Label {
  /** The middle of the text's left end. */
  at: Point;
  text: string;
  bold: boolean;
}

type LabelBox = [left: number, top: number, right: number, bottom: number];

const HEIGHT = 13;
/** Where a name may stand, in the order tried: right, left, above, below, and the four corners. */
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

const overlaps = (a: LabelBox, b: LabelBox): boolean => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/**
 * Places names in the order given, each where it meets no other and no bold node. A plain name must also clear the
 * plain nodes, and a bold one does where it can. A name without such a place is left out.
 */
export function placeLabels(wanted: WantedLabel[], width: number, height: number): Label[] {
  const marks = (bold: boolean): LabelBox[] =>
    wanted
      .filter((each) => each.bold === bold)
      .map(({ at: [x, y], clearance: r }) => [x - r + 2, y - r + 2, x + r - 2, y + r - 2]);
  // The scale bar's corner is taken from the start.
  const taken: LabelBox[] = [...marks(true), [0, height - 24, 170, height]];
  const plain = marks(false);
  return wanted.flatMap(({ at: [x, y], clearance, text, bold }) => {
    if (x < 0 || y < 0 || x > width || y > height) return [];
    const length = textWidth(text, bold);
    const free = SIDES.map(([across, down]): LabelBox => {
      const gap = across && down ? 0.75 * clearance : clearance;
      const [left, top] = [x + across * gap + ((across - 1) * length) / 2, y + down * gap + ((down - 1) * HEIGHT) / 2];
      return [left, top, left + length, top + HEIGHT];
    }).filter(
      (box) =>
        box[0] > 2 &&
        box[1] > 14 &&
        box[2] < width - 2 &&
        box[3] < height - 2 &&
        !taken.some((other) => overlaps(box, other)),
    );
    const box = free.find((each) => !plain.some((other) => overlaps(each, other))) ?? (bold ? free[0] : undefined);
    if (!box) return [];
    taken.push([box[0] - 4, box[1] - 1, box[2] + 4, box[3] + 1]);
    return { at: [box[0], box[1] + HEIGHT / 2], text, bold };
  });
}
