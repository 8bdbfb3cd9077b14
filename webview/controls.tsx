import type { VNode } from "preact";
import type { Budget, Study } from "../src/study/schema";
import type { Command, Overview } from "../src/views/protocol";
import { edit } from "./edits";
import { useOverview } from "./hooks";
import { host } from "./host";
import { glossary } from "./text";
import { Button, Dropdown, TextField } from "./toolkit";

const budgetKinds: Record<keyof Budget, string> = {
  perFactor: "Nodes per factor",
  nodes: "Nodes in all",
  samples: "Values measured",
  relativeError: "Relative error",
  cost: "Cost",
};

const methodNames: Record<NonNullable<Study["method"]> | "default", string> = {
  default: "Default",
  "frame-potential": "frame-potential",
  "a-optimal": "a-optimal",
  "log-det": "log-det",
  "min-eigenvalue": "min-eigenvalue",
  random: "random",
};

/** Text that is no number goes to the study as it is, whose own check then says what is allowed. */
function entered(text: string): string | number {
  return text && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** The present design, stated as each kind of budget that applies to it. */
function equivalentBudgets({ result, study }: Overview): Budget {
  const error = result.evaluation?.relativeError;
  return {
    perFactor: result.factors.map(({ method, selected }) => (method ? selected.length : "all")),
    nodes: result.factors.reduce((sum, { selected }) => sum + selected.length, 0),
    samples: result.samples,
    relativeError: error ? +error.toPrecision(2) : undefined,
    cost: result.cost,
    ...study.budget,
  };
}

function BudgetControls(): VNode {
  const overview = useOverview();
  const { budget, factors } = overview.study;
  const kind = Object.keys(budget)[0] as keyof Budget;
  const equivalent = equivalentBudgets(overview);
  return (
    <>
      <Dropdown
        label="Limit"
        hint="What the budget counts."
        value={kind}
        options={Object.entries(budgetKinds).filter(([key]) => equivalent[key as keyof Budget] !== undefined)}
        onChange={(key) => edit([{ key: ["budget"], value: { [key]: equivalent[key as keyof Budget] } }])}
      />
      {budget.perFactor?.map((count, f) => (
        <TextField
          key={f}
          label={`Budget: ${factors[f].name}`}
          hint='How many to measure, or "all".'
          value={String(count)}
          onChange={(text) => edit([{ key: ["budget", "perFactor", f], value: entered(text) }])}
        />
      )) ?? (
        <TextField
          label="Budget"
          hint={budgetKinds[kind]}
          value={String(budget[kind])}
          onChange={(text) => edit([{ key: ["budget", kind], value: entered(text) }])}
        />
      )}
    </>
  );
}

export function Controls(): VNode {
  const { study, result } = useOverview();
  return (
    <div class="row controls" role="group" aria-label="Settings">
      <BudgetControls />
      {result.factors.map(({ name, model, method, bandwidth }, f) => {
        const given = study.factors[f].bandwidth ?? "auto";
        return (
          method &&
          model === "bandlimited" && (
            <TextField
              key={f}
              label={`Bandwidth: ${name}`}
              hint={`${glossary.Bandwidth} A count, or "auto".`}
              value={String(typeof given === "object" ? bandwidth : given)}
              onChange={(text) => edit([{ key: ["factors", f, "bandwidth"], value: entered(text || "auto") }])}
            />
          )
        );
      })}
      <Dropdown
        label="Method"
        hint={glossary.Method}
        value={study.method ?? "default"}
        options={Object.entries(methodNames)}
        onChange={(method) => edit([{ key: ["method"], value: method === "default" ? undefined : method }])}
      />
    </div>
  );
}

export function Actions(): VNode {
  const { hasRun, channels } = useOverview();
  const more: [Command, string, boolean][] = [
    ["reconstruct", "Reconstruct from Readings", true],
    ["exportReport", "Export Report", true],
    ["exportNodes", "Export Picked Nodes", true],
    ["exportGraphs", "Export Graphs", true],
    ["exportReconstruction", "Export Reconstruction", channels.length > 0],
    ["saveDesign", "Save Design", hasRun],
    ["openStudy", "Open Study", hasRun],
  ];
  const send = (command: Command) => () => host.post({ type: "command", command });
  return (
    <div class="row">
      <Button primary onClick={send("exportPlan")}>
        Export Sampling Plan
      </Button>
      <button class="link" popovertarget="more">
        More…
      </button>
      <div id="more" popover="auto">
        {more.map(
          ([command, text, offered]) =>
            offered && (
              <button key={command} class="link" popovertarget="more" onClick={send(command)}>
                {text}
              </button>
            ),
        )}
      </div>
    </div>
  );
}
