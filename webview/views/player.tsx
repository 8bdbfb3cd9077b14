import { mean, range } from "d3";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { spread } from "../../src/views/reduce";
import type { FieldView, Film } from "../../src/views/shown";
import { Dots } from "../scene/canvas";
import { Triad } from "../scene/ground";
import { Scene, useStage } from "../scene/scene";
import { extentOf, nodeNear, placed } from "../scene/viewport";
import { colors, useTheme } from "../theme";
import { frameOf } from "./field-map";
import { truthOf } from "./trace";

const MOST_POINTS = 4000;

/** A step's points as x, y and z in turn. The camera follows the estimate, so both clouds are measured from its centre. */
function cloudsAt(films: Film[], step: number): { truth: Float64Array; estimate: Float64Array } {
  const frames = films.map((film) => frameOf(film, step));
  const centre = frames.map(({ estimate }) => mean(estimate) ?? 0);
  const cloud = (layer: "truth" | "estimate"): Float64Array =>
    new Float64Array(3 * frames[0][layer].length).map(
      (_, i) => frames[i % 3][layer][Math.floor(i / 3)] - centre[i % 3],
    );
  return { truth: cloud("truth"), estimate: cloud("estimate") };
}

/** Three channels as moving points, true and estimated. */
export function Player(props: {
  field: FieldView;
  /** One for each channel. */
  films: Film[];
  step: number;
  when: string;
  chosen: number;
  onChoose(node: number): void;
}): VNode {
  const { field, films, step, when, chosen, onChoose } = props;
  // The first film frames them all, so that the scale stays the same.
  const extent = useMemo(() => {
    const { steps } = films[0];
    const sample = spread(steps.length, 12).flatMap((at) => [...cloudsAt(films, steps[at]).estimate]);
    return extentOf(new Float64Array(sample), { drawing: "cloud", cells: null });
  }, []);
  const stage = useStage(extent);
  const { viewport } = stage;
  const { ink } = useTheme();
  const clouds = cloudsAt(films, step);
  const size = clouds.estimate.length / 3;
  const [truth, estimate] = [clouds.truth, clouds.estimate].map((cloud) =>
    viewport ? placed(cloud, 3, viewport) : new Float32Array(),
  );
  const dots = [[truth, 2.2, colors.orange] as const, [estimate, 1.4, colors.blue] as const].flatMap(
    ([pixels, radius, fill]) =>
      spread(size, MOST_POINTS)
        .map((node) => ({ x: pixels[2 * node], y: pixels[2 * node + 1], radius, fill }))
        .filter(({ x }) => Number.isFinite(x)),
  );
  return (
    <Scene
      stage={stage}
      title={`Points: ${when}`}
      legend={[
        [truthOf(field), colors.orange, "dot"],
        ["Estimate", colors.blue, "speck"],
      ]}
      onPick={(point) => onChoose(nodeNear(estimate, range(size), point, 14) ?? chosen)}
    >
      {viewport && (
        <>
          <Dots viewport={viewport} dots={dots} />
          <circle
            cx={estimate[2 * chosen]}
            cy={estimate[2 * chosen + 1]}
            r={8}
            fill="none"
            stroke={ink}
            stroke-width={2}
          />
          <Triad viewport={viewport} extent={extent} names={field.channels.map(({ name }) => name)} />
        </>
      )}
    </Scene>
  );
}
