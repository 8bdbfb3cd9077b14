import { bisectCenter, range } from "d3";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Nodes } from "../../src/views/shown";
import { Slider } from "../parts";
import { keyOf, nameOf } from "../text";
import { Button } from "../toolkit";

const FRAME_MILLISECONDS = 120;

/** The node that a text names: by its label, by the beginning of its name, or as the nearest time. */
function nodeNamed(nodes: Nodes, text: string): number | undefined {
  const sought = text
    .trim()
    .replace(/(?<=\d)T(?=\d)/, " ")
    .toLowerCase();
  const all = range(nodes.size);
  const named =
    all.find((node) => String(keyOf(nodes, node)).toLowerCase() === sought) ??
    all.find((node) => nameOf(nodes, node).toLowerCase().startsWith(sought));
  const time = Date.parse(`${sought} UTC`);
  return named ?? (nodes.times && !Number.isNaN(time) ? bisectCenter(nodes.times, time) : undefined);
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
}): VNode {
  const { nodes, offered, node, ready, onChange } = props;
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
        title={
          typed?.unknown
            ? `None of the ${nodes.name} has this name.`
            : `Type one of the ${nodes.name}, and press Enter.`
        }
        value={typed?.text ?? nameOf(nodes, node)}
        onInput={(event) => setTyped({ text: event.currentTarget.value })}
        onBlur={() => setTyped(null)}
        onKeyDown={({ key }) => {
          if (key !== "Enter" || !typed) return;
          const found = nodeNamed(nodes, typed.text);
          if (found === undefined) setTyped({ ...typed, unknown: true });
          else go(placeOf(found));
        }}
      />
    </div>
  );
}
