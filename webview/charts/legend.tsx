import { range, ticks } from "d3";
import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { reading } from "../text";
import { type Ramp, shareOf } from "./ramp";
import { FONT_SIZE, textWidth } from "./text-width";
import { logTicks, power } from "./ticks";

export const glyphs = {
  dot: { d: "M0,-4.5a4.5,4.5 0 1 0 0.01,0z", filled: true },
  speck: { d: "M0,-2.5a2.5,2.5 0 1 0 0.01,0z", filled: true },
  diamond: { d: "M0,-6l6,6l-6,6l-6,-6z", filled: true },
  band: { d: "M-8,-5h16v10h-16z", filled: true },
  ring: { d: "M0,-5a5,5 0 1 0 0.01,0z", filled: false },
  cross: { d: "M-4,-4l8,8m0,-8l-8,8", filled: false },
  triangle: { d: "M0,-6.5l6,10.5h-12z", filled: false },
  line: { d: "M-8,0h16", filled: false },
  dashes: { d: "M-8,0h4m2,0h4m2,0h4", filled: false },
};

export type KeyEntry = [text: string, color: string, glyph: keyof typeof glyphs];

const ROW = 26;
const BAR = 150;

function RampKey({ ramp }: { ramp: Ramp }): VNode {
  const id = useId();
  const [low, high] = ramp.domain;
  const marks = ramp.log ? logTicks(low, high).filter((_, i) => i % 2) : ticks(low, high, high >= 1000 ? 2.5 : 3.5);
  return (
    <>
      <text dy="0.32em">{ramp.label}</text>
      <g transform={`translate(${textWidth(ramp.label) + 12},0)`}>
        <linearGradient id={id}>
          {range(17).map((i) => (
            <stop key={i} offset={i / 16} stop-color={ramp.colorAt(i / 16)} />
          ))}
        </linearGradient>
        <rect y={-9} width={BAR} height={8} fill={`url(#${id})`} stroke="currentColor" stroke-opacity={0.25} />
        {marks.map((mark) => (
          <text key={mark} x={BAR * shareOf(ramp, mark)} y={10} font-size={FONT_SIZE - 1} text-anchor="middle">
            {ramp.log ? power(mark) : reading(mark, high - low)}
          </text>
        ))}
      </g>
    </>
  );
}

function Key({ entry: [text, color, glyph] }: { entry: KeyEntry }): VNode {
  const { d, filled } = glyphs[glyph];
  const paint = filled ? { fill: color } : { fill: "none", stroke: color, "stroke-width": 2 };
  return (
    <>
      <path d={d} transform="translate(8,0)" {...paint} fill-opacity={glyph === "band" ? 0.35 : 1} />
      <text x={20} dy="0.32em">
        {text}
      </text>
    </>
  );
}

/** A legend drawn as SVG, so that it is saved with its chart. */
export function Legend({ entries, ramp, width }: { entries: KeyEntry[]; ramp?: Ramp; width: number }): VNode {
  const items: [VNode, number][] = entries.map((entry) => [<Key entry={entry} />, 32 + textWidth(entry[0])]);
  if (ramp) items.unshift([<RampKey ramp={ramp} />, textWidth(ramp.label) + BAR + 32]);
  let [x, y] = [0, ROW / 2];
  const placed = items.map(([item, length], i) => {
    if (x && x + length - 12 > width) [x, y] = [0, y + ROW - 7];
    x += length;
    return (
      <g key={i} transform={`translate(${x - length},${y})`}>
        {item}
      </g>
    );
  });
  return (
    <svg width={width} height={y + ROW / 2} font-size={FONT_SIZE} fill="currentColor">
      {placed}
    </svg>
  );
}
