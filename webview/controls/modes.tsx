import type { VNode } from "preact";
import type { Answers } from "../../src/views/shown";
import { useEditable, useOverview } from "../hooks";
import { ask, host } from "../host";
import { Link } from "../parts";
import { Checkbox } from "../toolkit";

/** The sensors that "Add Sensors" begins with. */
const FIRST_ADDED = 3;

/** Turns the study to another question: sensors that move, or sensors at new places. */
export function Modes(): VNode | null {
  const { schedule, canAdd, result } = useOverview();
  if (!useEditable()) return null;
  const add = async (): Promise<void> =>
    host.edit((await ask({ kind: "addSensors", count: FIRST_ADDED })) as Answers["addSensors"]);
  return (
    <div class="row">
      {schedule?.toggle && (
        <Checkbox
          label="Sensors can move"
          checked={!!schedule.panels}
          onChange={() => host.edit(schedule.toggle ?? [])}
        />
      )}
      {canAdd && !result.added && <Link onClick={add}>Add Sensors</Link>}
    </div>
  );
}
