import type { VNode } from "preact";
import type { OwnSet } from "../../src/study/design/result";
import { isSpatial } from "../../src/views/viewpoint";
import { useEditable, useErrors, useOverview } from "../hooks";
import { editAndShow, host } from "../host";
import { Figures, Link } from "../parts";
import { NodeMap } from "../scene/node-map";
import { amount, figure, keyOf, nameOf, percent } from "../text";
import { colors } from "../theme";
import { Card } from "./inspector";

/** The set that the user is choosing, on the map or in the list. */
export function OwnSetCard({ nodes: chosen, onClose }: { nodes: number[]; onClose(): void }): VNode {
  const { study, factors, kept } = useOverview();
  const { nodes } = factors[kept];
  const compare = (): void => {
    const { alternatives = [] } = study;
    let name = "My set";
    for (let n = 2; alternatives.some((other) => other.name === name); n++) name = `My set ${n}`;
    const picks = chosen.map((node) => keyOf(nodes, node));
    editAndShow([{ key: ["alternatives"], value: [...alternatives, { name, picks }] }], "Compare");
    onClose();
  };
  return (
    <Card
      title={`My own set: ${figure(chosen.length)} ${nodes.name}`}
      actions={
        <Link disabled={!chosen.length} onClick={compare}>
          Compare It
        </Link>
      }
      onClose={onClose}
    >
      <p>
        {chosen.map((node) => nameOf(nodes, node)).join(", ") || `Click the ${nodes.name}, on the map or in the list.`}
      </p>
    </Card>
  );
}

function SetPicture({ set, onRemove }: { set: Omit<OwnSet, "factor">; onRemove?(): void }): VNode {
  const { factors, kept } = useOverview();
  const { unit } = useErrors();
  const { nodes } = factors[kept];
  const { name, selected, rmse, rmseAll, worst, threshold, cost } = set;
  const title = `${name}: ${figure(selected.length)} ${nodes.name}`;
  return (
    <section aria-label={name}>
      {isSpatial(nodes) ? (
        <NodeMap
          {...{ title, nodes }}
          factor={kept}
          height={260}
          legend={[["Picked", colors.blue, "dot"]]}
          look={{ strong: selected, chosen: null }}
          describe={(node) => nameOf(nodes, node)}
          onPick={() => {}}
        />
      ) : (
        <h3>{title}</h3>
      )}
      <Figures
        items={[
          ["Typical error", amount(rmse, unit)],
          ["Error over all values", amount(rmseAll, unit)],
          ["Worst place", amount(worst?.rmse, unit)],
          ["Caught", percent(threshold && threshold.caught / threshold.events)],
          [<>Cost</>, figure(cost)],
        ]}
      />
      {onRemove && <Link onClick={onRemove}>{`Remove ${name}`}</Link>}
    </section>
  );
}

/** The design beside each of the user's own sets. */
export function OwnSets(): VNode | null {
  const { result, factors, kept, findings } = useOverview();
  const editable = useEditable();
  const errors = useErrors().errorsOf(result);
  const { alternatives, evaluation, cost } = result;
  if (!alternatives?.length || !evaluation) return null;
  const remove = (at: number) => (): void =>
    void host.edit([{ key: alternatives.length > 1 ? ["alternatives", at] : ["alternatives"] }]);
  return (
    <>
      {findings.ownSets.map((text) => (
        <p key={text} class="finding">
          {text}
        </p>
      ))}
      <div class="grid">
        <SetPicture set={{ ...evaluation, ...errors, name: "This design", selected: factors[kept].picked, cost }} />
        {alternatives.map((set, at) => (
          <SetPicture key={at} set={set} onRemove={editable ? remove(at) : undefined} />
        ))}
      </div>
      <h3>This design, in detail</h3>
    </>
  );
}
