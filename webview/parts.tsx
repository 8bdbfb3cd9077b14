import type { ComponentChildren, VNode } from "preact";
import type { Reply } from "./hooks";
import { glossary } from "./text";

export type TermName = keyof typeof glossary;

export function Term({ name, children }: { name: TermName; children?: string }): VNode {
  return (
    <span class="term" tabIndex={0} aria-description={glossary[name]} data-meaning={glossary[name]}>
      {children ?? name}
    </span>
  );
}

export function Note({ children }: { children: ComponentChildren }): VNode {
  return <p class="note">{children}</p>;
}

/** Shows an answer, dimmed while a newer one is on its way. */
export function Await<T>(props: { reply: Reply<T>; children(answer: T): ComponentChildren }): VNode {
  const { answer, pending, failure } = props.reply;
  return (
    <div aria-busy={pending}>
      {answer ? props.children(answer) : <Note>{failure ?? (pending ? "Computing…" : "")}</Note>}
    </div>
  );
}

export function Slider(props: {
  label: string;
  text: string;
  value: number;
  min?: number;
  max: number;
  onChange(value: number): void;
}): VNode {
  const { label, text, value, min = 0, max, onChange } = props;
  return (
    <label class="field slider">
      <span>
        {label}: {text}
      </span>
      <input type="range" {...{ min, max, value }} onInput={(event) => onChange(event.currentTarget.valueAsNumber)} />
    </label>
  );
}

/** A list of named figures. Those that are absent are left out. */
export function Figures({ items }: { items: [TermName, string][] }): VNode {
  return (
    <dl class="figures">
      {items
        .filter(([, text]) => text !== "–")
        .map(([name, text]) => (
          <div key={name}>
            <dt>
              <Term name={name} />
            </dt>
            <dd>{text}</dd>
          </div>
        ))}
    </dl>
  );
}

/** How far a list of alternatives has come. */
export function Remaining({ rows }: { rows: { total: number }[] }): VNode | null {
  const [{ total }] = rows;
  return rows.length < total ? <Note>{`Computing ${rows.length + 1} of ${total}…`}</Note> : null;
}
