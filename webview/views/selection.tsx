import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import type { Axis } from "../../src/views/protocol";
import { firstViewpoint } from "../../src/views/viewpoint";
import { Chart } from "../charts/chart";
import { colors } from "../charts/legend";
import { crossings } from "../charts/marks";
import { labelledScale, marginFor } from "../charts/ticks";
import { useAnswer, useEditable, useOverview, useRemembered } from "../hooks";
import { Await, Note, Term } from "../parts";
import { figure } from "../text";
import { Checkbox } from "../toolkit";
import { NodeDrawing } from "./node-drawing";
import { NodeTable } from "./node-table";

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
        <Await reply={useAnswer(factors[factor].layout)}>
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
    const { name, size } = result.factors[f];
    const { nodes } = factors[f];
    const axis: Axis = { name, nodes: nodes.map(({ index }) => index), labels: nodes.map(({ label }) => label) };
    return { axis, domain: [-0.5, size - 0.5], picked: nodes.filter(({ picked }) => picked).map(({ index }) => index) };
  });
  const marginLeft = marginFor(y.axis);
  return (
    <Chart
      title={`Sampled grid: ${y.axis.name} × ${x.axis.name}`}
      legend={[["Measured", colors.blue, "dot"]]}
      options={(width) => ({
        height: 284,
        marginLeft,
        x: { ...labelledScale(x.axis, width - marginLeft - 24), domain: x.domain },
        y: { ...labelledScale(y.axis, 236, 20), domain: y.domain, reverse: true },
        marks: [crossings(x.picked, y.picked, colors.blue), Plot.frame({ strokeOpacity: 0.3 })],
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
