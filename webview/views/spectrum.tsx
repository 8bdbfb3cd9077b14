import * as Plot from "@observablehq/plot";
import { cumsum, max, sum } from "d3";
import type { VNode } from "preact";
import type { SpectrumView } from "../../src/views/protocol";
import { Chart, nearest, type Pointer } from "../charts/chart";
import { HeatMap } from "../charts/heat-map";
import { colors } from "../charts/legend";
import { edit } from "../edits";
import { useAnswer, useEditable, useOverview } from "../hooks";
import { Await, Note, Term } from "../parts";
import { figure } from "../text";

/** Shares below this are drawn at it: a logarithmic scale has no zero. */
const FLOOR = 1e-12;
const power = (value: number): string => (value >= 0.01 ? figure(value) : value.toExponential(0));
/** Bands differ in the last digits of their share. */
const finePercent = (share: number): string => `${+(100 * share).toFixed(4)}%`;

function FactorSpectrum(props: { factor: number; spectrum: NonNullable<SpectrumView["factors"][number]> }): VNode {
  const { values, energy, band } = props.spectrum;
  const { name, model, method } = useOverview().result.factors[props.factor];
  const adjustable = useEditable() && model === "bandlimited" && method !== null;
  const inside = new Set(band);
  const heights = energy?.map((share) => Math.max(FLOOR, share)) ?? values;
  const places = values.map((_, k) => k);
  const totals = energy && cumsum(energy);
  const under = (pointer: Pointer): number | undefined => nearest(places, pointer, (k) => [k]);
  const held = energy && band.length ? `: the band holds ${finePercent(sum(band, (k) => energy[k]))}` : "";
  const starts = band.filter((k) => !inside.has(k - 1)).sort((a, b) => a - b);
  const ends = band.filter((k) => !inside.has(k + 1)).sort((a, b) => a - b);
  return (
    <Chart
      title={`${energy ? "Energy" : "Eigenvalues"} of ${name}${held}`}
      legend={band.length ? [["Band", colors.blue, "band"]] : [["This factor uses no band", colors.grey, "speck"]]}
      options={() => ({
        x: { label: "Frequency, counted from 0", inset: 4, tickFormat: (k) => (Number.isInteger(k) ? figure(k) : "") },
        y: {
          grid: true,
          inset: 4,
          ...(energy
            ? { type: "log", label: "Share of energy (log scale)", ticks: 5, tickFormat: power }
            : { label: "Eigenvalue" }),
        },
        marks: [
          Plot.rectX(starts, { x1: (k) => k - 0.5, x2: ends.map((k) => k + 0.5), fill: colors.blue, opacity: 0.2 }),
          Plot.dot(places, {
            x: places,
            y: heights,
            r: places.length > 100 ? 1.5 : 3,
            fill: (k) => (inside.has(k) ? colors.blue : colors.grey),
          }),
        ],
      })}
      describe={(pointer) => {
        const k = under(pointer);
        if (k === undefined) return undefined;
        const share = totals && `The lowest ${k + 1} hold ${finePercent(totals[k])} of the energy`;
        const hint = adjustable && `Click for a bandwidth of ${k + 1}`;
        return [`Frequency ${k}: eigenvalue ${figure(values[k])}`, share, hint].filter(Boolean).join("\n");
      }}
      onPick={(pointer) => {
        const k = under(pointer);
        if (adjustable && k !== undefined) edit([{ key: ["factors", props.factor, "bandwidth"], value: k + 1 }]);
      }}
    />
  );
}

function JointSpectrum({ spectrum: { joint, factors } }: { spectrum: SpectrumView }): VNode | null {
  if (!joint) return null;
  const { rows, cols, energy, eigenvalues, note } = joint;
  const top = max(energy, (share) => share) || 1;
  const [y2, x2] = [rows, cols].map(({ nodes }, side) => {
    const highest = max(factors[joint.factors[side]]?.band ?? []) ?? Infinity;
    return nodes.findLastIndex((k) => k <= highest) + 0.5;
  });
  return (
    <div>
      <HeatMap
        title="Joint energy, with the band outlined"
        rows={rows}
        cols={cols}
        values={energy}
        color={{
          type: "log",
          scheme: "viridis",
          domain: [top * 1e-9, top],
          clamp: true,
          tickFormat: power,
          label: "Share of energy",
        }}
        marks={[Plot.rect([0], { x1: -0.5, y1: -0.5, x2, y2, stroke: colors.orange, strokeWidth: 2 })]}
        detail={(cell) => (eigenvalues ? `Joint eigenvalue: ${figure(eigenvalues[cell])}` : "")}
      />
      {note && <Note>{note}</Note>}
    </div>
  );
}

export function Spectrum(): VNode {
  return (
    <>
      <Note>
        A good <Term name="Bandwidth">bandwidth</Term> ends where the <Term name="Energy">energy</Term> levels off.
        {useEditable() && " Click a frequency of a bandlimited factor to end its band there."}
      </Note>
      <Await reply={useAnswer({ kind: "spectrum" })}>
        {(spectrum) => (
          <div class="grid">
            {spectrum.factors.map((own, f) => own && <FactorSpectrum key={f} factor={f} spectrum={own} />)}
            {!spectrum.factors.some(Boolean) && <Note>No factor has a graph or a basis, so there is no spectrum.</Note>}
            <JointSpectrum spectrum={spectrum} />
          </div>
        )}
      </Await>
    </>
  );
}
