import type { VNode } from "preact";
import type { PanelState } from "../../src/views/protocol";
import type { Command } from "../../src/views/shown";
import { host } from "../host";
import { Link } from "../parts";
import { Button } from "../toolkit";

const more: [Command, string][] = [
  ["reconstruct", "Reconstruct from Readings"],
  ["estimate", "Estimate Gaps or Other Places"],
  ["exportReport", "Export Report"],
  ["exportNodes", "Export Picks as CSV"],
  ["exportPlaces", "Export Picks as GeoJSON"],
  ["exportReconstruction", "Export Reconstruction"],
  ["exportUncertainty", "Export Uncertainty"],
  ["exportChance", "Export Chances"],
  ["exportGraphs", "Export Graphs"],
  ["saveDesign", "Save Design"],
];

export function Actions({ state: { overview, hasStudy, canUndo, canRedo } }: { state: PanelState }): VNode {
  return (
    <div class="row">
      {hasStudy && (
        <>
          <Link disabled={!canUndo} onClick={() => host.undo()}>
            Undo
          </Link>
          <Link disabled={!canRedo} onClick={() => host.redo()}>
            Redo
          </Link>
          <Link onClick={() => host.openStudy()}>Open Study</Link>
        </>
      )}
      {overview && (
        <>
          <Button primary onClick={() => host.command("exportPlan")}>
            Export Sampling Plan
          </Button>
          <button class="link" popovertarget="more">
            More…
          </button>
          <div id="more" popover="auto">
            {more
              .filter(([command]) => overview.commands.includes(command))
              .map(([command, text]) => (
                <button key={command} class="link" popovertarget="more" onClick={() => host.command(command)}>
                  {text}
                </button>
              ))}
          </div>
        </>
      )}
    </div>
  );
}
