import * as Plot from "@observablehq/plot";
import { cumsum, max, sum } from "d3";
import type { VNode } from "preact";
import type { SpectrumView } from "../../src/views/shown";
import { Chart, nearest, type Pointer } from "../charts/chart";
import { HeatMap } from "../charts/heat-map";
import { rampOf } from "../charts/ramp";
import { logTicks, power } from "../charts/ticks";
import { useAnswer, useEditable, useOverview } from "../hooks";
import { host } from "../host";
import { Await, Note, Term } from "../parts";
import { figure } from "../text";
import { colors, useTheme } from "../theme";

/** Shares below this are drawn at it: a logarithmic scale has no zero. */
const FLOOR = 1e-12;
/** Bands differ in the last digits of their share. */
const finePercent = (share: number): string => `${+(100 * share).toFixed(4)}%`;

function FactorSpectrum(props: { factor: number; spectrum: NonNullable<SpectrumView["factors"][number]> }): VNode {
  const { values, energy, band } = props.spectrum;
  const { name, bandwidth } = useOverview().result.factors[props.factor];
  const adjustable = useEditable() && bandwidth !== null;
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
      legend={[band.length > 0 && ["Band", colors.blue, "band"]]}
      options={() => ({
        x: { label: "Frequency, counted from 0", inset: 4, tickFormat: (k) => (Number.isInteger(k) ? figure(k) : "") },
        y: {
          grid: true,
          inset: 4,
          ...(energy
            ? {
                type: "log",
                label: "Share of energy (log scale)",
                ticks: logTicks(Math.min(...heights), Math.max(...heights)),
                tickFormat: power,
              }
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
        if (adjustable && k !== undefined)
          void host.edit([{ key: ["factors", props.factor, "bandwidth"], value: k + 1 }]);
      }}
    />
  );
}

function JointSpectrum({ spectrum: { joint, factors } }: { spectrum: SpectrumView }): VNode | null {
  const { result } = useOverview();
  const theme = useTheme();
  if (!joint) return null;
  const { energy, eigenvalues, note } = joint;
  const top = max(energy.values) || 1;
  const [rows, cols] = joint.factors.map((f) => {
    const size = factors[f]?.values.length ?? 0;
    const name = `Frequency of ${result.factors[f].name}`;
    const edge = (max(factors[f]?.band ?? []) ?? size - 1) + 0.5;
    return { name, size, edge, offset: 0, labels: null, displayNames: null, times: null };
  });
  const hasBand = joint.factors.some((f) => factors[f]?.band.length);
  const outline = Plot.rect([0], {
    x1: -0.5,
    y1: -0.5,
    x2: cols.edge,
    y2: rows.edge,
    stroke: colors.blue,
    strokeWidth: 2,
  });
  return (
    <div>
      <HeatMap
        title={hasBand ? "Joint energy, with the band outlined" : "Joint energy"}
        rows={rows}
        cols={cols}
        picture={energy}
        ramp={{ ...rampOf("size", theme, "Share of energy", [top * 1e-9, top]), log: true }}
        marks={hasBand ? [outline] : []}
        detail={(cell) =>
          `Share of energy: ${power(energy.values[cell])}${eigenvalues ? `\nJoint eigenvalue: ${figure(eigenvalues[cell])}` : ""}`
        }
      />
      {note && <Note>{note}</Note>}
    </div>
  );
}

export function Spectrum(): VNode {
  const hasBand = useOverview().result.factors.some(({ bandwidth }) => bandwidth !== null);
  return (
    <>
      <Note>
        A good number of <Term name="Patterns">patterns</Term> ends where the <Term name="Energy">energy</Term> levels
        off.
        {useEditable() && hasBand && " Click a frequency to end the band there."}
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
