import { writeNpy } from "../../src/formats/npy";
import { sources, times } from "./synthetic";

const MARKERS = 1502;
const FRAMES = 573;
/** Positions are whole multiples of this length in metres, so that the file compresses well. */
const RESOLUTION = 2 ** -10;

type Vector = [x: number, y: number, z: number];

/** A tapering limb at rest, with y up. It swings about its start and bends at its middle, `beats` times in all. */
interface Limb {
  start: Vector;
  end: Vector;
  radius: number;
  swing: number;
  bend: number;
  beats: number;
}

const limbs: Limb[] = [
  { start: [0, 0.9, 0], end: [0, 1.5, 0], radius: 0.16, swing: 0, bend: 0, beats: 0 },
  { start: [0, 1.52, 0], end: [0, 1.76, 0], radius: 0.1, swing: 0.2, bend: 0, beats: 8 },
  ...[-1, 1].flatMap((side): Limb[] => [
    {
      start: [0.17 * side, 1.45, 0],
      end: [0.6 * side, 0.95, 0],
      radius: 0.06,
      swing: 0.8 * side,
      bend: -0.9,
      beats: 4,
    },
    { start: [0.1 * side, 0.9, 0], end: [0.22 * side, 0, 0], radius: 0.09, swing: -0.5 * side, bend: 0.7, beats: 4 },
  ]),
];

const along = ({ start, end }: Limb, share: number): Vector =>
  start.map((value, axis) => value + share * (end[axis] - value)) as Vector;

/** Turns a point about the line through `pivot` that is parallel to the x axis. */
function pitched([x, y, z]: Vector, [, py, pz]: Vector, angle: number): Vector {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [x, py + cos * (y - py) - sin * (z - pz), pz + sin * (y - py) + cos * (z - pz)];
}

/** Where a marker, `share` of the way down its limb, is at `time`, which runs from 0 to 2π. */
function posed(rest: Vector, limb: Limb, share: number, time: number): Vector {
  const beat = Math.sin(limb.beats * time);
  const belowJoint = 1 / (1 + Math.exp(-20 * (share - 0.5)));
  const bent = pitched(rest, along(limb, 0.5), (belowJoint * limb.bend * (1 + beat * Math.sign(limb.swing))) / 2);
  const [x, y, z] = pitched(bent, limb.start, limb.swing * beat);
  const [cos, sin] = [Math.cos(Math.sin(1.5 * time)), Math.sin(Math.sin(1.5 * time))];
  return [cos * x + sin * z + 0.1 * time, y + 0.03 * Math.cos(8 * time), cos * z - sin * x];
}

/** A walking, turning figure of the size of the paper's dancer: markers × frames × (x, y, z). */
export function figure(): Record<string, Uint8Array> {
  const { uniform } = sources(30);
  const data = new Float64Array(MARKERS * FRAMES * 3);
  for (let marker = 0; marker < MARKERS; marker++) {
    const limb = limbs[marker % limbs.length];
    const [share, around] = [uniform(), 2 * Math.PI * uniform()];
    const radius = limb.radius * (1 - 0.4 * share);
    const [x, y, z] = along(limb, share);
    const rest: Vector = [x + radius * Math.cos(around), y, z + radius * Math.sin(around)];
    const track = times(FRAMES, (frame) => posed(rest, limb, share, (2 * Math.PI * frame) / FRAMES)).flat();
    data.set(
      track.map((value) => Math.round(value / RESOLUTION) * RESOLUTION),
      marker * FRAMES * 3,
    );
  }
  return { "figure.npy": writeNpy({ shape: [MARKERS, FRAMES, 3], data }) };
}
