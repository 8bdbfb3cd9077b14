import { AUTO, factorTypes, type ModelKind, modelKinds } from "../core/models/models";
import type { Method } from "../core/selection/select";
import type { Variation } from "../study/comparisons";
import { hasTraining } from "../study/design/task";
import type { Run } from "../study/run";
import type { Annotated, Choice } from "./shown";

const methods: Record<Method, [label: string, meaning: string]> = {
  "a-optimal": ["Least average error", "the picks that leave the least expected squared error."],
  "frame-potential": [
    "Least redundant",
    "the paper's way to pick, which drops the nodes that most repeat others in the model's strongest patterns.",
  ],
  "log-det": ["Most information", "the picks that say most of the model's patterns together."],
  "min-eigenvalue": ["Best worst case", "the picks that best determine the least determined pattern."],
  random: ["At random", "any picks that the rules allow, for comparison."],
};

export const methodChoices: Choice[] = Object.entries(methods).map(([value, [label, meaning]]) => ({
  value,
  label,
  hint: `${value}: ${meaning}`,
}));

function modelChoice(value: ModelKind): Choice {
  return { value, label: factorTypes[value].label, hint: `The study calls it "${value}".` };
}

/** The models for which a factor lacks nothing. */
export function modelChoices({ task, design }: Run, f: number): Choice[] {
  const kinds = modelKinds.filter((kind) => !factorTypes[kind].lack(task.dataset.factors[f], task.history !== null));
  const found = design.study.factors[f].model === AUTO ? `: ${design.result.factors[f].model}` : "";
  const hint = `The study calls it "${AUTO}". Validation chooses, and may blend in the simple methods.`;
  const auto = { value: AUTO, label: `Whichever does best${found}`, hint };
  return [...(hasTraining(task) && !design.result.added ? [auto] : []), ...kinds.map(modelChoice)];
}

/** A variation under the names that the controls use. */
export function inPlainWords(variation: Variation, { design: { factors, result } }: Run): Variation & Annotated {
  const { key = [], value } = variation.edits.at(-1) ?? {};
  const method = key[0] === "method" && methodChoices.find((choice) => choice.value === value);
  if (method) {
    const label =
      value === "random" ? variation.label : `Method: ${method.label}${result.rotation ? ", at fixed places" : ""}`;
    return { ...variation, label, hint: method.hint };
  }
  if (key[2] !== "model") return variation;
  const { label, hint } = modelChoice(value as ModelKind);
  const whose = factors.filter(({ whole }) => !whole).length > 1 ? ` of ${factors[Number(key[1])].name}` : "";
  return { ...variation, label: `Model${whose}: ${label}`, hint };
}

/** The present design, random picks, and the method that most often does best. */
export function isEssential({ current, edits }: Variation): boolean {
  return (
    current || edits.some(({ key, value }) => key[0] === "method" && (value === "random" || value === "a-optimal"))
  );
}
