import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Command, Overview, ToView } from "../src/views/protocol";
import { Actions, Controls } from "./controls";
import { OverviewContext, useEditable, useOverview } from "./hooks";
import { host } from "./host";
import { Note } from "./parts";
import { Tabs } from "./tabs";
import { Button } from "./toolkit";

type Status = (ToView & { type: "progress" | "failure" | "cancelled" }) | null;

function StatusBar({ status }: { status: NonNullable<Status> }): VNode {
  const command = (name: Command) => () => host.post({ type: "command", command: name });
  if (status.type === "failure") {
    return (
      <div class="status failure" role="alert">
        <span>{status.message}</span>
        {status.hasPlace && <Button onClick={command("showFailure")}>Show the Place</Button>}
        <Button onClick={command("run")}>Run Again</Button>
      </div>
    );
  }
  return status.type === "progress" ? (
    <div class="status progress" role="status">
      <span>{status.stage}…</span>
      <Button onClick={() => host.post({ type: "cancel" })}>Cancel</Button>
    </div>
  ) : (
    <div class="status" role="status">
      <span>Cancelled.</span>
      <Button onClick={command("run")}>Run Again</Button>
    </div>
  );
}

function Results(): VNode {
  const { headline, study, result } = useOverview();
  return (
    <>
      <h1>{headline}</h1>
      {result.warnings.length > 0 && (
        <ul class="warnings" aria-label="Warnings">
          {result.warnings.map((warning) => (
            <li key={warning}>{warning}</li>
          ))}
        </ul>
      )}
      {[study.description, ...result.choices].map((text) => text && <Note key={text}>{text}</Note>)}
      {useEditable() && <Controls />}
      <Tabs />
    </>
  );
}

export function App(): VNode {
  const [title, setTitle] = useState("");
  const [overview, setOverview] = useState<Overview | null>(null);
  const [status, setStatus] = useState<Status>(null);
  useLayoutEffect(() => {
    host.listen((message) => {
      if (message.type === "source") {
        host.remember("source", message.source);
        setTitle((document.title = message.title));
      } else if (message.type === "overview") {
        setOverview(message.overview);
        setStatus(null);
      } else if (message.type === "progress" || message.type === "failure" || message.type === "cancelled") {
        setStatus(message);
      }
    });
    host.post({ type: "ready" });
  }, []);
  // Progress messages must not redraw the charts.
  const results = useMemo(() => overview && <Results />, [overview]);
  const outdated = overview && status && status.type !== "progress";
  return (
    <OverviewContext.Provider value={overview}>
      {status && <StatusBar status={status} />}
      <header>
        <Note>{outdated ? `${title}: the last design that finished` : title}</Note>
        {overview && host.live && <Actions />}
      </header>
      <main>{results}</main>
    </OverviewContext.Provider>
  );
}
