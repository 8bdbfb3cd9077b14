import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import type { Axis } from "../../src/study/view/protocol";
import { firstViewpoint } from "../../src/study/view/viewpoint";
import { Chart } from "../charts/chart";
import { colors } from "../charts/legend";
import { labelledScale, marginFor } from "../charts/marks";
import { useAnswer, useEditable, useOverview, useRemembered } from "../hooks";
import { Await, Note, Term } from "../parts";
import { figure } from "../text";
import { Checkbox } from "../toolkit";
import { NodeDrawing } from "./node-drawing";
import { NodeTable } from "./node-table";

const GRID_SIDE = 400;

function FactorSelection({ factor, byError }: { factor: number; byError: boolean }): VNode {
  const { result, factors } = useOverview();
  const { name, size, selected, model, method, bandwidth } = result.factors[factor];
  const shown = factors[factor].nodes.length;
  return (
    <section>
      <h2>
        {name}: {method ? `${figure(selected.length)} of ${figure(size)}` : `all ${figure(size)}`}
      </h2>
      {method && (
        <Note>
          <Term name="Model" /> {model} · <Term name="Method" /> {method}
          {bandwidth !== null && [" · ", <Term key="term" name="Bandwidth" />, ` ${bandwidth}`]}
        </Note>
      )}
      {shown < size && <Note>Showing {figure(shown)} of the nodes. The exports hold every picked one.</Note>}
      <div class="beside">
        <Await reply={useAnswer({ kind: "layout", factor })}>
          {(layout) => <NodeDrawing factor={factor} layout={layout} byError={byError} />}
        </Await>
        <NodeTable factor={factor} />
      </div>
    </section>
  );
}

/** The measured entries: every combination of picked nodes. */
function SampledGrid({ along, down }: { along: number; down: number }): VNode {
  const { result, factors } = useOverview();
  const [x, y] = [along, down].map((f) => {
    const { name, size, selected } = result.factors[f];
    const { nodes } = factors[f];
    const axis: Axis = { name, nodes: nodes.map(({ index }) => index), labels: nodes.map(({ label }) => label) };
    const cells = Math.min(size, GRID_SIDE);
    const picked = new Set(selected.map((node) => Math.floor((node * cells) / size)));
    return { axis, size, cells, picked };
  });
  const values = Array.from({ length: x.cells * y.cells }, (_, e) =>
    x.picked.has(e % x.cells) && y.picked.has(Math.floor(e / x.cells)) ? colors.blue : null,
  );
  const marginLeft = marginFor(y.axis);
  const box = { x1: -0.5, x2: x.size - 0.5, y1: -0.5, y2: y.size - 0.5 };
  return (
    <Chart
      title={`Sampled grid: ${y.axis.name} × ${x.axis.name}`}
      legend={[[x.cells < x.size || y.cells < y.size ? "Block with a measurement" : "Measured", colors.blue, "dot"]]}
      options={(width) => ({
        height: 284,
        marginLeft,
        color: { type: "identity" },
        x: labelledScale(x.axis, width - marginLeft - 24),
        y: { ...labelledScale(y.axis, 236, 20), reverse: true },
        marks: [
          Plot.raster(values, { width: x.cells, height: y.cells, ...box, imageRendering: "pixelated" }),
          Plot.frame({ strokeOpacity: 0.3 }),
        ],
      })}
    />
  );
}

export function Selection(): VNode {
  const overview = useOverview();
  const [byError, setByError] = useRemembered("byError", false);
  const judged = overview.factors.some(({ nodes }) => nodes.some(({ error }) => error !== null));
  const { along, down } = firstViewpoint(overview);
  // The drawings of places come first: they say most at a glance.
  const order = overview.factors.map((_, f) => f).sort((a, b) => Number(a === along) - Number(b === along));
  return (
    <>
      <div class="row">
        {judged && <Checkbox label="Colour by error" checked={byError} onChange={setByError} />}
        <Note>{useEditable() && "Click a node to pin or forbid it. "}Drag to move; Ctrl and the wheel zoom.</Note>
      </div>
      {order.map((factor) => (
        <FactorSelection key={factor} factor={factor} byError={judged && byError} />
      ))}
      {down !== null && <SampledGrid along={along} down={down} />}
    </>
  );
}
