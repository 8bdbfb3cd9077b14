import { bisectCenter, range } from "d3";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Nodes } from "../../src/views/shown";
import { Slider } from "../parts";
import { keyOf, nameOf } from "../text";
import { Button } from "../toolkit";

const FRAME_MILLISECONDS = 120;

const timeOf = (text: string): number => Date.parse(`${text} UTC`);

/** The node that a text names: by its label, by the beginning of its name, or as the nearest time within their span. */
function nodeNamed(nodes: Nodes, sought: string): number | undefined {
  const all = range(nodes.size);
  const named =
    all.find((node) => String(keyOf(nodes, node)).toLowerCase() === sought) ??
    all.find((node) => nameOf(nodes, node).toLowerCase().startsWith(sought));
  const [time, { times }] = [timeOf(sought), nodes];
  return (
    named ?? (times && time >= times[0] && time <= times[times.length - 1] ? bisectCenter(times, time) : undefined)
  );
}

/** Moves through a factor's nodes: by a slider, by playing them, or by typing one's name. */
export function Transport(props: {
  nodes: Nodes;
  /** The nodes that can be shown; null for all. */
  offered: number[] | null;
  node: number;
  /** Whether the picture has caught up, so that playing may go on. */
  ready?: boolean;
  onChange(node: number): void;
  /** Resolves to whether it could show a time before the first. */
  onEarlier?(time: number): Promise<boolean>;
}): VNode {
  const { nodes, offered, node, ready, onChange, onEarlier } = props;
  const [playing, setPlaying] = useState(false);
  const [typed, setTyped] = useState<{ text: string; unknown?: boolean } | null>(null);
  const count = offered?.length ?? nodes.size;
  const placeOf = (wanted: number): number => (offered ? bisectCenter(offered, wanted) : wanted);
  const go = (place: number): void => {
    setTyped(null);
    onChange(offered?.[place] ?? place);
  };
  useEffect(() => {
    const timer = playing && ready ? setTimeout(() => go((placeOf(node) + 1) % count), FRAME_MILLISECONDS) : undefined;
    return () => clearTimeout(timer);
  }, [playing, ready, node]);
  return (
    <div class="transport">
      {ready !== undefined && <Button onClick={() => setPlaying(!playing)}>{playing ? "Pause" : "Play"}</Button>}
      <Slider label={nodes.name} text={nameOf(nodes, node)} value={placeOf(node)} max={count - 1} onChange={go} />
      <input
        type="search"
        aria-label={`Go to ${nodes.name}`}
        aria-invalid={typed?.unknown}
        title={`Type one of the ${nodes.name}, and press Enter.`}
        value={typed?.text ?? nameOf(nodes, node)}
        onInput={(event) => setTyped({ text: event.currentTarget.value })}
        onBlur={() => setTyped(null)}
        onKeyDown={async ({ key }) => {
          if (key !== "Enter" || !typed) return;
          const sought = typed.text
            .trim()
            .replace(/(?<=\d)T(?=\d)/, " ")
            .toLowerCase();
          const found = nodeNamed(nodes, sought);
          if (found !== undefined) return go(placeOf(found));
          const isShown = nodes.times && timeOf(sought) < nodes.times[0] && (await onEarlier?.(timeOf(sought)));
          if (!isShown) setTyped({ ...typed, unknown: true });
        }}
      />
      {typed?.unknown && (
        <span class="refusal" role="alert">
          There is none of that name{nodes.times && ` from ${nameOf(nodes, 0)} to ${nameOf(nodes, nodes.size - 1)}`}.
        </span>
      )}
    </div>
  );
}
