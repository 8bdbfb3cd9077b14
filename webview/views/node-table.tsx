import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { NodeView } from "../../src/views/protocol";
import { setRule } from "../edits";
import { useEditable, useOverview } from "../hooks";
import { figure } from "../text";
import { stateOf } from "./node-drawing";

const PAGE = 50;
const collator = new Intl.Collator(undefined, { numeric: true });

const orders: Record<string, (a: NodeView, b: NodeView) => number> = {
  Node: (a, b) => collator.compare(a.label, b.label),
  State: (a, b) => Number(b.picked) - Number(a.picked) || Number(!a.rule) - Number(!b.rule),
  RMSE: (a, b) => (a.error ?? -1) - (b.error ?? -1),
};

const rules = [
  ["pinned", "Pin", "Unpin"],
  ["forbidden", "Forbid", "Allow"],
] as const;

export function NodeTable({ factor }: { factor: number }): VNode {
  const overview = useOverview();
  const { name, method } = overview.result.factors[factor];
  const { nodes } = overview.factors[factor];
  const editable = useEditable() && method !== null;
  const [{ column, sign }, setOrder] = useState({ column: "State", sign: 1 });
  const [count, setCount] = useState(PAGE);
  const judged = nodes.some(({ error }) => error !== null);
  const sorted = nodes.toSorted((a, b) => sign * orders[column](a, b));
  const ruleButtons = (node: NodeView): VNode[] =>
    rules.map(([rule, set, lift]) => {
      const [text, next] = node.rule === rule ? [lift, null] : [set, rule];
      return (
        <button
          key={rule}
          class="link"
          aria-label={`${text} ${node.label}`}
          onClick={() => setRule(overview, factor, node, next)}
        >
          {text}
        </button>
      );
    });
  return (
    <div class="scroll nodes">
      <table aria-label={`Nodes of ${name}`}>
        <thead>
          <tr>
            {["Node", "State", ...(judged ? ["RMSE"] : [])].map((title) => (
              <th key={title} aria-sort={title !== column ? "none" : sign > 0 ? "ascending" : "descending"}>
                <button onClick={() => setOrder({ column: title, sign: title === column ? -sign : 1 })}>{title}</button>
              </th>
            ))}
            {editable && <th>Rule</th>}
          </tr>
        </thead>
        <tbody>
          {sorted.slice(0, count).map((node) => (
            <tr key={node.index} class={node.picked ? "marked" : ""}>
              <td>{node.label}</td>
              <td class="tight">{stateOf(node)}</td>
              {judged && <td>{figure(node.error)}</td>}
              {editable && <td class="tight">{ruleButtons(node)}</td>}
            </tr>
          ))}
        </tbody>
      </table>
      {count < nodes.length && (
        <button class="link" onClick={() => setCount(count * 4)}>
          Show more ({figure(nodes.length - count)} left)
        </button>
      )}
    </div>
  );
}
