import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import type { Trace } from "../../src/views/protocol";
import { Chart, nearest } from "../charts/chart";
import { colors, type KeyEntry } from "../charts/legend";
import { labelledScale } from "../charts/ticks";
import { figure } from "../text";

/** Standard deviations on each side of a 95% interval. */
const REACH = 1.96;

export function TraceChart({ title, channel, trace }: { title: string; channel: string; trace: Trace }): VNode {
  const { axis, truth, estimate, deviation, samples } = trace;
  const x = axis.nodes;
  const places = x.map((_, i) => i);
  const [y1, y2] = [-REACH, REACH].map((side) =>
    estimate.map((mid, i) => (mid ?? NaN) + side * (deviation?.[i] ?? NaN)),
  );
  const alone = places.filter((i) => truth[i] !== null && (truth[i - 1] ?? truth[i + 1] ?? null) === null);
  const legend: KeyEntry[] = [
    ["True", "currentColor", "line"],
    ["Reconstructed", colors.blue, "line"],
  ];
  if (deviation) legend.push(["95% interval", colors.blue, "band"]);
  if (samples.length) legend.push(["Samples", colors.orange, "dot"]);
  return (
    <Chart
      title={title}
      legend={legend}
      options={(width) => ({
        x: labelledScale(axis, width - 92),
        y: { label: channel, grid: true, inset: 4 },
        marks: [
          deviation && Plot.areaY(x, { x, y1, y2, fill: colors.blue, fillOpacity: 0.25 }),
          Plot.line(x, { x, y: estimate, stroke: colors.blue }),
          Plot.line(x, { x, y: truth, strokeWidth: 1 }),
          Plot.dot(alone, { x: (i) => x[i], y: (i) => truth[i], r: 2, fill: "currentColor" }),
          Plot.dot(samples, { x: "node", y: "value", r: 2.5, fill: colors.orange }),
        ],
      })}
      describe={(pointer) => {
        const i = nearest(places, pointer, (place) => [x[place]]);
        if (i === undefined) return undefined;
        return `${axis.labels[i]}\nTrue: ${figure(truth[i])}\nReconstructed: ${figure(estimate[i])}`;
      }}
    />
  );
}
