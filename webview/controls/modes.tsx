import type { VNode } from "preact";
import type { Answers } from "../../src/views/shown";
import { useOverview } from "../hooks";
import { ask, editAndShow, host } from "../host";
import { Link } from "../parts";
import { Checkbox } from "../toolkit";

/** The sensors that "Add Sensors" begins with. */
const FIRST_ADDED = 3;

/** Turns the study to another question: sensors that move, sensors at new places, or the paper's own method. */
export function Modes(): VNode {
  const { schedule, canAdd, result, paper } = useOverview();
  const add = async (): Promise<void> =>
    host.edit((await ask({ kind: "addSensors", count: FIRST_ADDED })) as Answers["addSensors"]);
  return (
    <div class="row modes">
      {schedule?.toggle && (
        <Checkbox
          label="Sensors can move"
          checked={!!schedule.panels}
          onChange={() => host.edit(schedule.toggle ?? [])}
        />
      )}
      {canAdd && !result.added && <Link onClick={add}>Add Sensors</Link>}
      {paper && <Link onClick={() => editAndShow(paper, "Frame potential")}>Paper's Method</Link>}
    </div>
  );
}
