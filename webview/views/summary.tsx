import { range } from "d3";
import type { ComponentChildren, VNode } from "preact";
import { isSpatial } from "../../src/views/viewpoint";
import { useOverview } from "../hooks";
import { NodeMap } from "../scene/node-map";
import { figure, nameOf, percent } from "../text";
import { colors } from "../theme";
import { standingOf } from "./rules";

/** The names that a list on the page has room for. */
const NAMED = 60;

function Part({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <div>
      <dt>{title}</dt>
      <dd>{children}</dd>
    </div>
  );
}

/** A report's first page: all that a decision needs, under the headline. */
export function Summary(): VNode {
  const { factors, kept, findings, notices, result, study } = useOverview();
  const { nodes, picked, candidates, regions, importance } = factors[kept];
  const standing = standingOf(factors[kept]);
  const added = picked.filter(standing.isCandidate);
  const dropped = range(nodes.size).filter((node) => standing.rank(node) === undefined && !standing.isCandidate(node));
  const list = (title: string, members: number[]): VNode | false =>
    members.length > 0 && (
      <Part title={`${title} (${figure(members.length)})`}>
        {members
          .slice(0, NAMED)
          .map((node) => nameOf(nodes, node))
          .join(", ")}
        {members.length > NAMED && `, and ${figure(members.length - NAMED)} more`}
      </Part>
    );
  const errors = [findings.mean, findings.worst, findings.events, findings.channels, ...findings.ownSets].filter(
    Boolean,
  );
  const loss = importance && result.evaluation?.rmseAll && importance[0] / result.evaluation.rmseAll;
  const risks = [
    ...notices.map(({ text }) => text),
    loss && `If ${nameOf(nodes, picked[0])} fails, the error over all values rises by ${Math.round(100 * loss)}%.`,
    result.evaluation &&
      "The errors hold while conditions are like those of the data. Check the design against later readings.",
  ].filter(Boolean);
  return (
    <div class="summary">
      {isSpatial(nodes) && (
        <NodeMap
          title={`Map of ${nodes.name}`}
          {...{ nodes, regions }}
          factor={kept}
          height={300}
          legend={[
            picked.length > added.length && ["Kept", colors.blue, "dot"],
            added.length > 0 && ["Added", colors.orange, "diamond"],
            dropped.length > 0 && !nodes.cells && ["Dropped", colors.grey, "speck"],
          ]}
          look={{ strong: picked, added, faint: candidates, chosen: null }}
          describe={(node) => nameOf(nodes, node)}
          onPick={() => {}}
        />
      )}
      <dl>
        {list("Added", added)}
        {list(
          result.rotation ? "In turns" : "Kept",
          picked.filter((node) => !standing.isCandidate(node)),
        )}
        {list("Dropped", dropped)}
        {errors.length > 0 && <Part title="Error">{errors.join(" ")}</Part>}
        <Part title="Saving">
          {findings.money ??
            (dropped.length
              ? `${percent(dropped.length / (dropped.length + picked.length))} of the ${nodes.name}.`
              : "None: nothing is dropped.")}
        </Part>
        {risks.length > 0 && (
          <Part title="Risks">
            <ul>
              {risks.map((text, at) => (
                <li key={at}>{text}</li>
              ))}
            </ul>
          </Part>
        )}
        {(result.uncertainty ?? study.description) && (
          <Part title="Test">
            {result.uncertainty &&
              `${percent(result.uncertainty.coverage)} of the true values lay inside their 95% intervals. `}
            {study.description}
          </Part>
        )}
      </dl>
    </div>
  );
}
