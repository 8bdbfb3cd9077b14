import { InputError } from "../../core/errors";
import { splitUnit } from "../../formats/table/units";
import type { LabelColumns } from "../data-schema";
import type { Layout, Spec } from "../layout";
import { columnsOf } from "../naming";
import { type Sheet, unitOf } from "../sheet";
import { annotationsOf, headed, wideColumns, wideRows } from "./wide";

const JOINT = /[\s_.:|/,-]/;

/** The node that a heading names beside a channel, as M1 in `M1_x`; null where it has not that channel. */
export function nodeOf(heading: string, channel: string, atEnd: boolean): string | null {
  const name = heading.includes(channel) && splitUnit(channel).unit ? heading : splitUnit(heading).name;
  const cut = atEnd ? name.length - channel.length : channel.length;
  const [own, rest] = atEnd ? [name.slice(cut), name.slice(0, cut)] : [name.slice(0, cut), name.slice(cut)];
  const joint = (atEnd ? rest.at(-1) : rest[0]) ?? "";
  // Without a mark between them, one is a number or the channel a capital: x12, HeadX.
  const isParted =
    JOINT.test(joint) || (/^[xyz]$/i.test(channel) && (/\d/.test(joint) || (atEnd && own < "a" && joint >= "a")));
  return (
    (cut > 0 &&
      own.toLowerCase() === channel.toLowerCase() &&
      isParted &&
      rest.replace(/^[\s_.:|/,-]+|[\s_.:|/,-]+$/g, "")) ||
    null
  );
}

/** What labels the rows, and each node's column in each channel. */
export function groupedColumns(
  table: Sheet,
  spec: Spec,
): { naming: LabelColumns | null; nodes: Map<string, number[]> } {
  const { header } = table;
  const { channels } = spec;
  if (!channels || !header)
    throw new InputError('a grouped table needs a header, and "channels". Add them.', { key: ["signal"] });
  const { naming, columns, remarks } = wideColumns(table, spec);
  const labelling = naming === null ? [] : columnsOf(table, naming, ["signal", "rowLabels"]);
  const [byEnd, byStart] = [true, false].map((atEnd) => {
    const nodes = new Map<string, number[]>();
    for (const column of [...columns, ...remarks].filter((c) => !labelling.includes(c))) {
      channels.forEach((channel, c) => {
        const node = nodeOf(header[column], channel, atEnd);
        if (node === null) return;
        const own = nodes.get(node) ?? channels.map(() => -1);
        if (own[c] >= 0)
          throw new InputError(`${node} has two columns of ${channel}. Rename or ignore one.`, {
            file: table.file,
            line: table.headerLine,
          });
        nodes.set(node, own.with(c, column));
      });
    }
    return nodes;
  });
  return { naming, nodes: byStart.size > byEnd.size ? byStart : byEnd };
}

/** A wide table with a column for each node and channel, such as markers with x, y and z. */
export const groupedGrid: Layout = (given, spec, factors, notify) => {
  if (factors.length !== 2)
    throw new InputError(`a grouped table has two axes, not ${factors.length}. Give two factors.`, {
      key: ["factors"],
    });
  const table = headed(given, spec);
  const { channels = [] } = spec;
  const { naming, nodes } = groupedColumns(table, spec);
  const key = ["signal", "channels"];
  if (!nodes.size)
    throw new InputError(`no heading starts or ends with ${channels.join(" or ")}. Use the headings' own words.`, {
      key,
    });
  for (const [node, own] of nodes) {
    if (own.includes(-1))
      throw new InputError(
        `${node} has no column of ${channels[own.indexOf(-1)]}. Add it, or list its others under "ignore".`,
        { key },
      );
  }
  const groups = [...nodes.values()];
  const { data, labels, facts } = wideRows(table, spec, naming, groups.flat(), notify);
  return {
    values: { shape: [data.length / nodes.size / channels.length, nodes.size, channels.length], data },
    labels: [labels, [...nodes.keys()]],
    channels: channels.length > 1 ? channels : null,
    units: groups[0].map((column) => unitOf(table, column)),
    axes: [
      facts,
      {
        table: annotationsOf(
          table,
          groups.map(([column]) => column),
        ),
      },
    ],
  };
};
