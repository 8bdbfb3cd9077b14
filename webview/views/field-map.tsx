import { bisectCenter, extent } from "d3";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { chanceOf } from "../../src/core/estimation/chance";
import type { FieldView, Film, Nodes, SurfaceView } from "../../src/views/shown";
import { rampOf } from "../charts/ramp";
import { useOverview } from "../hooks";
import { NodeMap } from "../scene/node-map";
import { nameOf, quantity, reading, withUnit } from "../text";
import { colors, useTheme } from "../theme";
import { REACH, truthOf } from "./trace";

export type Layer = "estimate" | "truth" | "error" | "deviation" | "chance";

/** One step of a film. */
export interface FilmFrame extends Record<Exclude<Layer, "chance">, Float32Array> {
  step: number;
  measured: number[];
  ranges: Film["ranges"];
}

/** The film's step nearest to the one wanted. */
export function frameOf(film: Film, wanted: number): FilmFrame {
  const at = bisectCenter(film.steps, wanted);
  const size = film.estimate.length / film.steps.length;
  const [from, to] = [at * size, (at + 1) * size];
  const [estimate, truth] = [film.estimate.subarray(from, to), film.truth.subarray(from, to)];
  const measured: number[] = [];
  for (let node = 0; node < size; node++) if (film.measured[from + node]) measured.push(node);
  return {
    step: film.steps[at],
    estimate,
    truth,
    error: estimate.map((value, node) => value - truth[node]),
    deviation: film.deviation?.subarray(from, to) ?? new Float32Array(size).fill(NaN),
    measured,
    ranges: film.ranges,
  };
}

export function layerNames(field: FieldView): Record<Layer, string> {
  return { estimate: "Estimate", truth: truthOf(field), error: "Error", deviation: "Uncertainty", chance: "Chance" };
}

/** A node's figures at one step, each with its name. Those that are absent are left out. */
export function figuresAt(frame: FilmFrame, node: number, field: FieldView, channel: number): [string, string][] {
  const [low, high] = frame.ranges.value;
  const text = (value: number): string => withUnit(reading(value, (high - low) / 2), field.channels[channel].unit);
  const [estimate, truth, error, deviation] = [frame.estimate, frame.truth, frame.error, frame.deviation].map(
    (values) => values[node],
  );
  const all: [string, number][] = [
    ["Estimate", field.of === "data" ? NaN : estimate],
    [field.of === "test" ? "Truth" : "Reading", truth],
    ["Error", field.of === "test" ? error : NaN],
  ];
  const figures = all.flatMap(([name, value]): [string, string][] =>
    Number.isNaN(value) ? [] : [[name, text(value)]],
  );
  if (!deviation) return figures;
  const [least, most] = field.channels[channel].bounds ?? [-Infinity, Infinity];
  const [from, to] = [Math.max(least, estimate - REACH * deviation), Math.min(most, estimate + REACH * deviation)];
  return [...figures, ["95% interval", `${reading(from, (high - low) / 2)} to ${text(to)}`]];
}

/** The extent of a step's own values, true and estimated, so that both have one scale. */
function ownRange({ estimate, truth }: FilmFrame): number[] {
  const [low, high] = extent([...extent(estimate), ...extent(truth)] as number[]);
  return [low ?? 0, high ?? 1];
}

/** One step of a signal, at its places and, with a surface, between them. */
export function FieldMap(props: {
  field: FieldView;
  factor: number;
  nodes: Nodes;
  when: string | null;
  channel: number;
  frame: FilmFrame;
  layer: Layer;
  /** Whether a colour means the same value at every step. */
  fixedScale: boolean;
  surface: SurfaceView | null;
  chosen: number;
  onChoose(node: number): void;
}): VNode {
  const { field, factor, nodes, when, channel, frame, layer, fixedScale, surface, chosen, onChoose } = props;
  const { factors, threshold } = useOverview();
  const { candidates, regions } = factors[factor];
  const percents = (estimate: Float32Array, deviation: Float32Array): Float32Array =>
    estimate.map((value, at) => (threshold ? 100 * chanceOf(threshold, value, deviation[at]) : NaN));
  const values = useMemo(
    () => (layer === "chance" ? percents(frame.estimate, frame.deviation) : frame[layer]),
    [frame, layer, threshold],
  );
  const { name, unit } = field.channels[channel];
  const theme = useTheme();
  const own = useMemo(() => ownRange(frame), [frame]);
  const ramp =
    {
      chance: rampOf("size", theme, `Chance of ${threshold?.name} (%)`, [0, 100]),
      error: rampOf("signed", theme, quantity("Estimate − truth", unit), frame.ranges.error),
      deviation: rampOf("deviation", theme, quantity("Standard deviation", unit), [
        0,
        Math.max(frame.ranges.deviation[1], extent(surface?.deviation ?? [])[1] ?? 0),
      ]),
    }[layer as string] ?? rampOf("value", theme, quantity(name, unit), fixedScale ? frame.ranges.value : own);
  const between = useMemo(() => {
    if (layer === "chance") return surface?.estimate && percents(surface.estimate, surface.deviation);
    return layer === "estimate" || layer === "deviation" ? surface?.[layer] : null;
  }, [surface, layer, threshold]);
  const suspects = field.suspects.filter(
    (suspect) =>
      suspect.factor === factor &&
      suspect.channel === channel &&
      (field.of === "readings" || (suspect.steps[0] <= frame.step && frame.step <= suspect.steps[1])),
  );
  const width = ramp.domain[1] - ramp.domain[0];
  return (
    <NodeMap
      title={`${layerNames(field)[layer]}${when ? `: ${when}` : ""}`}
      legend={[frame.measured.length > 0 && ["Measured", "currentColor", "ring"]]}
      {...{ factor, nodes, regions }}
      look={{
        strong: frame.measured,
        faint: field.of === "data" ? [] : candidates.filter((node) => !frame.measured.includes(node)),
        shading: { values, ramp },
        shadeStrong: true,
        marked: [{ nodes: suspects.map(({ node }) => node), key: ["Suspect", colors.red, "triangle"] }],
        chosen,
        note: (node) => (Number.isNaN(values[node]) ? "" : reading(values[node], 10 * width)),
      }}
      surface={surface && between && { grid: surface, values: between }}
      describe={(node) =>
        [nameOf(nodes, node), ...figuresAt(frame, node, field, channel).map((pair) => pair.join(": "))].join("\n")
      }
      onPick={(node) => node !== null && onChoose(node)}
    />
  );
}
