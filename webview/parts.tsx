import type { ComponentChildren, VNode } from "preact";
import { useId } from "preact/hooks";
import type { Reply } from "./hooks";
import { glossary } from "./text";

export type TermName = keyof typeof glossary;

/** Plain words, whose meaning shows beside them. As a popover it is above everything, and no table can clip it. */
export function Term(props: { name?: TermName; meaning?: string; children?: string }): VNode {
  const { name, meaning = name && glossary[name], children = name } = props;
  const id = useId();
  const show = ({ currentTarget }: Event): void => {
    const tip = document.getElementById(id) as HTMLElement;
    const { left, top, bottom } = (currentTarget as HTMLElement).getBoundingClientRect();
    tip.togglePopover(true);
    tip.style.left = `${Math.max(4, Math.min(left, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${top > tip.offsetHeight + 8 ? top - tip.offsetHeight - 4 : bottom + 4}px`;
  };
  const hide = (): void => void document.getElementById(id)?.togglePopover(false);
  return (
    <>
      <span
        class="term"
        tabIndex={0}
        aria-describedby={id}
        onPointerEnter={show}
        onFocus={show}
        onPointerLeave={hide}
        onBlur={hide}
      >
        {children}
      </span>
      <span id={id} class="tip" role="tooltip" popover="manual">
        {meaning}
      </span>
    </>
  );
}

export function Note({ children }: { children: ComponentChildren }): VNode {
  return <p class="note">{children}</p>;
}

export function Link(props: { children: string; label?: string; disabled?: boolean; onClick(): unknown }): VNode {
  const { children, label, disabled, onClick } = props;
  return (
    <button
      class="link"
      aria-label={label}
      disabled={disabled}
      onClick={(event) => {
        event.stopPropagation();
        onClick();
      }}
    >
      {children}
    </button>
  );
}

/** Shows an answer, dimmed while a newer one is on its way, unless it is a list that is `growing`. */
export function Await<T>(props: { reply: Reply<T>; growing?: boolean; children(answer: T): ComponentChildren }): VNode {
  const { answer, pending, failure } = props.reply;
  return (
    <div aria-busy={pending} class={props.growing ? "undimmed" : undefined}>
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
    <input
      type="range"
      aria-label={label}
      aria-valuetext={text}
      title={`${label}: ${text}`}
      {...{ min, max, value }}
      onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
    />
  );
}

/** A choice among a few, all in sight. */
export function Switch<T extends string>(props: {
  label: string;
  value: T;
  options: [value: T, text: string][];
  onChange(value: T): void;
}): VNode {
  return (
    <div class="switch" role="group" aria-label={props.label}>
      {props.options.map(([value, text]) => (
        <button key={value} aria-pressed={value === props.value} onClick={() => props.onChange(value)}>
          {text}
        </button>
      ))}
    </div>
  );
}

/** A list of named figures. Those that are absent are left out. */
export function Figures({ items }: { items: [name: TermName | VNode, text: string][] }): VNode {
  return (
    <dl class="figures">
      {items
        .filter(([, text]) => text !== "–")
        .map(([name, text], i) => (
          <div key={i}>
            <dt>{typeof name === "string" ? <Term name={name} /> : name}</dt>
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
