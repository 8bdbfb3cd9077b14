import type { VNode } from "preact";
import type { Answers, Labelled, ScheduleView } from "../../src/views/shown";
import { NumberField } from "../controls/numbers";
import { useAnswer, useEditable, useErrors, useOverview, useRows } from "../hooks";
import { host } from "../host";
import { Await } from "../parts";
import { amount, figure, nameOf, percent } from "../text";
import { Checkbox } from "../toolkit";
import { Alternatives } from "./alternatives";
import { ScheduleChart } from "./schedule-chart";

/** What moving sensors gain beside each other way of spending as many readings. */
function Savings({ rows }: { rows: Answers["alternative"][] }): VNode | null {
  const { unit, errorsOf } = useErrors();
  const errorOf = (role: string): number | null | undefined =>
    errorsOf(rows.find((row) => row.role === role)?.result)?.rmseAll;
  const moving = errorOf("moving");
  if (!moving) return null;
  const beside = (role: string, name: string): string[] => {
    const other = errorOf(role);
    return other
      ? [
          `${percent(+Math.abs(1 - moving / other).toFixed(2))} ${moving <= other ? "less" : "more"} than ${name} (${amount(other, unit)})`,
        ]
      : [];
  };
  const parts = [...beside("fixed", "fixed sensors"), ...beside("seldom", "measuring less often")];
  const equal = rows.find((row) => row.role === "equal");
  return (
    <p class="finding">
      With the same number of readings, sensors that move have an error of {amount(moving, unit)}
      {parts.length > 0 && `: ${parts.join(", and ")}`}.
      {equal?.result && ` ${equal.label} would do as well as the fixed ones.`}
    </p>
  );
}

function span(nodes: Labelled): string {
  const ends = nodes.labels ? ` from ${nameOf(nodes, 0)} to ${nameOf(nodes, nodes.size - 1)}` : "";
  return `${figure(nodes.size)} ${nodes.name}${ends}`;
}

function Horizon({ plan }: { plan: Answers["steps"] | null }): VNode {
  const { result, factors, schedule } = useOverview();
  const { time, panels, canPlanAhead } = schedule as ScheduleView;
  const { horizon, evaluation } = result;
  const tested = factors[time].nodes;
  const setHorizon = (steps?: number | string): void =>
    void host.edit([{ key: ["horizon"], value: steps && { steps } }]);
  const staying = panels?.[0].filter((node) => panels.every((panel) => panel.includes(node))).length;
  return (
    <>
      {useEditable() && canPlanAhead && (
        <div class="row toolbar">
          <Checkbox
            label="Plan for the future"
            checked={!!horizon}
            onChange={(on) => setHorizon(on ? tested.size : undefined)}
          />
          {horizon && (
            <NumberField
              label="Ahead"
              hint="Horizon: the steps after the data's end that the plan covers."
              after={tested.name}
              value={horizon.steps}
              whole
              onEnter={setHorizon}
            />
          )}
        </div>
      )}
      <p>
        {plan && `The plan covers the ${span(plan.steps)}.`}
        {horizon?.samples !== undefined &&
          ` It takes ${figure(horizon.samples)} readings${horizon.cost ? `, at a cost of ${figure(horizon.cost)}` : ""}.`}
        {panels &&
          ` ${panels.length} groups of ${figure(panels[0].length)} take turns${staying ? `, and ${figure(staying)} of each stay in place` : ""}.`}
        {horizon && evaluation && ` Every error in this panel comes from a test on the past: the ${span(tested)}.`}
      </p>
    </>
  );
}

/** The same readings, spent in other ways. Where the design's own sensors stay, it draws how they would move. */
function OtherSchedules({ plan }: { plan: Answers["steps"] | null }): VNode {
  const { factors, schedule } = useOverview();
  const { place, panels } = schedule as ScheduleView;
  return (
    <Await growing reply={useRows((index) => ({ kind: "alternative", among: "schedules", index }))}>
      {(rows) => {
        const moving = rows.find(({ role }) => role === "moving")?.result?.rotation;
        return (
          <>
            <Savings rows={rows} />
            <Alternatives
              label="Schedules"
              rows={rows}
              names={["Values measured", "Error over all values", "Typical error"]}
            />
            {!panels && moving && plan?.picked.length === plan?.steps.size && plan && (
              <ScheduleChart
                title="If the sensors moved"
                nodes={factors[place].nodes}
                panels={moving.panels}
                plan={plan}
              />
            )}
          </>
        );
      }}
    </Await>
  );
}

export function Schedule(): VNode {
  const { factors, schedule } = useOverview();
  const { time, place, panels, toggle } = schedule as ScheduleView;
  const { nodes, picked } = factors[place];
  const plan = useAnswer({ kind: "steps", factor: time });
  return (
    <>
      <Horizon plan={plan.answer} />
      {toggle && <OtherSchedules plan={plan.answer} />}
      <Await reply={plan}>
        {(steps) =>
          // The same places at every step would be one solid block.
          (panels || !factors[time].whole) && (
            <ScheduleChart title={`Schedule of ${nodes.name}`} nodes={nodes} panels={panels ?? [picked]} plan={steps} />
          )
        }
      </Await>
    </>
  );
}
