import type { VNode } from "preact";
import { useContext, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { StudyEdit } from "../src/core/errors";
import type { PanelState } from "../src/views/protocol";
import type { Overview } from "../src/views/shown";
import { Actions } from "./controls/actions";
import { Controls } from "./controls/controls";
import { AttemptContext, ShownContext, useEditable, useOverview } from "./hooks";
import { ask, follow, host, isLive } from "./host";
import { Notices } from "./notices";
import { Link, Note } from "./parts";
import { StatusBar } from "./status";
import { Tabs } from "./tabs";
import { ThemeContext, useFollowedTheme } from "./theme";
import { Dropdown } from "./toolkit";

/** What was read. Where the file has other quantities, the first words are a menu of them. */
function Reading(): VNode | null {
  const { result, quantities } = useOverview();
  const editable = useEditable();
  const [failure, setFailure] = useState<string | null>(null);
  if (!result.read) return null;
  const { names, current } = quantities;
  if (!editable || names.length < 2) return <p class="reading">{result.read}</p>;
  const options = [...(current ? [] : [["", "Several"]]), ...names.map((name) => [name, name])] as [string, string][];
  const choose = (name: string): void =>
    void ask({ kind: "quantity", name }).then(
      (edits) => host.edit(edits as StudyEdit[]),
      (error: Error) => setFailure(error.message),
    );
  return (
    <div class="row reading">
      <Dropdown
        label="Quantity"
        hint="Which of the file's quantities is the signal."
        value={current ?? ""}
        options={options}
        onChange={choose}
      />
      <span>{failure ?? result.read}</span>
    </div>
  );
}

function Answer(): VNode {
  const { headline, howTested, notices, findings } = useOverview();
  const [unfolded, setUnfolded] = useState(false);
  const editable = useEditable();
  const { readings } = useContext(ShownContext);
  // Beside readings from the field, the faults of the test on the past would be taken for theirs.
  const relevant = notices.filter(({ code }) => !readings || code !== "suspect-readings");
  const [answer, ...error] = headline.split(/(?<=\.) /);
  return (
    <div class={unfolded ? undefined : "folded"}>
      <h1>
        <strong>{answer}</strong> {error.join(" ")}
      </h1>
      <div class="further">
        <Reading />
        <Note>{howTested}</Note>
      </div>
      {isLive && findings.money && <p>{findings.money}</p>}
      {/* A report's summary lists them as its risks. */}
      {(isLive || readings) && <Notices notices={relevant} editable={editable} brief />}
      {editable && <Controls />}
      <span class="narrow">
        <Link onClick={() => setUnfolded(!unfolded)}>{unfolded ? "Fewer Details" : "Details and Settings"}</Link>
      </span>
    </div>
  );
}

/** Nodes that have not changed stay the same objects, so that what was drawn of them is kept. */
function sharingNodes(overview: Overview, old?: Overview | null): Overview {
  const factors = overview.factors.map((factor, f) => {
    const nodes = old?.factors[f]?.nodes;
    return nodes?.digest === factor.nodes.digest ? { ...factor, nodes } : factor;
  });
  return { ...overview, factors };
}

function Page({ state }: { state: PanelState }): VNode {
  const { title, status, overview, readings, attempt, hasStudy, opening } = state;
  const shown = useMemo(() => ({ overview, readings }), [overview, readings]);
  const isStuck = !!status && status.type !== "progress";
  // Once the data is on show it stays, while a question's answer or a mended study is tried.
  const [opened] = useState({ data: false });
  opened.data ||= status?.type === "question" || status?.type === "failure";
  const hasTabs = !!overview || opened.data || !isLive;
  // Progress messages must not redraw the charts.
  const results = useMemo(
    () => (
      <main>
        {overview && <Answer />}
        {hasTabs && <Tabs opening={opening} />}
      </main>
    ),
    [shown, hasTabs, opening],
  );
  return (
    <ShownContext.Provider value={shown}>
      <AttemptContext.Provider value={attempt}>
        <header>
          <Note>{overview && isStuck ? `${title}: the last design that finished` : title}</Note>
          {isLive && (hasStudy || overview) && <Actions state={state} />}
        </header>
        {status && <StatusBar status={status} />}
        {results}
      </AttemptContext.Provider>
    </ShownContext.Provider>
  );
}

export function App(): VNode {
  const [state, setState] = useState<Partial<PanelState>>({});
  useLayoutEffect(() => {
    follow((change) => {
      if (change.title) document.title = change.title;
      setState((old) => ({
        ...old,
        ...change,
        ...(change.overview && { overview: sharingNodes(change.overview, old.overview) }),
      }));
    });
  }, []);
  // Changes can arrive before the whole state does.
  const isWhole = "source" in state && "overview" in state && "canUndo" in state;
  return (
    <ThemeContext.Provider value={useFollowedTheme()}>
      {isWhole && <Page state={state as PanelState} />}
    </ThemeContext.Provider>
  );
}
