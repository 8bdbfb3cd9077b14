import type * as Plot from "@observablehq/plot";
import { extent, max } from "d3";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Maps } from "../../src/views/protocol";
import { firstViewpoint, hasClouds, queriesFrom, reportedNodes, type Viewpoint } from "../../src/views/viewpoint";
import { HeatMap } from "../charts/heat-map";
import { useAnswer, useOverview } from "../hooks";
import { host } from "../host";
import { Await, Figures, Note, Slider } from "../parts";
import { figure, percent } from "../text";
import { Dropdown } from "../toolkit";
import { stateOf } from "./node-drawing";
import { Player } from "./player";
import { TraceChart } from "./trace";

const truths = {
  signal: "Errors are measured on the signal itself.",
  "held-out": "Errors are measured on the part after the history, from which nothing was learned.",
  test: "Errors are measured on the test entries only.",
};

function HeatMaps({ maps, channel, onRow }: { maps: Maps; channel: string; onRow(node: number): void }): VNode {
  const { rows, cols, truth, estimate, error } = maps;
  const known = truth.some((value) => value !== null) ? truth : estimate;
  const domain = extent(known, (value) => value);
  const shared: Plot.ScaleOptions = { type: "linear", scheme: "viridis", domain, clamp: true, label: channel };
  const worst = max(error, (value) => Math.abs(value ?? 0)) || 1;
  const signed: Plot.ScaleOptions = { scheme: "BuRd", domain: [-worst, worst], label: "Reconstruction − original" };
  const common = { rows, cols, onPick: (row: number) => onRow(rows.nodes[row]) };
  return (
    <div class="grid">
      <HeatMap {...common} title="Original" values={truth} color={shared} />
      <HeatMap {...common} title="Reconstruction" values={estimate} color={shared} />
      <HeatMap {...common} title="Error" values={error} color={signed} />
    </div>
  );
}

function Pictures(): VNode {
  const overview = useOverview();
  const { result, factors, channels } = overview;
  const [viewpoint, setViewpoint] = useState(() => firstViewpoint(overview));
  const look = (change: Partial<Viewpoint>): void => setViewpoint((old) => ({ ...old, ...change }));
  const { along, down, at } = viewpoint;
  const channel = Math.min(viewpoint.channel, channels.length - 1);
  const queries = queriesFrom({ ...viewpoint, channel });
  const maps = useAnswer(queries.maps);
  const trace = useAnswer(queries.trace);
  const clouds = useAnswer(hasClouds(overview) ? queries.clouds : null);
  const fixed = factors.flatMap((factor, f) => {
    if (f === along) return [];
    const offered = host.live ? factor.nodes : reportedNodes(factor);
    const place = offered.findLastIndex(({ index }) => index <= at[f]);
    return { f, name: result.factors[f].name, offered, place, node: offered[place] };
  });
  const onRow = (node: number): void => {
    if (down === null || !host.live) return;
    const index = factors[down].nodes.findLast((shown) => shown.index <= node)?.index ?? 0;
    setViewpoint((old) => ({ ...old, at: old.at.with(down, index) }));
  };
  // Moving from trace to trace leaves the heat maps as they are.
  const heatMaps = useMemo(
    () => maps.answer && <HeatMaps maps={maps.answer} channel={channels[channel]} onRow={onRow} />,
    [maps.answer],
  );
  const reduced = maps.answer && [maps.answer.rows, maps.answer.cols].some(({ nodes }) => nodes[1] > 1);
  const where = fixed.map(({ name, node }) => `${node.label} (${name})`).join(", ");
  const factorChoice = (label: string, value: number, onChange: (f: number) => void): VNode => (
    <Dropdown
      label={label}
      value={String(value)}
      options={result.factors.map(({ name }, f) => [String(f), name])}
      onChange={(f) => onChange(Number(f))}
    />
  );
  return (
    <>
      <div class="row">
        {channels.length > 1 && (
          <Dropdown
            label="Channel"
            value={String(channel)}
            options={channels.map((name, c) => [String(c), name])}
            onChange={(c) => look({ channel: Number(c) })}
          />
        )}
        {host.live && down !== null && (
          <>
            {factorChoice("Across", along, (f) => look({ along: f, down: f === down ? along : down }))}
            {factorChoice("Down", down, (f) => look({ down: f, along: f === along ? down : along }))}
          </>
        )}
      </div>
      <Await reply={maps}>{() => heatMaps}</Await>
      <Note>
        Original and reconstruction share the original's scale. Blank cells have no true value.
        {result.evaluation?.truth === "test" && " The error map shows the test entries only."}
        {reduced && " A cell stands for a block of entries: their mean, or their largest error."}
      </Note>
      <div class="row">
        {fixed.map(
          ({ f, name, offered, place, node }) =>
            (host.live || f === down) && (
              <Slider
                key={f}
                label={name}
                text={`${node.label} (${stateOf(node)})`}
                value={place}
                max={offered.length - 1}
                onChange={(next) => look({ at: at.with(f, offered[next].index) })}
              />
            ),
        )}
      </div>
      <Await reply={trace}>
        {(answer) => (
          <TraceChart title={where ? `Trace of ${where}` : "Trace"} channel={channels[channel]} trace={answer} />
        )}
      </Await>
      <Await reply={clouds}>{(answer) => <Player clouds={answer} />}</Await>
    </>
  );
}

export function Errors(): VNode {
  const { result, channels, hasRun } = useOverview();
  const { evaluation } = result;
  return (
    <>
      <Figures
        items={[
          ["Typical error", figure(evaluation?.rmse)],
          ["Interpolation", figure(evaluation?.baselines.interpolation)],
          ["Guessing the mean", figure(evaluation?.baselines.mean)],
          ["Error over all values", figure(evaluation?.rmseAll)],
          ["Relative error", percent(evaluation?.relativeError)],
          ["Distance to completed values", figure(evaluation?.rmseAgainstCompletion)],
          ["Completion error", figure(result.completion?.testRmse)],
          ["Coverage", percent(result.uncertainty?.coverage)],
          ["Noise gain", figure(result.noiseGain)],
          ["Error from noise", figure(result.predictedNoiseRmse)],
          ["Samples", figure(result.samples)],
        ]}
      />
      {evaluation && <Note>{truths[evaluation.truth]}</Note>}
      {channels.length > 0 ? (
        <Pictures />
      ) : (
        <Note>
          {hasRun
            ? 'There are no true values to compare with. Add a "signal" to the study to see errors.'
            : "A saved design holds no data. Run its study to see heat maps and traces."}
        </Note>
      )}
    </>
  );
}
