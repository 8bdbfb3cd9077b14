import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { NodeRange } from "../../src/study/inspect/inspection";
import type { DataView } from "../../src/views/shown";
import { Chart, nearest } from "../charts/chart";
import { HeatMap } from "../charts/heat-map";
import { rampOf } from "../charts/ramp";
import { marginFor, nodeScale } from "../charts/ticks";
import { AttemptContext, useAnswer } from "../hooks";
import { host } from "../host";
import { Notices } from "../notices";
import { Await, Note } from "../parts";
import { figure, nameOf, percent, quantity, reading } from "../text";
import { colors, useTheme } from "../theme";
import { Dropdown, TextField } from "../toolkit";
import { PreviewTable } from "./preview";

type DataAsRead = NonNullable<DataView["read"]>;

function Gaps({ read: { gapMap, gaps, axes } }: { read: DataAsRead }): VNode | null {
  const theme = useTheme();
  if (!gapMap || !gaps) return null;
  const { across, down, acrossStarts, downStarts, shares } = gapMap;
  // Even one gap in a cell must show, so the colours skip the faintest.
  const ramp = rampOf("size", theme, "Missing (%)", [0, 100]);
  const picture = {
    width: acrossStarts.length,
    height: downStarts.length,
    values: Float32Array.from(shares, (share) => 100 * share || NaN),
  };
  return (
    <HeatMap
      title={`Gaps: ${figure(gaps)} values are missing`}
      rows={down === null ? null : axes[down]}
      cols={axes[across]}
      picture={picture}
      ramp={{ ...ramp, colorAt: (share) => ramp.colorAt(0.2 + 0.8 * share) }}
      tallest={420}
      detail={(cell) => `Missing: ${percent(shares[cell])}`}
    />
  );
}

function Ranges({ read: { ranges, axes, channels }, channel }: { read: DataAsRead; channel: number }): VNode | null {
  if (!ranges) return null;
  const axis = axes[ranges.axis];
  const rows = ranges.channels[channel].map((row, y) => ({ ...row, y }));
  const listed = {
    ...axis,
    size: rows.length,
    labels: rows.map(({ node }) => nameOf(axis, node)),
    displayNames: null,
    times: null,
  };
  const inner = Math.max(60, Math.min(420, 22 * rows.length));
  const y = nodeScale(listed, inner, 13);
  const text = ({ min, mean, max, gaps }: NodeRange): string => {
    const [low, middle, high] = [min, mean, max].map((value) => reading(value ?? NaN, Number(max) - Number(min)));
    return min === null ? "No value" : `${low} to ${high}, mean ${middle}${gaps ? `\n${figure(gaps)} missing` : ""}`;
  };
  return (
    <Chart
      title={`Range of each of the ${axis.name}${rows.length < axis.size ? ": an even sample" : ""}`}
      legend={[
        ["Least to greatest", colors.blue, "line"],
        ["Mean", "currentColor", "speck"],
      ]}
      options={() => ({
        height: inner + 42,
        marginTop: 4,
        marginLeft: marginFor(y),
        x: { label: quantity(channels[channel].name, channels[channel].unit), grid: true, inset: 6, ticks: 6 },
        y: { ...y, reverse: true },
        marks: [
          Plot.ruleY(rows, {
            y: "y",
            x1: "min",
            x2: "max",
            stroke: colors.blue,
            strokeWidth: Math.min(3, inner / rows.length),
          }),
          Plot.dot(rows, { y: "y", x: "mean", fill: "currentColor", r: rows.length > 80 ? 1 : 2.5 }),
        ],
      })}
      describe={(pointer) => {
        const row = nearest(rows, pointer, ({ y }) => [pointer.plot.scale("x")?.invert?.(pointer.x), y]);
        return row && `${listed.labels[row.y]}\n${text(row)}`;
      }}
    />
  );
}

function setUnit(channels: DataAsRead["channels"], channel: number, unit: string): void {
  const units = channels.map((each) => each.unit ?? "").with(channel, unit);
  const value = units.length > 1 ? units : unit;
  void host.edit([{ key: ["signal", "unit"], value: units.some(Boolean) ? value : undefined }]);
}

function Reading({ data: { preview, read } }: { data: DataView }): VNode {
  const [chosen, choose] = useState(0);
  const channel = Math.min(chosen, (read?.channels.length ?? 1) - 1);
  return (
    <>
      {read && <p class="finding">{read.sentence}</p>}
      {read && <Notices notices={read.notices} editable />}
      {preview && <PreviewTable preview={preview} />}
      {!read && !preview && <Note>This file has no rows to show.</Note>}
      {read?.ranges && (
        <div class="row toolbar">
          {read.channels.length > 1 && (
            <Dropdown
              label="Channel"
              value={String(channel)}
              options={read.channels.map(({ name }, c) => [String(c), name])}
              onChange={(c) => choose(Number(c))}
            />
          )}
          <TextField
            label="Unit"
            hint="Shown with every value and error. Nothing is converted."
            size={8}
            value={read.channels[channel].unit ?? ""}
            onEnter={(unit) => setUnit(read.channels, channel, unit)}
          />
        </div>
      )}
      {read && (
        <div class="grid">
          <Gaps read={read} />
          <Ranges read={read} channel={channel} />
        </div>
      )}
      {read?.gapMap && !read.gaps && <Note>No value is missing.</Note>}
    </>
  );
}

/** How the files were read. It needs no design, and so also shows when there is none. */
export function Data(): VNode {
  return (
    <Await reply={useAnswer({ kind: "data" }, useContext(AttemptContext))}>{(data) => <Reading data={data} />}</Await>
  );
}
