import { mean, range } from "d3";
import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Clouds, Values } from "../../src/views/protocol";
import { colors } from "../charts/legend";
import { dots } from "../charts/marks";
import { Scene } from "../charts/scene";
import { useOverview } from "../hooks";
import { Slider } from "../parts";
import { Button } from "../toolkit";

const FRAME_MILLISECONDS = 120;

function pointsOf(frame: Values): number[][] {
  return range(0, frame.length, 3)
    .map((start) => frame.slice(start, start + 3))
    .filter((point): point is number[] => !point.includes(null));
}

/** The camera follows the reconstruction, so both clouds are measured from its centre. */
function followed(frame: Values, estimate: Values): number[][] {
  const guide = pointsOf(estimate);
  const centre = [0, 1, 2].map((c) => mean(guide, (point) => point[c]) ?? 0);
  return pointsOf(frame).map((point) => point.map((value, c) => value - centre[c]));
}

/** Three channels as moving points, true and reconstructed. */
export function Player({ clouds: { axis, truth, estimate } }: { clouds: Clouds }): VNode {
  const [step, setStep] = useState(0);
  const [playing, setPlaying] = useState(false);
  useEffect(() => {
    const timer = playing ? setInterval(() => setStep((old) => old + 1), FRAME_MILLISECONDS) : undefined;
    return () => clearInterval(timer);
  }, [playing]);
  const frame = step % truth.length;
  // The same points frame the whole film, so that its scale stays the same.
  const frames = useMemo(
    () => estimate.flatMap((values) => followed(values, values).filter((_, i) => i % 7 === 0)),
    [estimate],
  );
  return (
    <section>
      <Scene
        title="The three channels as points, centred in each frame"
        axes={useOverview().channels}
        positions={frames}
        legend={[
          ["True", colors.orange, "dot"],
          ["Reconstructed", colors.blue, "speck"],
        ]}
        marks={(project) => [
          dots(
            followed(truth[frame], estimate[frame]).map((point) => ({
              at: project(point),
              color: colors.orange,
              radius: 2,
            })),
          ),
          dots(
            followed(estimate[frame], estimate[frame]).map((point) => ({
              at: project(point),
              color: colors.blue,
              radius: 1.3,
            })),
          ),
        ]}
      />
      <div class="row">
        <Button onClick={() => setPlaying(!playing)}>{playing ? "Pause" : "Play"}</Button>
        <Slider label={axis.name} text={axis.labels[frame]} value={frame} max={truth.length - 1} onChange={setStep} />
      </div>
    </section>
  );
}
