import type { StudyEdit } from "../src/core/errors";
import type { NodeView, Overview } from "../src/views/protocol";
import { host } from "./host";

export function edit(edits: StudyEdit[]): void {
  if (edits.length) host.post({ type: "edit", edits });
}

/** Gives a node a rule, or none, touching only the lists that change. */
export function setRule({ study }: Overview, factor: number, node: NodeView, rule: NodeView["rule"]): void {
  const lists = { include: "pinned", exclude: "forbidden" } as const;
  edit(
    (["include", "exclude"] as const).flatMap((list) => {
      const before = study.factors[factor][list] ?? [];
      const after = before.filter((entry) => String(entry) !== node.label);
      if (rule === lists[list]) after.push(node.key);
      if (after.length === before.length) return [];
      return { key: ["factors", factor, list], value: after.length ? after : undefined };
    }),
  );
}

/** A click reverses the design's decision on a node, and a second click lifts that rule. */
export function nextRule({ rule, picked }: NodeView): NodeView["rule"] {
  return rule ? null : picked ? "forbidden" : "pinned";
}
