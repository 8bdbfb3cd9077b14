import { InputError, type KeyPath } from "../../core/errors";
import type { Axis } from "../../core/graph/axis";
import { DAY } from "../../core/steps";
import { ascending, emptyNodes, entryCount, entryOf, range, type Tensor } from "../../core/tensor";
import { timeReadings } from "../../time/stamps";
import type { Discard } from "../data-schema";
import type { Dataset, FactorData } from "../dataset";
import { listed, matchLabels } from "../labels";

/** A period of `signal.discard`, found in the data. */
export interface DiscardedPeriod {
  /** The sensor's node in each factor but that of time. */
  nodes: number[];
  /** Null for all. */
  channel: number | null;
  /** The first and the last step. A period outside the record ends before it begins. */
  from: number;
  to: number;
}

/** What a study calls a node. */
export function nodeKey({ labels }: Pick<Axis, "labels">, node: number): string | number {
  return labels?.[node] ?? node;
}

/** A node by its label or, failing that, its index; -1 where there is none. */
function nodeOf({ labels, size }: Axis, given: string | number): number {
  const exact = labels?.indexOf(String(given)) ?? -1;
  const [labelled] = labels && exact < 0 ? matchLabels([String(given)], labels) : [exact];
  const isIndex = labels ? typeof given === "number" : /^\d+$/.test(String(given));
  return labelled < 0 && isIndex && +given < size ? +given : labelled;
}

function stepOf(axis: Axis, given: string | number, end: "from" | "to", key: KeyPath): number {
  const step = nodeOf(axis, given);
  if (step >= 0) return step;
  const { name, times, size } = axis;
  const readings = times ? timeReadings([String(given)]).map(([time]) => time) : [];
  if (!times || new Set(readings).size !== 1) {
    const reason = `"${given}" is not one of the ${name}. Use a step such as ${JSON.stringify(nodeKey(axis, 0))}${times ? ", or a time written as YYYY-MM-DD HH:MM" : ""}.`;
    throw new InputError(reason, { key: [...key, end] });
  }
  // A period that ends on a date includes that day.
  const last = readings[0] + (/^\d{4}-\d\d-\d\d$/.test(String(given)) ? DAY - 1 : 0);
  if (end === "to") return times.findLastIndex((time) => time <= last);
  return times[size - 1] < readings[0] ? size : times.findIndex((time) => time >= readings[0]);
}

export function discardedPeriods(discard: Discard[], factors: Axis[], channels: string[] | null): DiscardedPeriod[] {
  const time = factors.find(({ role }) => role === "time");
  const others = factors.filter((factor) => factor !== time);
  return discard.map((period, at) => {
    const key = ["signal", "discard", at];
    const fail = (reason: string, own: KeyPath = key): never => {
      throw new InputError(reason, { key: own }, [{ title: "Remove this period", edits: [{ key }] }]);
    };
    if (!time) return fail('"discard" needs a factor of time. Remove it, or give that factor a path.');
    const given = [period.node].flat();
    if (given.length !== others.length)
      fail(`"node" needs a node for each factor beside time: [${others.map(({ name }) => name).join(", ")}].`, [
        ...key,
        "node",
      ]);
    const nodes = others.map((axis, f) => {
      const node = nodeOf(axis, given[f]);
      const reason = `${axis.name} has no node "${given[f]}". Use one such as ${JSON.stringify(nodeKey(axis, 0))}.`;
      return node < 0 ? fail(reason, [...key, "node"]) : node;
    });
    const channel = period.channel === undefined ? null : (channels?.indexOf(period.channel) ?? -1);
    if (channel === -1)
      fail(`there is no channel "${period.channel}". ${channels ? `Use one of: ${listed(channels)}` : "Remove it"}.`, [
        ...key,
        "channel",
      ]);
    const from = period.from === undefined ? 0 : stepOf(time, period.from, "from", key);
    const to = period.to === undefined ? time.size - 1 : stepOf(time, period.to, "to", key);
    if (from > to + 1) fail(`this period ends at ${period.to}, before it begins. Swap "from" and "to".`);
    return { nodes, channel, from, to };
  });
}

/** The data set with gaps in the discarded periods. A sensor that is left without any value cannot be picked. */
export function withoutDiscarded({ factors, signal }: Dataset<Tensor>, discard: Discard[]): Dataset<Tensor> {
  if (!signal || !discard.length) return { factors, signal };
  const { shape, data } = signal.values;
  const time = factors.findIndex(({ role }) => role === "time");
  const values = { shape, data: data.slice() };
  for (const { nodes, channel, from, to } of discardedPeriods(discard, factors, signal.channels)) {
    for (const own of channel === null ? range(0, shape[factors.length]) : [channel]) {
      const first = entryOf(shape, [...nodes.toSpliced(time, 0, 0), own]);
      for (let step = from; step <= to; step++) values.data[first + step * entryCount(shape.slice(time + 1))] = NaN;
    }
  }
  const exclude = ({ exclude }: FactorData, f: number): number[] =>
    ascending(new Set([...exclude, ...emptyNodes(values, f)]));
  return {
    factors: factors.map((factor, f) => (f === time ? factor : { ...factor, exclude: exclude(factor, f) })),
    signal: { ...signal, values, recorded: signal.values },
  };
}
