import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Budget } from "../../src/study/schema";
import type { Overview } from "../../src/views/shown";
import { factorOrder } from "../../src/views/viewpoint";
import { useOverview } from "../hooks";
import { host } from "../host";
import { capitalized, figure, glossary } from "../text";
import { Dropdown } from "../toolkit";
import { ColumnChoice } from "./columns";
import { NumberField } from "./numbers";

type BudgetKind = keyof Budget;

const kinds: Record<BudgetKind, { name: string; label: string; hint: string; whole?: boolean }> = {
  perFactor: { name: "How many of each", label: "", hint: 'How many to measure, or "all".' },
  rmse: {
    name: "A target error",
    label: "Target error",
    hint: "The smallest design with this typical error is sought.",
  },
  add: {
    name: "Sensors to add",
    label: "Sensors to add",
    hint: "The network stays, and gains this many.",
    whole: true,
  },
  samples: { name: "A count of values", label: "Values measured", hint: glossary["Values measured"], whole: true },
  nodes: { name: "A total", label: "Picks in all", hint: "Nodes, summed over the factors.", whole: true },
  relativeError: { name: "A relative error", label: "Relative error", hint: glossary["Relative error"] },
  cost: { name: "Cost", label: "Cost", hint: "The most that the picks may cost." },
};

/** The present design, stated as each kind of budget that applies to it. */
function equivalentBudgets({ result, study, factors, counts }: Overview): Budget {
  const rounded = (error?: number | null): number | undefined => (error ? +error.toPrecision(2) : undefined);
  return {
    perFactor: counts,
    rmse: rounded(result.evaluation?.rmse),
    samples: result.samples,
    nodes: factors.length > 1 ? factors.reduce((sum, { picked }) => sum + picked.length, 0) : undefined,
    relativeError: rounded(result.evaluation?.relativeError),
    cost: result.cost,
    ...study.budget,
  };
}

export function setBudget({ study }: Overview, budget: Budget): void {
  const [[kind, value]] = Object.entries(budget);
  // Changing the one key keeps the comments beside it.
  if (kind in study.budget) return void host.edit([{ key: ["budget", kind], value }]);
  // Each schedule goes with one kind of budget.
  void host.edit([{ key: ["budget"], value: budget }, { key: ["schedule"] }]);
}

export function BudgetControls(): VNode {
  const overview = useOverview();
  const { study, factors, unit } = overview;
  const stated = Object.keys(study.budget)[0] as BudgetKind;
  // Another kind of limit shows the same design in other terms. The study changes when a figure is entered.
  const [viewed, view] = useState<{ kind: BudgetKind; instead: BudgetKind } | null>(null);
  const kind = viewed?.instead === stated ? viewed.kind : stated;
  const budgets = equivalentBudgets(overview);
  const counts = budgets.perFactor ?? [];
  const offered = (Object.keys(kinds) as BudgetKind[]).filter((key) => key === "cost" || budgets[key] !== undefined);
  return (
    <>
      {kind === "perFactor"
        ? factorOrder(factors.map((factor) => ({ ...factor, whole: false }))).map((f) => (
            <NumberField
              key={f}
              label={capitalized(factors[f].nodes.name)}
              hint={kinds.perFactor.hint}
              after={`of ${figure(factors[f].nodes.size)}`}
              value={counts[f]}
              whole
              most={factors[f].nodes.size}
              word="all"
              onEnter={(count) => setBudget(overview, { perFactor: counts.with(f, count as number) })}
            />
          ))
        : budgets[kind] !== undefined && (
            <NumberField
              key={kind}
              {...kinds[kind]}
              size={7}
              after={kind === "rmse" ? unit : null}
              value={budgets[kind]}
              onEnter={(value) => setBudget(overview, { [kind]: value })}
            />
          )}
      <Dropdown
        label="Limit"
        hint={glossary.Limit}
        value={kind}
        options={offered.map((key) => [key, kinds[key].name])}
        onChange={(key) => view({ kind: key as BudgetKind, instead: stated })}
      />
      {kind === "cost" && (
        <ColumnChoice
          amount="costs"
          without={stated === "cost" ? [{ key: ["budget"], value: { perFactor: counts } }] : []}
        />
      )}
    </>
  );
}
