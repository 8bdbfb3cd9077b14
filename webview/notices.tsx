import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Fix, Notice } from "../src/core/errors";
import { host, isLive } from "./host";
import { Link } from "./parts";

/** A button for each fix that is an edit of the study. */
export function Remedies({ fixes }: { fixes: Fix[] }): VNode {
  const edits = fixes.filter((fix) => "edits" in fix);
  return (
    <>
      {edits.map(({ title, edits }) => (
        <Link key={title} onClick={() => host.edit(edits)}>
          {title}
        </Link>
      ))}
    </>
  );
}

/** With `brief`, one line stands for them all until it is opened, so that the map stays on the first screen. */
export function Notices(props: { notices: Notice[]; editable: boolean; brief?: boolean }): VNode | null {
  const { notices, editable, brief } = props;
  const [open, setOpen] = useState(false);
  if (!notices.length) return null;
  const shut = brief && !open;
  return (
    <ul class={shut && !notices[0].serious ? "notices shut" : "notices"} aria-label="Notices">
      {notices.slice(0, shut ? 1 : undefined).map(({ text, remedies = [] }, i) => (
        <li key={text}>
          <span title={shut ? text : undefined}>{text}</span>
          {editable && isLive && <Remedies fixes={remedies.slice(0, shut ? 1 : undefined)} />}
          {brief && !i && (
            <Link onClick={() => setOpen(!open)}>
              {open ? "Less" : notices.length > 1 ? `${notices.length - 1} more` : "More"}
            </Link>
          )}
        </li>
      ))}
    </ul>
  );
}
