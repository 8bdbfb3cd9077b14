import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Answers, Labelled, Picture } from "../../src/views/shown";
import { HeatMap } from "../charts/heat-map";
import { nameOf } from "../text";
import { colors } from "../theme";

/** The most steps and places that are drawn. A schedule repeats, so its beginning shows all of it. */
const [MOST_STEPS, MOST_PLACES] = [2000, 400];
/** The rounds of turns that are drawn, and the fewest measured steps. */
const [ROUNDS, LEAST_STEPS] = [8, 48];

const blue = (): string => colors.blue;

/** The places that are ever measured, those that stay first, at the first steps. */
function pictureOf(
  nodes: Labelled,
  turns: number[][],
  { steps, picked }: Answers["steps"],
): { names: string[]; picture: Picture } {
  const panels = turns.map((panel) => new Set(panel));
  const stays = (node: number): number => Number(panels.every((panel) => panel.has(node)));
  const places = [...new Set(turns.flat())].sort((a, b) => stays(b) - stays(a)).slice(0, MOST_PLACES);
  const repeatsAfter = panels.length > 1 ? picked[Math.max(LEAST_STEPS, ROUNDS * panels.length)] : undefined;
  const width = Math.min(MOST_STEPS, repeatsAfter ?? steps.size);
  const values = new Float32Array(places.length * width).fill(NaN);
  for (let turn = 0; picked[turn] < width; turn++) {
    places.forEach((node, row) => panels[turn % panels.length].has(node) && (values[row * width + picked[turn]] = 1));
  }
  return { names: places.map((node) => nameOf(nodes, node)), picture: { height: places.length, width, values } };
}

/** Which place is measured at which step. Places that stay are one panel. */
export function ScheduleChart(props: {
  title: string;
  nodes: Labelled;
  panels: number[][];
  plan: Answers["steps"];
}): VNode {
  const { title, nodes, panels, plan } = props;
  const { names, picture } = useMemo(() => pictureOf(nodes, panels, plan), [nodes, panels, plan]);
  return (
    <HeatMap
      title={picture.width < plan.steps.size ? `${title}: the first ${picture.width} ${plan.steps.name}` : title}
      rows={{ ...nodes, size: names.length, labels: names, displayNames: null, times: null }}
      cols={{ ...plan.steps, size: picture.width }}
      picture={picture}
      legend={[["Measured", colors.blue, "dot"]]}
      ramp={{ label: "", domain: [0, 1], colorAt: blue }}
      tallest={Math.max(120, Math.min(420, 13 * names.length))}
      detail={(cell) => (picture.values[cell] ? "Measured" : "Not measured")}
    />
  );
}
