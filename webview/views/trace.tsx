import * as Plot from "@observablehq/plot";
import { bisectCenter } from "d3";
import type { VNode } from "preact";
import type { FieldView, Film, Nodes } from "../../src/views/shown";
import { Chart, type Pointer } from "../charts/chart";
import { textWidth } from "../charts/text-width";
import { nodeScale } from "../charts/ticks";
import { nameOf, quantity, reading } from "../text";
import { colors } from "../theme";

/** Standard deviations on each side of a 95% interval. */
export const REACH = 1.96;

/** What a field's true values are called. */
export const truthOf = ({ of }: Pick<FieldView, "of">): string => (of === "test" ? "Truth" : "Readings");

export function TraceChart(props: {
  title: string;
  field: Pick<FieldView, "of" | "channels">;
  /** What the estimate is called. */
  estimated?: string;
  channel: number;
  along: Nodes;
  trace: Film;
  height: number;
  /** Stretches of steps whose readings are suspect. */
  suspect?: [number, number][];
  step?: number;
  onStep?(step: number): void;
}): VNode {
  const { title, field, channel, along, trace, height, suspect = [], estimated = "Estimate", step, onStep } = props;
  const { steps: x, truth, estimate, deviation, measured, ranges } = trace;
  const { name, unit, bounds } = field.channels[channel];
  const possible = (value: number): number => (bounds ? Math.min(bounds[1], Math.max(bounds[0], value)) : value);
  const places = x.map((_, i) => i);
  const samples = places.filter((i) => measured[i]);
  // Where all is measured, the line says it already.
  const dotted = samples.length < 0.9 * x.length ? samples : [];
  const hasTruth = truth.some(Number.isFinite);
  const hasBand = !!deviation?.some((value) => value > 0);
  const placeAt = ({ x: pixel, plot }: Pointer): number => bisectCenter(x, plot.scale("x")?.invert?.(pixel));
  const text = (value: number): string => reading(value, ranges.value[1] - ranges.value[0]);
  return (
    <Chart
      title={title}
      legend={[
        hasTruth && [truthOf(field), "currentColor", "line"],
        [estimated, colors.blue, "line"],
        hasBand && ["95%", colors.blue, "band"],
        dotted.length > 0 && ["Measured", colors.orange, "speck"],
        suspect.length > 0 && ["Suspect", colors.red, "band"],
      ]}
      drawnFrom={[trace, height, suspect.join()]}
      cursor={step}
      options={(width) => {
        const [y1, y2] = [-REACH, REACH].map((side) =>
          estimate.map((mid, i) => possible(mid + side * (deviation?.[i] ?? NaN))),
        );
        const alone = places.filter(
          (i) => !Number.isNaN(truth[i]) && ![truth[i - 1], truth[i + 1]].some(Number.isFinite),
        );
        const brief = height < 160;
        const marginLeft = 30 + Math.max(...ranges.value.map((end) => textWidth(`${reading(end, 100)}.0`)));
        // Nodes without an order get a dot each, since a line between them would mean nothing.
        const series = (y: Float32Array, color: string, strokeWidth: number): Plot.Markish =>
          along.drawing === "timeline"
            ? Plot.line(x, { x, y, stroke: color, strokeWidth })
            : Plot.dot(x, { x, y, r: 1.3, fill: color });
        return {
          height,
          marginLeft,
          marginRight: 14,
          marginTop: 6,
          marginBottom: brief ? 22 : 38,
          x: { ...nodeScale(along, width - marginLeft - 14), ...(brief && { label: null }) },
          y: { label: brief ? (unit ?? name) : quantity(name, unit), grid: true, inset: 4, ticks: height / 45 },
          marks: [
            Plot.rectX(suspect, {
              x1: ([from]) => from - 0.5,
              x2: ([, to]) => to + 0.5,
              fill: colors.red,
              fillOpacity: 0.18,
            }),
            hasBand && Plot.areaY(x, { x, y1, y2, fill: colors.blue, fillOpacity: 0.22 }),
            series(estimate, colors.blue, 1.5),
            series(truth, "currentColor", 0.9),
            Plot.dot(alone, { x: (i) => x[i], y: (i) => truth[i], r: 2, fill: "currentColor" }),
            Plot.dot(dotted, {
              x: (i) => x[i],
              y: (i) => truth[i],
              r: dotted.length > 60 ? 1.6 : 2.5,
              fill: colors.orange,
            }),
          ].map((mark) => mark || null),
        };
      }}
      describe={(pointer) => {
        const i = placeAt(pointer);
        return `${nameOf(along, x[i])}\n${truthOf(field)}: ${text(truth[i])}\n${estimated}: ${text(estimate[i])}`;
      }}
      onPick={(pointer) => onStep?.(x[placeAt(pointer)])}
    />
  );
}
