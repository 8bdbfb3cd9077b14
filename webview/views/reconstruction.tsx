import type { VNode } from "preact";
import { useContext, useMemo, useState } from "preact/hooks";
import type { FieldView, Film } from "../../src/views/shown";
import { axesOf, isSpatial, queriesFrom } from "../../src/views/viewpoint";
import { ShownContext, useAnswer, useOverview, useRemembered } from "../hooks";
import { ask, isLive } from "../host";
import { Await, Figures, Switch } from "../parts";
import { titleOf } from "../text";
import { Checkbox } from "../toolkit";
import { Events } from "./events";
import { FieldMap, figuresAt, frameOf, type Layer, layerNames } from "./field-map";
import { HeatMaps } from "./heat-maps";
import { Player } from "./player";
import { standingOf } from "./rules";
import { Findings } from "./suspects";
import { TraceChart } from "./trace";
import { useViewpoint, ViewpointControls } from "./viewpoint";

interface PicturesProps {
  field: FieldView;
  source: VNode | null;
  /** The time at which to begin. */
  time?: number;
  /** Shows a time before the field's first, where there is data of it. */
  onEarlier?(time: number): Promise<boolean>;
}

function FieldPictures({ field, source, time, onEarlier }: PicturesProps): VNode {
  const overview = useOverview();
  const axes = axesOf(overview, field);
  const camera = useViewpoint(field, time);
  const { viewpoint, look, moveTo } = camera;
  const { along, place, at, channel } = viewpoint;
  const queries = queriesFrom(viewpoint, field, axes);
  const [wanted, setLayer] = useRemembered<Layer | "points">("layer", field.isCloud ? "points" : "estimate");
  const [fixedScale, setFixedScale] = useRemembered("fixedScale", false);
  const [smooth, setSmooth] = useRemembered("smooth", true);
  const drawn = place !== null && (isSpatial(axes[place]) || field.isCloud) ? place : null;
  const film = useAnswer(drawn === null ? null : queries.film);
  const films = [0, 1, 2].map((c) => useAnswer(field.isCloud && queries.film ? { ...queries.film, channel: c } : null));
  const offered = Object.entries({ ...(field.isCloud && { points: "Points" }), ...layerNames(field) }).filter(
    ([key]) => {
      if (key !== "points" && drawn !== null && !isSpatial(axes[drawn])) return false;
      if (key === "chance")
        return field.of !== "data" && overview.threshold?.channels.includes(channel) && film.answer?.deviation !== null;
      if (key === "deviation") return film.answer?.deviation !== null || (isLive && !!queries.surface);
      return field.of === "test" || (key !== "error" && (key !== "truth" || field.of === "readings"));
    },
  ) as [Layer | "points", string][];
  const layer = offered.some(([key]) => key === wanted) ? wanted : offered[0][0];
  const canSmooth = isLive && !!queries.surface && ["estimate", "deviation", "chance"].includes(layer);
  const surface = useAnswer(canSmooth && smooth ? queries.surface : null);
  const trace = useAnswer(queries.trace);
  const maps = useAnswer(queries.maps);
  const step = along === null ? 0 : at[along];
  const frame = useMemo(() => {
    const found = film.answer && frameOf(film.answer, step);
    // The last film may be of another factor.
    return drawn !== null && found?.estimate.length === axes[drawn].size ? found : null;
  }, [film.answer, step, drawn]);
  const when = along === null ? null : titleOf(axes[along], frame?.step ?? step);
  // Moving from step to step leaves the heat maps as they are.
  const heatMaps = useMemo(
    () =>
      maps.answer &&
      along !== null && (
        <HeatMaps
          {...{ field, channel }}
          maps={maps.answer}
          rows={place === null ? null : axes[place]}
          cols={axes[along]}
          onPick={(row, col) => [moveTo(place, row), moveTo(along, col)]}
        />
      ),
    [maps.answer],
  );
  const who = place === null ? null : titleOf(axes[place], at[place]);
  const state =
    place === null || field.axes[place] || overview.factors[place].whole
      ? ""
      : ` (${standingOf(overview.factors[place]).text(at[place])})`;
  const suspect = field.suspects
    .filter((each) => each.factor === place && each.node === at[place] && each.channel === channel)
    .map(({ steps }) => steps);
  const traceChart = along !== null && (
    <Await reply={trace}>
      {(answer) => (
        <TraceChart
          title={who ? `Trace of ${who}${state}` : "Trace"}
          {...{ field, channel, suspect }}
          along={axes[along]}
          trace={answer}
          height={220}
          step={drawn === null ? undefined : step}
          onStep={(next) => moveTo(along, next)}
        />
      )}
    </Await>
  );
  const findings = field.of === "readings" && (
    <Findings
      field={field}
      onShow={({ factor, node, channel, steps }) => {
        look({ channel });
        moveTo(factor, node);
        moveTo(along, steps[0]);
      }}
    />
  );
  const events = field.of === "test" && <Events {...{ field, channel }} onSet={() => setLayer("chance")} />;
  const picture = (): VNode | null => {
    if (drawn === null || !frame) return null;
    const choice = { field, chosen: at[drawn], onChoose: (node: number) => moveTo(drawn, node) };
    if (layer !== "points")
      return (
        <FieldMap
          {...choice}
          {...{ when, channel, frame, layer, fixedScale }}
          factor={drawn}
          nodes={axes[drawn]}
          surface={surface.answer}
        />
      );
    const all = films.map(({ answer }) => answer);
    return all.includes(null) ? null : <Player {...choice} films={all as Film[]} step={step} when={when ?? ""} />;
  };
  return (
    <>
      <div class="row toolbar">
        {source}
        {drawn !== null && offered.length > 1 && (
          <Switch label="Layer" value={layer} options={offered} onChange={setLayer} />
        )}
        <ViewpointControls
          {...{ field, camera, drawn, onEarlier }}
          steps={film.answer?.steps ?? null}
          ready={!film.pending && !surface.pending}
        />
      </div>
      {drawn === null ? (
        [findings, events, traceChart]
      ) : (
        <div class="beside">
          <div aria-busy={film.pending || surface.pending || films.some(({ pending }) => pending)} class="undimmed">
            {picture() ?? <p class="note">{film.failure ?? "Computing…"}</p>}
          </div>
          <div class="side">
            {findings}
            {events}
            {traceChart || <h3>{who}</h3>}
            {frame && (
              <Figures items={figuresAt(frame, at[drawn], field, channel).map(([name, text]) => [<>{name}</>, text])} />
            )}
            <div class="row">
              {canSmooth && (
                <Checkbox label={`Fill in between the ${axes[drawn].name}`} checked={smooth} onChange={setSmooth} />
              )}
              {along !== null && (layer === "estimate" || layer === "truth") && (
                <Checkbox label="Same colours at every step" checked={fixedScale} onChange={setFixedScale} />
              )}
            </div>
          </div>
        </div>
      )}
      <Await reply={maps}>{() => heatMaps}</Await>
    </>
  );
}

export function Reconstruction(): VNode {
  const { overview, readings } = useContext(ShownContext);
  const [wanted, setWanted] = useRemembered<FieldView["of"]>("field", "readings");
  const [past, setPast] = useState<{ field: FieldView; time: number } | null>(null);
  const showEarlier = async (time: number): Promise<boolean> => {
    const data = (await ask({ kind: "history" })) as FieldView;
    if (!data.axes.some((axis) => axis?.times && axis.times[0] <= time)) return false;
    setPast({ field: data, time });
    setWanted("data");
    return true;
  };
  const fields = [readings, overview?.field, past?.field].filter((field) => !!field);
  const field = fields.find(({ of }) => of === wanted) ?? fields[0];
  const travel =
    field === past?.field
      ? { time: past.time }
      : { onEarlier: isLive && field.of === "test" ? showEarlier : undefined };
  const source =
    fields.length > 1 ? (
      <Switch
        label="Source"
        value={field.of}
        options={fields.map(({ of, title }) => [of, title])}
        onChange={setWanted}
      />
    ) : null;
  return <FieldPictures key={`${field.of} ${field.serial}`} {...{ field, source }} {...travel} />;
}
