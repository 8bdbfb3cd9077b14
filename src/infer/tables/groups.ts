import { median } from "../../core/linalg/matrix";
import type { SignalSpec } from "../../dataset/data-schema";
import { nodeOf } from "../../dataset/layouts/wide";
import type { Column } from "../columns/profile";
import { type Ask, pickQuantity } from "../question";
import { says } from "../words";
import { areUnlike } from "./quantity";

const MOST_CHANNELS = 12;
type Keys = Pick<SignalSpec, "layout" | "channels" | "values">;

/** The ways to cut a heading in two, as the part that may name a channel. */
function affixesOf(name: string): { channel: string; atEnd: boolean }[] {
  const joints = [
    ...name.slice(0, 120).matchAll(/[\s_.:|/,-]+|(?<=[a-z\d])(?=[XYZ]$)|(?<=\d)(?=[xyz]$)|(?<=^[xyzXYZ])(?=\d)/g),
  ];
  return joints
    .flatMap(({ index, 0: joint }) => [
      { channel: name.slice(index + joint.length), atEnd: true },
      { channel: name.slice(0, index), atEnd: false },
    ])
    .filter(({ channel }) => /^\p{L}/u.test(channel));
}

/** Channels that several nodes all have, each with its columns: x, y and z, or quantities unlike each other. */
function channelsAmong(columns: Column[]): Map<string, Column[]> | null {
  for (const atEnd of [true, false]) {
    const groups = new Map<string, Column[]>();
    for (const column of columns) {
      for (const { channel } of affixesOf(column.name).filter((affix) => affix.atEnd === atEnd)) {
        if (nodeOf(column.name, channel, atEnd) !== null) groups.set(channel, [...(groups.get(channel) ?? []), column]);
      }
    }
    const nodesOf = (channel: string, own: Column[]): string =>
      String(own.map(({ name }) => nodeOf(name, channel, atEnd)).sort());
    const bySet = new Map<string, [string, Column[]][]>();
    for (const [channel, own] of groups)
      if (own.length > 1)
        bySet.set(nodesOf(channel, own), [...(bySet.get(nodesOf(channel, own)) ?? []), [channel, own]]);
    const covered = (list: [string, Column[]][]): number => list.length * list[0][1].length;
    const [best] = [...bySet.values()]
      .filter(({ length }) => length > 1 && length <= MOST_CHANNELS)
      .sort((a, b) => covered(b) - covered(a));
    if (!best || covered(best) < 0.6 * columns.length) continue;
    const kinds = best.map(([, own]) => `${own[0].unit} ${own.some(({ kind }) => kind === "number")}`);
    const middles = best.map(([, own]) => own.flatMap(({ numbers }) => (numbers.length ? median(numbers) : [])));
    // Where the units differ from node to node, the parts are the other way round.
    const isEven = best.every(([, own]) =>
      own.every(({ unit, kind }) => unit === own[0].unit && (kind === "text") === (own[0].kind === "text")),
    );
    const isFlagged = best.some(([channel]) => says({ words: channel.toLowerCase() }, "flag"));
    if (
      isEven &&
      (isSpace(best.map(([channel]) => channel)) || isFlagged || new Set(kinds).size > 1 || areUnlike(middles))
    )
      return new Map(best);
  }
  return null;
}

const isSpace = (channels: string[]): boolean =>
  ["x", "y"].every((axis) => channels.some((channel) => channel.toLowerCase() === axis));

/** The keys for a table with a column per node and channel, if it is one. */
export async function groupedKeys(columns: Column[], ask: Ask): Promise<Keys | null> {
  const groups = channelsAmong(columns);
  if (!groups) return null;
  const names = [...groups]
    .filter(
      ([channel, own]) => own.some(({ kind }) => kind === "number") && !says({ words: channel.toLowerCase() }, "flag"),
    )
    .map(([channel]) => channel);
  if (!names.length) return null;
  if (isSpace(names)) return { layout: "grouped", channels: names.filter((name) => /^[xyz]$/i.test(name)).sort() };
  const each = names.map((label) => ({ label, detail: groups.get(label)?.[0].unit ?? undefined, channels: [label] }));
  const all = { label: "All of them, as channels", detail: undefined, channels: names };
  return {
    layout: "grouped",
    channels: (await pickQuantity(ask, "Each node has several quantities. Which is the signal?", each, all)).channels,
  };
}
