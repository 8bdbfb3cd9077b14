import { range } from "d3";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { useEditable, useOverview } from "../hooks";
import { Link, Note } from "../parts";
import { figure, glossary, keyOf, nameOf } from "../text";
import { RuleButtons, standingOf } from "./rules";

const PAGE = 50;
const collator = new Intl.Collator(undefined, { numeric: true });
/** Without case or accents. */
const folded = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** The nodes whose name or label holds the text; null for no text. */
export function useMatches(factor: number, text: string): number[] | null {
  const { nodes } = useOverview().factors[factor];
  return useMemo(() => {
    const sought = folded(text.trim());
    if (!sought) return null;
    return range(nodes.size).filter((node) => folded(`${nameOf(nodes, node)}\n${keyOf(nodes, node)}`).includes(sought));
  }, [nodes, text]);
}

interface NodeTableProps {
  factor: number;
  /** The nodes to list; null for all that are not merely on offer. */
  only: number[] | null;
  chosen: number | null;
  hovered: number | null;
  onChoose(node: number): void;
  onHover(node: number | null): void;
}

/** The picked nodes come first, by importance, and then the others, by their error. */
export function NodeTable({ factor, only, chosen, hovered, onChoose, onHover }: NodeTableProps): VNode {
  const { factors, unit } = useOverview();
  const view = factors[factor];
  const { nodes, importance, errors, whole } = view;
  const standing = standingOf(view);
  const editable = useEditable() && !whole;
  const [{ column, sign }, setOrder] = useState({ column: "Rank", sign: 1 });
  const [count, setCount] = useState(PAGE);
  const scroller = useRef<HTMLDivElement>(null);
  const sorted = useMemo(() => {
    const error = (node: number): number => standing.error(node) || 0;
    const rank = (node: number): number => standing.rank(node) ?? nodes.size + (standing.rule(node) ? 0 : 1);
    const orders: Record<string, (a: number, b: number) => number> = {
      Name: (a, b) => collator.compare(nameOf(nodes, a), nameOf(nodes, b)),
      Rank: (a, b) => rank(a) - rank(b) || error(b) - error(a),
      Error: (a, b) => error(b) - error(a),
    };
    const listed = only ?? range(nodes.size).filter((node) => standing.text(node) !== "on offer");
    return listed.toSorted((a, b) => sign * orders[column](a, b));
  }, [view, only, column, sign]);
  const rows = sorted.slice(0, count);
  if (chosen !== null && !only && !rows.includes(chosen)) rows.push(chosen);
  // The chosen row is brought into view, also when its details take room from the table.
  useLayoutEffect(() => {
    const box = scroller.current as HTMLElement;
    const observer = new ResizeObserver(() => {
      const row = box.querySelector<HTMLElement>('[aria-selected="true"]');
      if (!row) return;
      const [least, most] = [row.offsetTop + row.offsetHeight - box.clientHeight, row.offsetTop - row.offsetHeight];
      box.scrollTop = Math.max(least, Math.min(most, box.scrollTop));
    });
    observer.observe(box);
    return () => observer.disconnect();
  }, [chosen]);
  const heading = (name: string, text: string, hint?: string, numeric = false): VNode => (
    <th
      class={numeric ? "number" : undefined}
      title={hint}
      aria-sort={name !== column ? "none" : sign > 0 ? "ascending" : "descending"}
    >
      <button onClick={() => setOrder({ column: name, sign: name === column ? -sign : 1 })}>{text}</button>
      {numeric && unit && <small>{unit}</small>}
    </th>
  );
  return (
    <div class="scroll nodes" ref={scroller}>
      <table aria-label={`Nodes of ${nodes.name}`} onPointerLeave={() => onHover(null)}>
        <thead>
          <tr>
            {heading("Name", "Name")}
            {importance
              ? heading("Rank", "If lost", `Importance. ${glossary.Importance}`, true)
              : heading("Rank", "State")}
            {errors && heading("Error", "Error", "The RMSE of its estimates.", true)}
            {editable && <th aria-label="Rule" />}
          </tr>
        </thead>
        <tbody>
          {rows.map((node) => {
            const [rise, rule, picked] = [
              standing.importance(node),
              standing.rule(node),
              standing.rank(node) !== undefined,
            ];
            return (
              <tr
                key={node}
                class={[picked && "marked", node === hovered && "hovered"].filter(Boolean).join(" ")}
                aria-selected={node === chosen}
                onPointerEnter={() => onHover(node)}
                onClick={() => onChoose(node)}
              >
                <td class="name" title={`${keyOf(nodes, node)}: ${standing.text(node)}`}>
                  <button class={rule ?? undefined}>{nameOf(nodes, node)}</button>
                </td>
                {importance ? (
                  <td class="number">{rise?.replace(/^(?!-)/, "+")}</td>
                ) : (
                  <td class="tight">{standing.text(node)}</td>
                )}
                {errors && (
                  <td class="number">{picked && !standing.error(node) ? "" : figure(standing.error(node))}</td>
                )}
                {editable && (
                  <td class="tight rule">
                    <RuleButtons factor={factor} nodes={[node]} />
                  </td>
                )}
              </tr>
            );
          })}
        </tbody>
      </table>
      {!rows.length && <Note>Nothing has that name.</Note>}
      {count < sorted.length && (
        <Link onClick={() => setCount(count * 4)}>{`Show more (${figure(sorted.length - count)} left)`}</Link>
      )}
    </div>
  );
}
