import type { VNode } from "preact";
import type { StudyEdit } from "../../src/core/errors";
import { useAnswer, useOverview } from "../hooks";
import { host } from "../host";
import { Note } from "../parts";
import { Dropdown } from "../toolkit";

const texts = {
  costs: { label: "Cost column", hint: "What each one costs to measure.", none: "None" },
  weights: {
    label: "Weights",
    hint: "How much each one's error counts, in the picks and the errors.",
    none: "All alike",
  },
};

/** Takes the kept factor's costs or weights from a column of a table beside the study. `without` goes with removing them. */
export function ColumnChoice({
  amount,
  without = [],
}: {
  amount: keyof typeof texts;
  without?: StudyEdit[];
}): VNode | null {
  const { study, factors, kept } = useOverview();
  const { answer } = useAnswer({ kind: "columns", factor: kept });
  if (!answer) return null;
  const stated = study.factors[kept][amount];
  const offered = [...(amount === "weights" && factors[kept].nodes.cells ? ["area" as const] : []), ...answer];
  const keyOf = (choice?: typeof stated): string =>
    typeof choice === "object" ? `${choice.column} (${choice.file})` : (choice ?? "");
  const choices = new Map([...offered, ...(stated ? [stated] : [])].map((choice) => [keyOf(choice), choice]));
  const { label, hint, none } = texts[amount];
  if (!choices.size)
    return (
      <Note>{`For ${amount}, put a table beside the study, with the labels of the ${factors[kept].nodes.name} and a column of numbers.`}</Note>
    );
  return (
    <Dropdown
      {...{ label, hint }}
      value={keyOf(stated)}
      options={[["", none], ...[...choices.keys()].map((key): [string, string] => [key, key])]}
      onChange={(key) =>
        host.edit([{ key: ["factors", kept, amount], value: choices.get(key) }, ...(key ? [] : without)])
      }
    />
  );
}
