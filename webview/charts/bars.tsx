import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import { figure, shortened } from "../text";
import { colors } from "../theme";
import { Chart, type Pointer } from "./chart";
import { textWidth } from "./text-width";

export interface Bar {
  name: string;
  value: number;
  /** Whether it stands out from the others. */
  strong: boolean;
  hint?: string;
}

const ROW = 22;

/** Named amounts, one beneath the other. */
export function Bars(props: { title: string; label: string; bars: Bar[]; onPick?(bar: number): void }): VNode {
  const { title, label, bars, onPick } = props;
  const rows = bars.map((_, row) => row);
  const rowAt = ({ y }: Pointer): number => Math.floor((y - 4) / ROW);
  return (
    <Chart
      title={title}
      options={(width) => {
        const names = bars.map(({ name }) => shortened(name, Math.floor(width / 14)));
        return {
          height: bars.length * ROW + 42,
          marginTop: 4,
          marginLeft: Math.max(...names.map((name) => textWidth(name))) + 14,
          marginRight: 56,
          x: { label, grid: true, ticks: 4, tickFormat: figure },
          y: {
            type: "band",
            domain: rows,
            label: null,
            tickSize: 0,
            tickFormat: (row: number) => names[row],
            padding: 0.25,
          },
          marks: [
            Plot.barX(bars, { x: "value", y: rows, fill: ({ strong }) => (strong ? colors.blue : colors.grey) }),
            Plot.text(bars, {
              x: ({ value }) => Math.max(0, value),
              y: rows,
              text: ({ value }) => figure(value),
              textAnchor: "start",
              dx: 5,
            }),
          ],
        };
      }}
      describe={(pointer) => bars[rowAt(pointer)] && (bars[rowAt(pointer)].hint ?? bars[rowAt(pointer)].name)}
      onPick={(pointer) => bars[rowAt(pointer)] && onPick?.(rowAt(pointer))}
    />
  );
}
