import { bisectCenter } from "d3";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { FieldView } from "../../src/views/shown";
import { axesOf, firstViewpoint, type Viewpoint } from "../../src/views/viewpoint";
import { useChosen, useOverview } from "../hooks";
import { isLive } from "../host";
import { Dropdown } from "../toolkit";
import { Transport } from "./transport";

export interface Camera {
  viewpoint: Viewpoint;
  look(change: Partial<Viewpoint>): void;
  moveTo(factor: number | null, node: number): void;
}

/** It begins at a suspect sensor, or else at the node that was last chosen in any view; and at the given `time`. */
export function useViewpoint(field: FieldView, time?: number): Camera {
  const overview = useOverview();
  const start = useMemo(() => {
    const first = firstViewpoint(overview, field);
    const stamped = axesOf(overview, field).map(({ times }, f) =>
      times && time !== undefined ? bisectCenter(times, time) : first.at[f],
    );
    return { ...first, at: stamped };
  }, []);
  const [lastChosen, remember] = useChosen(start.place ?? 0);
  const shared = start.place === null || field.axes[start.place] ? null : start.place;
  const [viewpoint, setViewpoint] = useState(() =>
    shared === null || lastChosen === null || (field.of === "readings" && field.suspects.length)
      ? start
      : { ...start, at: start.at.with(shared, lastChosen) },
  );
  return {
    viewpoint: { ...viewpoint, channel: Math.min(viewpoint.channel, field.channels.length - 1) },
    look: (change) => setViewpoint((old) => ({ ...old, ...change })),
    moveTo(f, node) {
      if (f === null) return;
      if (f === shared) remember(node);
      setViewpoint((old) => ({ ...old, at: old.at.with(f, node) }));
    },
  };
}

export function ViewpointControls(props: {
  field: FieldView;
  camera: Camera;
  /** The factor that has a picture, in which its nodes are chosen. */
  drawn: number | null;
  /** The steps of the film on show, which in a report are all that there are. */
  steps: number[] | null;
  ready: boolean;
  onEarlier?(time: number): Promise<boolean>;
}): VNode {
  const { field, camera, drawn, steps, ready, onEarlier } = props;
  const { viewpoint, look, moveTo } = camera;
  const { along, place, at, channel } = viewpoint;
  const axes = axesOf(useOverview(), field);
  const factorChoice = (label: string, value: number, onChange: (f: number) => void): VNode => (
    <Dropdown
      label={label}
      value={String(value)}
      options={axes.map(({ name }, f) => [String(f), name])}
      onChange={(f) => onChange(Number(f))}
    />
  );
  return (
    <>
      {field.channels.length > 1 && (
        <Dropdown
          label="Channel"
          value={String(channel)}
          options={field.channels.map(({ name }, c) => [String(c), name])}
          onChange={(c) => look({ channel: Number(c) })}
        />
      )}
      {isLive && axes.length > 2 && along !== null && place !== null && (
        <>
          {factorChoice("Across", along, (f) => look({ along: f, place: f === place ? along : place }))}
          {factorChoice("Down", place, (f) => look({ place: f, along: f === along ? place : along }))}
        </>
      )}
      {axes.map((nodes, f) => {
        const plays = f === along && drawn !== null;
        const slides = f !== along && f !== drawn && (isLive || f === place);
        return (
          (plays || slides) && (
            <Transport
              key={f}
              nodes={nodes}
              offered={plays && !isLive ? steps : null}
              node={at[f]}
              ready={plays && nodes.drawing === "timeline" ? ready : undefined}
              onChange={(node) => moveTo(f, node)}
              onEarlier={onEarlier}
            />
          )
        );
      })}
    </>
  );
}
