import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { PanelState } from "../src/views/protocol";
import { offeredViews, type ViewName } from "../src/views/viewpoint";
import { ShownContext, useRemembered } from "./hooks";
import { isLive, memory, remember } from "./host";
import { Compare } from "./views/compare";
import { Data } from "./views/data";
import { Health } from "./views/health";
import { HowMany } from "./views/how-many";
import { Potentials } from "./views/potential";
import { Reconstruction } from "./views/reconstruction";
import { Schedule } from "./views/schedule";
import { Selection } from "./views/selection";
import { Spectrum } from "./views/spectrum";
import { Summary } from "./views/summary";

const views: Record<ViewName, () => VNode> = {
  Summary,
  Selection,
  Reconstruction,
  "How many?": HowMany,
  Schedule,
  Compare,
  "Frame potential": Potentials,
  Spectrum,
  Health,
  Data,
};

export function Tabs({ opening }: Pick<PanelState, "opening">): VNode {
  const { overview, readings } = useContext(ShownContext);
  // New readings open on their reconstruction.
  if (readings && readings.serial !== memory.readings) {
    remember("readings", readings.serial);
    remember("tab", "Reconstruction");
    remember("field", "readings");
  }
  if (opening && opening.serial !== memory.opening) {
    remember("opening", opening.serial);
    remember("tab", opening.view);
  }
  const [chosen, choose] = useRemembered<ViewName | null>("tab", null);
  const offered: ViewName[] = overview ? offeredViews(overview, readings, isLive) : [isLive ? "Data" : "Health"];
  const open = chosen && offered.includes(chosen) ? chosen : offered[0];
  const View = views[open];
  const idOf = (name: ViewName): string => `tab-${offered.indexOf(name)}`;
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = offered.indexOf(open);
    const target = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    const name = offered[(target + offered.length) % offered.length];
    choose(name);
    document.getElementById(idOf(name))?.focus();
  };
  // Earlier answers stay on show only while the factors are the same.
  const factors = open === "Data" ? "" : overview?.factors.map(({ nodes }) => nodes.digest).join();
  return (
    <>
      <nav>
        <div role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
          {offered.map((name) => (
            <button
              key={name}
              id={idOf(name)}
              role="tab"
              aria-selected={name === open}
              tabIndex={name === open ? 0 : -1}
              onClick={() => choose(name)}
            >
              {name}
            </button>
          ))}
        </div>
      </nav>
      <div role="tabpanel" aria-labelledby={idOf(open)}>
        <View key={factors} />
      </div>
    </>
  );
}
