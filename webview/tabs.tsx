import type { VNode } from "preact";
import { useOverview, useRemembered } from "./hooks";
import { Compare } from "./views/compare";
import { Curves } from "./views/curves";
import { Errors } from "./views/errors";
import { Selection } from "./views/selection";
import { Spectrum } from "./views/spectrum";

const views = [
  { name: "Selection", View: Selection, needsRun: false },
  { name: "Curves", View: Curves, needsRun: false },
  { name: "Compare", View: Compare, needsRun: true },
  { name: "Spectrum", View: Spectrum, needsRun: true },
  { name: "Errors", View: Errors, needsRun: false },
];

export function Tabs(): VNode {
  const { hasRun, result } = useOverview();
  const [chosen, choose] = useRemembered("tab", views[0].name);
  const offered = views.filter(({ needsRun }) => hasRun || !needsRun);
  const open = offered.find(({ name }) => name === chosen) ?? offered[0];
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = offered.indexOf(open);
    const target = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    const { name } = offered[(target + offered.length) % offered.length];
    choose(name);
    document.getElementById(`tab-${name}`)?.focus();
  };
  return (
    <>
      <div role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
        {offered.map(({ name }) => (
          <button
            key={name}
            id={`tab-${name}`}
            role="tab"
            aria-selected={name === open.name}
            tabIndex={name === open.name ? 0 : -1}
            onClick={() => choose(name)}
          >
            {name}
          </button>
        ))}
      </div>
      <div role="tabpanel" aria-labelledby={`tab-${open.name}`}>
        {/* Earlier answers stay on show only while the factors are the same. */}
        <open.View key={JSON.stringify(result.factors.map(({ name, size }) => [name, size]))} />
      </div>
    </>
  );
}
