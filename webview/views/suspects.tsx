import type { VNode } from "preact";
import type { FieldView, SuspectView } from "../../src/views/shown";
import { host, isLive } from "../host";
import { Notices } from "../notices";
import { Link } from "../parts";

/** What looked wrong in field readings, and their exports. */
export function Findings({ field, onShow }: { field: FieldView; onShow(suspect: SuspectView): void }): VNode {
  const { suspects, notices, check } = field;
  return (
    <section class="scroll" aria-label="Findings">
      <div class="row">
        <h3>{suspects.length ? "Suspect readings" : "No reading looks suspect"}</h3>
        {isLive && <Link onClick={() => host.exportReadings("table")}>Export Values</Link>}
        {isLive && <Link onClick={() => host.exportReadings("report")}>Export Report</Link>}
      </div>
      {check && <p class={check.holds === null ? "note" : check.holds ? undefined : "failure"}>{check.text}</p>}
      <ul class="notices suspects">
        {suspects.map((suspect, i) => (
          <li key={i}>
            <span>{suspect.text}</span>
            <Link onClick={() => onShow(suspect)}>Show</Link>
          </li>
        ))}
      </ul>
      <Notices notices={notices} editable={false} />
    </section>
  );
}
