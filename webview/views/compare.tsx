import type { VNode } from "preact";
import { Bars } from "../charts/bars";
import { ColumnChoice } from "../controls/columns";
import { useEditable, useErrors, useOverview, useRows } from "../hooks";
import { Await, Figures, Note } from "../parts";
import { amount, figure, percent, quantity } from "../text";
import { Alternatives } from "./alternatives";
import { OwnSets } from "./own-sets";

const baselines: Record<string, [name: string, hint: string]> = {
  anomaly: [
    "Usual value, plus neighbours",
    "Each one's mean in the history, plus the interpolated departures of the measured ones.",
  ],
  interpolation: ["Interpolation", "The same measurements, filled in from their neighbours."],
  history: ["Usual value", "Each one's mean in the history, with no measurement at all."],
  mean: ["One mean for all", "The mean, everywhere. A useful design is well below it."],
};

function Baselines(): VNode | null {
  const { unit, errorsOf } = useErrors();
  const { rmse, baselines: errors } = errorsOf(useOverview().result) ?? {};
  if (typeof rmse !== "number" || !errors) return null;
  const others = Object.entries(errors).flatMap(([key, value]) => {
    const [name, hint] = baselines[key] ?? [key];
    return typeof value === "number" ? { name, hint, value, strong: false } : [];
  });
  const bars = [{ name: "This design", value: rmse, strong: true }, ...others.sort((a, b) => a.value - b.value)];
  return <Bars title="Beside simple methods" label={quantity("Typical error", unit)} bars={bars} />;
}

function OtherMethods(): VNode {
  return (
    <>
      <h3>Other methods and models</h3>
      <Note>
        Each row changes one setting and keeps the budget. Lower is better.
        {useOverview().abridged &&
          " A design of this size takes long, so the other methods and models are compared in the editor only."}
      </Note>
      <Await growing reply={useRows((index) => ({ kind: "alternative", among: "methods", index }))}>
        {(rows) => (
          <Alternatives
            label="Methods and models"
            rows={rows}
            names={[
              "Expected error",
              "Error over all values",
              "Typical error",
              "Best simple method",
              "Relative error",
              "Noise gain",
            ]}
          />
        )}
      </Await>
    </>
  );
}

export function Compare(): VNode {
  const { result, hasRun, factors, findings } = useOverview();
  const { unit, errorsOf } = useErrors();
  const errors = errorsOf(result);
  const editable = useEditable();
  const { evaluation } = result;
  const channels = evaluation?.channels ?? [];
  return (
    <>
      <OwnSets />
      <div class="grid">
        <Baselines />
        <Figures
          items={[
            ["Typical error", amount(errors?.rmse, unit)],
            ...(channels.length > 1 ? channels : []).map((each): [VNode, string] => [
              <>Of {each.name}</>,
              amount(each.rmse, each.unit),
            ]),
            ["Error over all values", amount(errors?.rmseAll, unit)],
            ["Error of the mean", amount(evaluation?.mean?.rmse, unit)],
            ["Worst place", amount(evaluation?.worst?.rmse, unit)],
            ["Relative error", percent(errors?.relativeError)],
            ["Inside the error bars", percent(result.uncertainty?.coverage)],
            ["Distance to completed values", amount(evaluation?.rmseAgainstCompletion, unit)],
            ["Completion error", amount(result.completion?.testRmse, unit)],
            ["Noise gain", figure(result.noiseGain)],
            ["Error from noise", amount(result.predictedNoiseRmse, unit)],
            ["Values measured", figure(result.samples)],
          ]}
        />
      </div>
      {evaluation && (
        <div class="row toolbar">
          <p>
            {findings.mean} {findings.worst}
          </p>
          {editable && <ColumnChoice amount="weights" />}
        </div>
      )}
      {hasRun && factors.some(({ whole }) => !whole) && <OtherMethods />}
    </>
  );
}
