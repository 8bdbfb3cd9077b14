import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import type { Answers, Curve } from "../../src/views/protocol";
import { Chart, nearest } from "../charts/chart";
import { colors, type KeyEntry } from "../charts/legend";
import { logTicks } from "../charts/ticks";
import { edit } from "../edits";
import { useAlternatives, useAnswer, useEditable, useOverview } from "../hooks";
import { Await, Note, Remaining, Term } from "../parts";
import { figure, percent } from "../text";

type Band = Answers["random"]["bands"][number];

/** A logarithmic axis where the values are positive and span a decade; otherwise a linear one. */
function fittingScale(label: string, values: number[]): Plot.ScaleOptions {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (low > 0 && high > 10 * low)
    return { label: `${label} (log scale)`, type: "log", ticks: logTicks(low, high), tickFormat: compact };
  return { label, ticks: 5, tickFormat: compact };
}

function compact(value: number): string {
  return value >= 1e5 ? value.toExponential(1).replace(/\.0|\+/g, "") : figure(value);
}

function PotentialChart(props: { title: string; curve: Curve; bound?: number[]; band?: Band }): VNode {
  const { title, curve, bound, band } = props;
  const { kept, potential } = curve;
  const places = kept.map((_, i) => i);
  const y = fittingScale("Frame potential", [...potential, ...(band?.low ?? [])]);
  const floor = y.type === "log" ? Math.min(...potential) / 4 : 0;
  const legend: KeyEntry[] = [["Thinning to this design", colors.blue, "line"]];
  if (band) legend.push(["Random, 5–95%", colors.orange, "band"]);
  if (bound) legend.push(["Lower bound", colors.grey, "dashes"]);
  return (
    <Chart
      title={title}
      legend={legend}
      options={() => ({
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

function BudgetChart({ sweep }: { sweep: Answers["alternative"][] }): VNode | null {
  const editable = useEditable();
  const { evaluation } = useOverview().result;
  const label = evaluation ? "Typical error (RMSE)" : "Noise gain";
  const rows = sweep.flatMap(({ result, ...alternative }) => {
    const value = evaluation ? result?.evaluation?.rmse : result?.noiseGain;
    const baseline = result?.evaluation?.baselines.interpolation ?? undefined;
    if (!result || typeof value !== "number") return [];
    const label = result.factors.map(({ selected }) => selected.length).join(" × ");
    return { ...alternative, label, samples: result.samples, value, baseline };
  });
  if (!rows.length && sweep.length < sweep[0].total) return null;
  if (!rows.length) return <Note>There is no error or noise gain to draw against the budget.</Note>;
  const legend: KeyEntry[] = [
    ["Designs", colors.blue, "line"],
    ["This design", colors.blue, "ring"],
  ];
  if (rows.some(({ baseline }) => baseline !== undefined)) legend.push(["Interpolation", colors.orange, "dashes"]);
  const [x, y] = ["samples", "value"];
  const counts = rows.map(({ samples }) => samples);
  const values = rows.flatMap(({ value, baseline }) => [value, baseline ?? value]);
  return (
    <Chart
      title={`${evaluation ? "Error" : "Noise gain"} against budget`}
      legend={legend}
      options={() => ({
        x: { ...fittingScale("Values measured", counts), inset: 10 },
        y: { ...fittingScale(label, values), grid: true, inset: 10 },
        marks: [
          Plot.line(rows, { x, y: "baseline", stroke: colors.orange, strokeDasharray: "4 3" }),
          Plot.line(rows, { x, y, stroke: colors.blue, marker: "dot" }),
          Plot.dot(rows, { x, y, filter: "current", stroke: colors.blue, r: 8 }),
        ],
      })}
      describe={(pointer) => {
        const row = nearest(rows, pointer, ({ samples, value }) => [samples, value]);
        return row && `${row.label}: ${figure(row.value)}${editable && !row.current ? "\nClick to adopt it" : ""}`;
      }}
      onPick={(pointer) => {
        const row = nearest(rows, pointer, ({ samples, value }) => [samples, value]);
        if (editable && row && !row.current) edit(row.edits);
      }}
    />
  );
}

function Budgets(): VNode {
  return (
    <Await reply={useAlternatives("budgets")}>
      {(rows) => (
        <>
          <BudgetChart sweep={rows} />
          <Remaining rows={rows} />
        </>
      )}
    </Await>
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

export function Curves(): VNode {
  const { result, factors, joint, hasRun } = useOverview();
  const random = useAnswer(hasRun ? { kind: "random" } : null);
  return (
    <>
      <Note>
        The <Term name="Frame potential">frame potential</Term> falls as the most redundant nodes are removed. Near the{" "}
        <Term name="Lower bound">lower bound</Term>, little is left to gain by this measure.
      </Note>
      <div class="grid">
        {factors.map(
          ({ curve }, f) =>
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
        {hasRun && <Budgets />}
      </div>
      <Await reply={random}>{(answer) => <RandomDesigns random={answer} />}</Await>
    </>
  );
}
