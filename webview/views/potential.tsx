import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { cellOf } from "../../src/views/reduce";
import type { Answers, Curve } from "../../src/views/shown";
import { factorOrder } from "../../src/views/viewpoint";
import { Chart, nearest } from "../charts/chart";
import { HeatMap } from "../charts/heat-map";
import { fittingScale } from "../charts/ticks";
import { useAnswer, useOverview } from "../hooks";
import { Await, Note, Term } from "../parts";
import { figure, percent } from "../text";
import { colors } from "../theme";

type Band = Answers["random"]["bands"][number];

function PotentialChart(props: { title: string; curve: Curve; bound?: number[]; band?: Band }): VNode {
  const { title, curve, bound, band } = props;
  const { kept, potential } = curve;
  const places = kept.map((_, i) => i);
  const y = fittingScale("Frame potential", [...potential, ...(band?.low ?? [])]);
  const floor = y.type === "log" ? Math.min(...potential) / 4 : 0;
  return (
    <Chart
      title={title}
      legend={[
        ["Thinning to this design", colors.blue, "line"],
        band && ["Random, 5–95%", colors.orange, "band"],
        bound && ["Lower bound", colors.grey, "dashes"],
      ]}
      options={() => ({
        marginLeft: 68,
        x: fittingScale("Nodes kept", kept),
        y: { ...y, grid: true },
        marks: [
          band &&
            Plot.areaY(band.kept, { x: band.kept, y1: band.low, y2: band.high, fill: colors.orange, opacity: 0.35 }),
          band && Plot.line(band.kept, { x: band.kept, y: band.median, stroke: colors.orange, strokeWidth: 1 }),
          bound &&
            Plot.line(kept, {
              x: kept,
              y: bound.map((value) => (value < floor ? NaN : value)),
              stroke: colors.grey,
              strokeDasharray: "4 3",
            }),
          Plot.line(kept, { x: kept, y: potential, stroke: colors.blue, strokeWidth: 2 }),
          Plot.dot([[Math.min(...kept), potential[kept.indexOf(Math.min(...kept))]]], { fill: colors.blue, r: 4 }),
        ],
      })}
      describe={(pointer) => {
        const at = nearest(places, pointer, (i) => [kept[i]]);
        return at === undefined ? undefined : `${figure(kept[at])} nodes: ${figure(potential[at])}`;
      }}
    />
  );
}

function RandomDesigns({ random: { draws, singularShare, noiseGain } }: { random: Answers["random"] }): VNode | null {
  const own = useOverview().result.noiseGain;
  if (own === null) return null;
  return (
    <p>
      This design's <Term name="Noise gain">noise gain</Term> is {figure(own)}. Of {figure(draws)} random designs of its
      size, {percent(singularShare)} are <Term name="Singular">singular</Term>.
      {noiseGain &&
        ` The others have a median of ${figure(noiseGain.median)} (5–95%: ${figure(noiseGain.low)} to ${figure(noiseGain.high)}), and ${figure(noiseGain.best)} at best.`}
    </p>
  );
}

const blue = (): string => colors.blue;
const MOST_CELLS = 400;

/** The picked grid on the product of two factors. */
function ProductGrid(): VNode | null {
  const { factors } = useOverview();
  const [rows, cols] = factorOrder(factors).map((f) => factors[f]);
  const picture = useMemo(() => {
    if (!cols) return null;
    const [height, width] = [rows, cols].map(({ nodes }) => Math.min(MOST_CELLS, nodes.size));
    const values = new Float32Array(height * width).fill(NaN);
    const across = new Set(cols.picked.map((node) => cellOf(node, cols.nodes.size, width)));
    for (const node of rows.picked)
      for (const col of across) values[cellOf(node, rows.nodes.size, height) * width + col] = 1;
    return { height, width, values };
  }, [factors]);
  return (
    picture && (
      <HeatMap
        title={`The picked grid on ${rows.nodes.name} × ${cols.nodes.name}`}
        rows={rows.nodes}
        cols={cols.nodes}
        picture={picture}
        legend={[["Measured", colors.blue, "dot"]]}
        ramp={{ label: "", domain: [0, 1], colorAt: blue }}
        tallest={198}
        detail={(cell) => (picture.values[cell] ? "Measured" : "Not measured")}
      />
    )
  );
}

/** The paper's measure of a design, as nodes are removed down to it. */
export function Potentials(): VNode {
  const { result, hasRun } = useOverview();
  const potentials = useAnswer({ kind: "potentials" });
  const hasCurve = !!potentials.answer?.factors.some(Boolean);
  const random = useAnswer(hasRun && hasCurve ? { kind: "random" } : null);
  return (
    <Await reply={potentials}>
      {({ factors, joint }) =>
        hasCurve && (
          <>
            <div class="grid thirds">
              <ProductGrid />
              {factors.map(
                (curve, f) =>
                  curve && (
                    <PotentialChart
                      key={f}
                      title={`Frame potential of ${result.factors[f].name}`}
                      curve={curve}
                      bound={curve.bound}
                      band={random.pending ? null : random.answer?.bands[f]}
                    />
                  ),
              )}
              {joint && <PotentialChart title="Joint frame potential" curve={joint} />}
            </div>
            <Note>
              The <Term name="Redundancy">redundancy</Term> of the picks falls as nodes that repeat others are removed.
              Near the <Term name="Lower bound">lower bound</Term>, little is left to gain by this measure. It is that
              of Ortiz-Jiménez et al., “Sampling and Reconstruction of Signals on Product Graphs”.
            </Note>
            <Await reply={random}>{(answer) => <RandomDesigns random={answer} />}</Await>
          </>
        )
      }
    </Await>
  );
}
