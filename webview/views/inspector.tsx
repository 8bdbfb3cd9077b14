import type { ComponentChildren, VNode } from "preact";
import type { StudyEdit } from "../../src/core/errors";
import type { Answers } from "../../src/views/shown";
import { axesOf, firstViewpoint, queriesFrom } from "../../src/views/viewpoint";
import type { Point } from "../charts/figure";
import { useAnswer, useEditable, useOverview } from "../hooks";
import { host } from "../host";
import { Await, Link, Note, Term } from "../parts";
import { amount, capitalized, figure, keyOf, nameOf, percent, positionText, titleOf, withUnit, wrapped } from "../text";
import { RuleButtons, standingOf } from "./rules";
import { TraceChart } from "./trace";

export function Card(props: {
  title: string;
  actions?: ComponentChildren;
  onClose(): void;
  children?: ComponentChildren;
}): VNode {
  return (
    <section class="card" aria-label="Details">
      <div class="row">
        <h3>{props.title}</h3>
        {props.actions}
        <Link label="Close" onClick={props.onClose}>
          ✕
        </Link>
      </div>
      {props.children}
    </section>
  );
}

function NodeTrace({ factor, node }: { factor: number; node: number }): VNode | null {
  const overview = useOverview();
  const { field } = overview;
  const start = field && firstViewpoint(overview, field);
  const axes = field ? axesOf(overview, field) : [];
  const query =
    field && start?.place === factor
      ? queriesFrom({ ...start, at: start.at.with(factor, node) }, field, axes).trace
      : null;
  const trace = useAnswer(query);
  if (!field || !query) return null;
  return (
    <Await reply={trace}>
      {(answer) => (
        <TraceChart
          title={`Trace of ${nameOf(axes[factor], node)}`}
          field={field}
          channel={0}
          along={axes[query.along]}
          trace={answer}
          height={112}
        />
      )}
    </Await>
  );
}

export function NodeCard(props: {
  factor: number;
  node: number;
  standIns: Answers["standIns"];
  onChoose(node: number | null): void;
}): VNode {
  const { factor, node, standIns, onChoose } = props;
  const { factors, unit } = useOverview();
  const { nodes, whole, picked } = factors[factor];
  const standing = standingOf(factors[factor]);
  const [rank, rise, error] = [standing.rank(node), standing.importance(node), standing.error(node)];
  const [name, key] = [titleOf(nodes, node), String(keyOf(nodes, node))];
  return (
    <Card
      title={name}
      actions={useEditable() && !whole && <RuleButtons factor={factor} nodes={[node]} />}
      onClose={() => onChoose(null)}
    >
      <p>
        {nodes.displayNames && key !== name ? `${key}, ${standing.text(node)}` : capitalized(standing.text(node))}.
        {error > 0 && ` Typically off by ${amount(error, unit)}.`}{" "}
        {rank !== undefined && rise !== undefined && (
          <>
            <Term name="Importance" />: number {rank + 1} of {figure(picked.length)}; without it the error rises by{" "}
            {withUnit(rise, unit)}.
          </>
        )}
      </p>
      {standIns.length > 0 && (
        <p>
          <Term name="Stand-ins" />:
          {standIns.slice(0, 3).map(({ node: other, share }) => (
            <Link
              key={other}
              onClick={() => onChoose(other)}
            >{`${nameOf(nodes, other)} (${Math.round(100 * share)}%)`}</Link>
          ))}
        </p>
      )}
      {!standing.isCandidate(node) && <NodeTrace factor={factor} node={node} />}
    </Card>
  );
}

export interface Boxed {
  nodes: number[];
  corners: Point[] | null;
}

export function BoxCard({ factor, box, onClose }: { factor: number; box: Boxed; onClose(): void }): VNode {
  const { factors, study } = useOverview();
  const { nodes } = factors[factor];
  const members = box.nodes.filter((node) => !standingOf(factors[factor]).isCandidate(node));
  const ring = box.corners?.map(([x, y]) =>
    [nodes.drawing === "map" ? wrapped(x) : x, y].map((value) => +value.toPrecision(6)),
  );
  const apply = (key: string, value: unknown) => (): void => {
    void host.edit([{ key: ["factors", factor, key], value }] satisfies StudyEdit[]);
    onClose();
  };
  const { groups = [], forbidden } = study.factors[factor];
  const area = ring && { polygons: [ring] };
  const drawn = !forbidden ? [] : "polygons" in forbidden ? forbidden.polygons : null;
  return (
    <Card
      title={`${figure(members.length)} ${nodes.name} in the box`}
      actions={members.length > 0 && <RuleButtons factor={factor} nodes={members} onDone={onClose} />}
      onClose={onClose}
    >
      {area && (
        <p>
          As a region:
          <Link onClick={apply("groups", [...groups, { area, least: 1 }])}>At Least One Here</Link>
          <Link onClick={apply("allowed", area)}>Only Here</Link>
          {drawn && <Link onClick={apply("forbidden", { polygons: [...drawn, ring] })}>None Here</Link>}
        </p>
      )}
    </Card>
  );
}

/** What a sensor at an empty spot would bring. */
export function SpotCard({
  factor,
  position,
  onClose,
}: {
  factor: number;
  position: number[];
  onClose(): void;
}): VNode {
  const { factors, unit } = useOverview();
  const { nodes } = factors[factor];
  const spot = useAnswer({
    kind: "spot",
    position: position.with(0, nodes.drawing === "map" ? wrapped(position[0]) : position[0]),
  });
  const keep = (): void => {
    void host.edit(spot.answer?.edits ?? []);
    onClose();
  };
  return (
    <Card
      title={`A sensor at ${positionText(nodes, position)}`}
      actions={!spot.pending && spot.answer && !spot.answer.barred && <Link onClick={keep}>Add It</Link>}
      onClose={onClose}
    >
      <Await reply={spot}>
        {({ before, after, barred }) => (
          <>
            <p>
              The <Term name="Expected error">expected error</Term> over the area would fall by{" "}
              {percent(1 - after / before)}, from {figure(before)} to {amount(after, unit)}.
            </p>
            {barred && <Note>The study allows no sensor here.</Note>}
          </>
        )}
      </Await>
    </Card>
  );
}
