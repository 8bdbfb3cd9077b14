// A key that has no effect on a job is reported, never ignored.
import type { KeyPath } from "../../core/errors";
import { factorTypes, type ModelKind, modelKinds } from "../../core/models/models";
import { gapCount } from "../../core/tensor";
import { valueAt } from "../parse";
import type { Study } from "../schema";
import type { Proposal } from "./propose";
import { addingFactor, heldValues, modelKind, type Task } from "./task";

/** What a job made of a study. */
export interface Usage {
  /** For each factor, the model that it was given; null for one without. */
  kinds: (ModelKind | null)[];
  /** For each factor, the keys that any model read. */
  read: string[][];
  /** The other keys that had no effect, each with the reason. */
  idle: [key: KeyPath, reason: string][];
}

/** `added` holds the keys that the model of the new places read. */
export function designUsage(task: Task, { model, allocations, schedule }: Proposal, added: string[] = []): Usage {
  const { study, dataset } = task;
  const known = study.completion && heldValues(dataset);
  const idle: [applies: unknown, key: string, reason: string][] = [
    [!allocations.some(Boolean), "method", "every factor is measured whole"],
    [study.schedule === "rotating" && !schedule.rotation, "schedule", "no place is left to take turns"],
    [study.budget.add, "completion", "nothing is tested where sensors are added"],
    [
      study.budget.add || !dataset.signal,
      "alternatives",
      "nothing is tested without data, nor where sensors are added",
    ],
    [!known || !gapCount(known), "completion", "there are no gaps in memory to complete"],
  ];
  return {
    kinds: allocations.map((allocation, f) => allocation && modelKind(task, f)),
    read: allocations.map((_, f) => [...model.keysRead(f), ...(f === addingFactor(task) ? added : [])]),
    idle: idle.flatMap(([applies, key, reason]): Usage["idle"] => (applies ? [[[key], reason]] : [])),
  };
}

/** The stated keys that belong to a model, and that none read. */
function unreadKeys({ factors }: Study, { kinds, read }: Usage): Usage["idle"] {
  const all = read.flat();
  const ofFactors = factors.flatMap((spec, f) => {
    const has = `the ${spec.name} have ${kinds[f] ? `the ${kinds[f]} model` : "no model of their own here"}`;
    const unread = modelKinds.flatMap((kind) =>
      factorTypes[kind].keys
        .filter((key) => !read[f].includes(key))
        .map((key): Usage["idle"][number] => {
          const reason =
            kind === kinds[f]
              ? `the ${kind} model had no use for it here`
              : `it belongs to the ${kind} model, and ${has}`;
          return [["factors", f, key], reason];
        }),
    );
    return spec.model === kinds[f] ? unread : unread.concat([[["factors", f, "model"], has]]);
  });
  const shared: Usage["idle"] = [
    [["slack"], "it belongs to the bandlimited model, which no factor has"],
    [["history", "period"], "only learned places, at steps without a model of their own, have a repeating mean"],
  ];
  return [...ofFactors, ...shared.filter(([key]) => !all.includes(key.at(-1) as string))];
}

export function noteUnusedKeys({ study, notify }: Task, usage: Usage): void {
  const noted = new Set<string>();
  for (const [key, reason] of [...unreadKeys(study, usage), ...usage.idle]) {
    const value = valueAt(study, key);
    // "auto" is what a key means where it is absent.
    if (value === undefined || value === "auto" || noted.has(String(key))) continue;
    noted.add(String(key));
    const name = `"${key.at(-1)}"`;
    const text = `${name}${key[0] === "factors" ? ` of ${study.factors[Number(key[1])].name}` : ""} is not used: ${reason}.`;
    notify({ code: "unused-key", text, place: { key }, remedies: [{ title: `Remove ${name}`, edits: [{ key }] }] });
  }
}
