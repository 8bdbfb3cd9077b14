import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { factorOrder, isPlane, isSpatial } from "../../src/views/viewpoint";
import { Bars } from "../charts/bars";
import type { Caption } from "../charts/figure";
import { useAnswer, useChosen, useEditable, useOverview, useRemembered } from "../hooks";
import { Link, Note } from "../parts";
import type { Look } from "../scene/marks";
import { NodeMap } from "../scene/node-map";
import { amount, capitalized, figure, nameOf, quantity } from "../text";
import { colors } from "../theme";
import { Checkbox } from "../toolkit";
import { Additions } from "./additions";
import { BoxCard, type Boxed, NodeCard, SpotCard } from "./inspector";
import { NodeTable, useMatches } from "./node-table";
import { OwnSetCard } from "./own-sets";
import { standingOf } from "./rules";
import { useShading } from "./shading";
import { Timeline } from "./timeline";

const titles = {
  map: "Map",
  scatter: "Positions",
  cloud: "Positions",
  network: "Graph",
  timeline: "Sequence",
  list: "",
};
/** The picks that a chart of importance shows. */
const BARS = 20;

function FactorSelection({ factor, leading }: { factor: number; leading: boolean }): VNode {
  const overview = useOverview();
  const { factors, unit, result, canAdd, kept } = overview;
  const view = factors[factor];
  const { nodes, picked, importance, candidates, whole } = view;
  const standing = standingOf(view);
  const editable = useEditable() && !whole;
  const [chosen, setChosen] = useChosen(factor);
  const [hovered, setHovered] = useState<number | null>(null);
  const [other, setOther] = useState<{ box?: Boxed; spot?: number[]; own?: number[] }>({});
  const [sought, seek] = useState("");
  const matches = useMatches(factor, sought);
  const [byError, setByError] = useRemembered(`byError ${nodes.name}`, !!nodes.cells);
  const standIns = useAnswer(
    chosen !== null && !whole && !standing.isCandidate(chosen) ? { kind: "standIns", factor, node: chosen } : null,
  );
  const links = (!standIns.pending && standIns.answer) || [];
  const isAdding = result.added?.factor === factor;
  const { shading, expected, hasErrors } = useShading(factor, byError);
  const choose = (node: number | null): void => {
    const { own } = other;
    if (own && node !== null)
      setOther({ own: own.includes(node) ? own.filter((each) => each !== node) : [...own, node] });
    if (own) return;
    setChosen(node);
    setOther({});
  };
  const open = (card: typeof other): void => {
    setChosen(null);
    setOther(card);
  };
  const added = result.added?.sensors.map(({ node }) => node) ?? picked.filter(standing.isCandidate);
  const look: Look = {
    strong: picked,
    added,
    faint: candidates,
    shading,
    chosen,
    hovered,
    links,
    marked: [
      { nodes: view.pinned, key: ["Pinned", colors.green, "ring"] },
      { nodes: view.forbidden, key: ["Forbidden", colors.red, "cross"] },
      {
        nodes: other.own ?? other.box?.nodes.filter((node) => !standing.isCandidate(node)) ?? matches ?? [],
        key: [other.own ? "My own set" : other.box ? "In the box" : "Found", colors.orange, "ring"],
      },
    ],
  };
  const legend: Caption["legend"] = [
    picked.length > added.length && [
      isAdding ? "In place" : result.rotation?.place === factor ? "Measured in turns" : "Picked",
      colors.blue,
      "dot",
    ],
    added.length > 0 && ["Added", colors.orange, "diamond"],
    (isAdding || !shading) &&
      !nodes.cells &&
      picked.length < nodes.size && [isAdding ? "On offer" : "Not picked", colors.grey, "speck"],
  ];
  const describe = (node: number): string =>
    [
      `${nameOf(nodes, node)}: ${standing.text(node)}`,
      standing.error(node) > 0 && `Error: ${amount(standing.error(node), unit)}`,
    ]
      .filter(Boolean)
      .join("\n");
  const drawn = {
    title: `${titles[nodes.drawing]} of ${nodes.name}`,
    legend,
    nodes,
    look,
    describe,
    onHover: setHovered,
  };
  const picture = isSpatial(nodes) ? (
    <NodeMap
      {...drawn}
      factor={factor}
      height={leading ? undefined : 380}
      regions={view.regions}
      surface={expected && { grid: expected, values: expected.deviation }}
      spot={other.spot}
      onPick={(node, spot) =>
        node === null && spot && !other.own && editable && canAdd && isPlane(nodes) ? open({ spot }) : choose(node)
      }
      onBox={editable ? (boxed, corners) => open({ box: { nodes: boxed, corners } }) : undefined}
    />
  ) : nodes.drawing === "timeline" ? (
    <Timeline
      {...drawn}
      onPick={choose}
      onBox={editable ? (boxed) => open({ box: { nodes: boxed, corners: null } }) : undefined}
    />
  ) : (
    importance && (
      <Bars
        title={`The ${nodes.name} that matter most`}
        label={quantity("Rise in the error without it", unit)}
        bars={picked.slice(0, BARS).map((node, rank) => ({
          name: nameOf(nodes, node),
          value: importance[rank],
          strong: chosen === null || node === chosen,
        }))}
        onPick={(rank) => choose(picked[rank])}
      />
    )
  );
  return (
    <section class={picture ? "beside" : undefined} aria-label={capitalized(nodes.name)}>
      {picture}
      <div class={nodes.drawing === "timeline" || !picture ? "side short" : "side"}>
        <div class="row">
          <input
            type="search"
            placeholder={`Search ${figure(nodes.size)} ${nodes.name}`}
            aria-label={`Search ${nodes.name}`}
            value={sought}
            onInput={(event) => seek(event.currentTarget.value)}
            onKeyDown={({ key }) => key === "Enter" && matches?.length && choose(matches[0])}
          />
          {hasErrors && !isAdding && nodes.drawing !== "list" && (
            <Checkbox label="Colour by error" checked={byError} onChange={setByError} />
          )}
          {editable && factor === kept && result.evaluation && !other.own && (
            <Link onClick={() => open({ own: [] })}>Try My Own Set</Link>
          )}
        </div>
        {isAdding && !matches ? (
          <Additions chosen={chosen} onChoose={choose} onHover={setHovered} />
        ) : (
          <NodeTable
            factor={factor}
            only={matches}
            chosen={chosen}
            hovered={hovered}
            onChoose={choose}
            onHover={setHovered}
          />
        )}
        {chosen !== null && <NodeCard factor={factor} node={chosen} standIns={links} onChoose={choose} />}
        {other.own && <OwnSetCard nodes={other.own} onClose={() => open({})} />}
        {other.box && <BoxCard factor={factor} box={other.box} onClose={() => open({})} />}
        {other.spot && <SpotCard factor={factor} position={other.spot} onClose={() => open({})} />}
      </div>
    </section>
  );
}

export function Selection(): VNode {
  const { factors, study, result } = useOverview();
  const order = factorOrder(factors);
  const shown = order.filter((f, place) => !place || !factors[f].whole);
  const whole = order.filter((f) => !shown.includes(f)).map((f) => factors[f].nodes);
  return (
    <>
      {shown.map((factor, place) => (
        <FactorSelection key={factor} factor={factor} leading={!place} />
      ))}
      {whole.map((nodes) => (
        <p key={nodes.name}>
          All {figure(nodes.size)} {nodes.name} are measured
          {nodes.times && `, from ${nameOf(nodes, 0)} to ${nameOf(nodes, nodes.size - 1)}`}.
        </p>
      ))}
      {[study.description, ...result.choices].map((text) => text && <Note key={text}>{text}</Note>)}
    </>
  );
}
