import { Fragment, type VNode } from "preact";
import type { Choice } from "../../src/views/shown";
import { useOverview } from "../hooks";
import { host } from "../host";
import { glossary } from "../text";
import { Dropdown, TextField } from "../toolkit";
import { BudgetControls } from "./budget";
import { Modes } from "./modes";
import { NumberField } from "./numbers";

function ChoiceField(props: {
  label: string;
  meaning: string;
  value: string;
  choices: Choice[];
  onChange(value: string): void;
}): VNode | null {
  const { label, meaning, value, choices, onChange } = props;
  if (choices.length < 2) return null;
  const hint = `${meaning} ${choices.find((choice) => choice.value === value)?.hint ?? ""}`;
  const options = choices.map((choice): [string, string, string] => [choice.value, choice.label, choice.hint]);
  return <Dropdown {...{ label, hint, value, options, onChange }} />;
}

export function Controls(): VNode {
  const { study, result, factors, methods, field, unit } = useOverview();
  const sampled = factors.flatMap(({ whole }, f) => (whole ? [] : [f]));
  const of = (term: string, f: number): string => (sampled.length > 1 ? `${term}: ${factors[f].nodes.name}` : term);
  const used = new Set(sampled.map((f) => result.factors[f].method));
  const mixed: Choice = { value: "", label: "Each model's own", hint: "No method is stated in the study." };
  return (
    <div class="row controls" role="group" aria-label="Settings">
      <BudgetControls />
      <div class="further">
        {sampled.map((f) => {
          const { model, bandwidth } = result.factors[f];
          const given = study.factors[f].bandwidth ?? "auto";
          return (
            <Fragment key={f}>
              <ChoiceField
                label={of("Model", f)}
                meaning={glossary.Model}
                value={study.factors[f].model === "auto" && !result.added ? "auto" : model}
                choices={factors[f].models}
                onChange={(value) => host.edit([{ key: ["factors", f, "model"], value }])}
              />
              {bandwidth !== null && (
                <NumberField
                  label={of("Patterns", f)}
                  hint={glossary.Patterns}
                  value={typeof given === "object" ? bandwidth : given}
                  after={given === "auto" ? `= ${bandwidth}` : null}
                  whole
                  most={factors[f].nodes.size}
                  word="auto"
                  onEnter={(value) => host.edit([{ key: ["factors", f, "bandwidth"], value }])}
                />
              )}
            </Fragment>
          );
        })}
        {sampled.length > 0 && (
          <ChoiceField
            label="Method"
            meaning={glossary.Method}
            value={used.size > 1 ? "" : String([...used][0])}
            choices={used.size > 1 ? [mixed, ...methods] : methods}
            onChange={(value) => host.edit([{ key: ["method"], value: value || undefined }])}
          />
        )}
        {field?.channels.length === 1 && !unit && (
          <TextField
            label="Unit of the values"
            hint="The file states none. It is shown with every value and error; nothing is converted."
            value=""
            size={8}
            onEnter={(value) => void (value && host.edit([{ key: ["signal", "unit"], value }]))}
          />
        )}
        <Modes />
      </div>
    </div>
  );
}
