import type { StudyEdit } from "../core/errors";
import type { Study } from "../study/schema";
import type { Rule } from "./protocol";

const lists = { include: "pinned", exclude: "forbidden" } as const;

/** Gives nodes a rule, or none, touching only the lists that change. */
export function ruleEdits(study: Study, factor: number, keys: (string | number)[], rule: Rule): StudyEdit[] {
  const named = new Set(keys.map(String));
  return (["include", "exclude"] as const).flatMap((list) => {
    const before = study.factors[factor][list] ?? [];
    const after = [...before.filter((entry) => !named.has(String(entry))), ...(rule === lists[list] ? keys : [])];
    if (after.length === before.length) return [];
    return { key: ["factors", factor, list], value: after.length ? after : undefined };
  });
}
