import type { VNode } from "preact";
import type { Status } from "../src/views/protocol";
import { host } from "./host";
import { Remedies } from "./notices";
import { Button } from "./toolkit";

export function StatusBar({ status }: { status: Status }): VNode {
  const again = <Button onClick={() => host.run()}>Run Again</Button>;
  switch (status.type) {
    case "failure":
      return (
        <div class="status failure" role="alert">
          <span>{status.message}</span>
          <Remedies fixes={status.fixes} />
          {status.hasPlace && <Button onClick={() => host.showFailure()}>Show the Place</Button>}
          {again}
        </div>
      );
    case "progress":
      return (
        <div class="status progress" role="status">
          <span>
            {status.stage}…{status.share !== null && ` ${Math.round(100 * status.share)}%`}
          </span>
          {status.share !== null && <progress value={status.share} />}
          <Button onClick={() => host.cancel()}>Cancel</Button>
        </div>
      );
    case "question":
      return (
        <div class="question" role="group" aria-label="Question">
          <h2>{status.question.title}</h2>
          <div>
            {status.question.options.map(({ label, detail }, index) => (
              <button key={index} onClick={() => host.choose(index)}>
                <strong>{label}</strong> <span>{detail}</span>
              </button>
            ))}
          </div>
        </div>
      );
    case "cancelled":
      return (
        <div class="status" role="status">
          <span>Cancelled.</span>
          {again}
        </div>
      );
  }
}
