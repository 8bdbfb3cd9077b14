// The only module that knows the toolkit, which is archived upstream.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeTextField,
} from "@vscode/webview-ui-toolkit";
import { type ComponentChildren, h, type VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useOverview } from "./hooks";

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodeTextField(),
);

type Control = HTMLElement & { value: string; checked: boolean };

function element(tag: string, props: Record<string, unknown>, ...children: ComponentChildren[]): VNode {
  return h(tag, props, ...children) as VNode;
}

/** Shows the value anew with each design, but leaves what the user entered alone until then. */
function useControl(value: string, onChange: (value: string) => void): Record<string, unknown> {
  const ref = useRef<Control>(null);
  useLayoutEffect(() => void (ref.current && (ref.current.value = value)), [value, useOverview()]);
  return { ref, onChange: (event: Event) => onChange((event.currentTarget as Control).value) };
}

export function Button(props: { children: string; onClick(): void; primary?: boolean }): VNode {
  const appearance = props.primary ? "primary" : "secondary";
  return element("vscode-button", { appearance, onClick: props.onClick }, props.children);
}

export function Checkbox(props: { label: string; checked: boolean; onChange(checked: boolean): void }): VNode {
  const onChange = (event: Event): void => props.onChange((event.currentTarget as Control).checked);
  return element("vscode-checkbox", { checked: props.checked, onChange }, props.label);
}

export function TextField(props: { label: string; hint: string; value: string; onChange(text: string): void }): VNode {
  const control = useControl(props.value, (text) => props.onChange(text.trim()));
  return element("vscode-text-field", { ...control, title: props.hint, size: 6 }, props.label);
}

export function Dropdown(props: {
  label: string;
  hint?: string;
  value: string;
  options: [value: string, text: string][];
  onChange(value: string): void;
}): VNode {
  const { label, hint, value, options, onChange } = props;
  return (
    <div class="field" title={hint}>
      <span>{label}</span>
      {element(
        "vscode-dropdown",
        { ...useControl(value, onChange), "aria-label": label, position: "below" },
        options.map(([key, text]) => element("vscode-option", { key, value: key, selected: key === value }, text)),
      )}
    </div>
  );
}
