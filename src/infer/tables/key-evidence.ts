// Which columns, beside the time, tell a table's rows apart. Each set of columns is a proposal, none being a wide table.
// Each kind of evidence is one function in a table, and gives a weight for or against, on the scale of log odds.
import { once } from "../../core/cache";
import { median, sumOf } from "../../core/linalg/matrix";
import { stepsOf, usualStep } from "../../core/steps";
import { range } from "../../core/tensor";
import { headingOf, type Sheet } from "../../dataset/sheet";
import type { PositionColumns } from "../columns/place";
import {
  type Column,
  isConstantWithin,
  isCounter,
  isFileColumn,
  isIdNamed,
  joinedKey,
  type Key,
  keyOf,
  pairCount,
  profileOf,
  runShare,
} from "../columns/profile";
import { type Ask, pick } from "../question";
import { isCalled, plainName, says } from "../words";
import { FIRST_COLUMNS, isNamed, isSaid, keyColumns } from "./key-columns";

interface Proposal {
  keys: Key[];
  /** The distinct nodes that the keys name, and their distinct pairs with the time. */
  nodes: Key | null;
  entries: number;
  /** The proposal without its last key. */
  parent?: Proposal;
}

interface Context {
  table: Sheet;
  time: Key;
  numeric: Column[];
  isSteady(key: Key): boolean;
}

const MOST_KEYS = 5;
/** Where this share of the rows have a time of their own, any stations take turns or share no stamp. */
const OWN_TIMES = 0.8;
/** In a wider table than this, no unnamed column is taken for such stations. */
const MOST_UNSAID = 16;
const STEADY_ROWS = 200_000;
/** A reading within this weight of the best is shown beside it. */
const CLOSE = 0.25;

/** Of keys that tell as much, an ID comes before a name. */
function rankOf({ columns: [column, second] }: Key, isPosition = false): number {
  if (second || isPosition) return 6;
  if (says(column, "parameter")) return column.kind === "text" ? 0 : 1;
  if (says(column, "name")) return 4;
  if (plainName(column.name)) return says(column, "id") ? 0 : 1;
  return isIdNamed(column) ? 2 : isFileColumn(column) ? 5 : 3;
}

/** What the last key's own column says for it. */
function columnWeight({ keys, entries, parent }: Proposal, { table, time, numeric, isSteady }: Context): number {
  const key = keys[keys.length - 1];
  const [column] = key.columns;
  const before = parent?.entries ?? 0;
  const isFirst = keys.length === 1 && key.size < table.height / 4;
  const isStation = (plainName(column.name) !== undefined || isCalled(column, "id")) && numeric.length <= FIRST_COLUMNS;
  const isPlain = column.kind === "text" || says(column, "id") || numeric.length <= 2;
  const isSole = column.kind === "text" && numeric.length <= 2;
  if (isFileColumn(column)) return keys.length === 1 ? 0.6 : -0.5;
  // A numbered heading is a sensor's own.
  if (key.columns.length === 1 && isNamed(column) && !/\d/.test(column.name))
    return isFirst && (isSole || (isStation && isPlain && !isCounter(table, column))) ? 1 : -0.1;
  if (isFirst && time.size > OWN_TIMES * table.height && isSteady(key)) return 1;
  if (isSaid(key)) return isFirst && isSole ? 0.5 : numeric.length <= 3 ? -1 : -3;
  // Readings in whole numbers tell rows apart too, but neither exactly, nor in runs, nor by filling a grid.
  const isRegular = entries > 1.5 * before && (runShare(key) > 0.8 || entries > 0.9 * before * key.size);
  return entries === table.height || isRegular ? -4.5 : -12;
}

const evidence: Record<string, (proposal: Proposal, context: Context) => number> = {
  /** A row is an entry of its own. */
  distinct: ({ entries }, { table }) => -10 * Math.sqrt(1 - entries / table.height),
  /** A network's table is dense. */
  dense: ({ entries, nodes }, { table, time }) =>
    (time.size > OWN_TIMES * table.height ? 0.01 : 0.7) * Math.log(entries / time.size / (nodes?.size ?? 1)),
  /** An ID recurs, and a serial number does not. */
  recurs: ({ entries, nodes }) => -8 * Math.max(0, 2 - entries / (nodes?.size ?? 1)),
  /** Something is left to be the readings. */
  measured: ({ nodes }, { numeric }) =>
    nodes && numeric.every((column) => nodes.columns.includes(column)) ? -Infinity : 0,
  columns(proposal, context) {
    let weight = 0;
    for (let own = proposal; own.parent; own = own.parent) weight += columnWeight(own, context);
    return weight;
  },
};

/** Whether the nodes that a key names each report at a steady pace, while the table's rows have none. */
function paceTest(table: Sheet, timeAt: () => ((row: number) => number) | null): (key: Key) => boolean {
  const rows = range(0, Math.min(table.height, STEADY_ROWS));
  const merged = once(() => {
    const at = table.width <= MOST_UNSAID && timeAt();
    const times = Float64Array.from(rows, (row) => (at ? at(row) : NaN));
    const step = at ? usualStep(times) : NaN;
    const even = stepsOf(times.toSorted()).filter((own) => own === step).length;
    return { times, step: even > 0.9 * rows.length ? NaN : step };
  });
  return ({ codes, size }) => {
    if (size >= table.height / 10 || Number.isNaN(merged().step)) return false;
    const [{ times }, last] = [merged(), new Map<number, number>()];
    const steps = rows.flatMap((row) => {
      const before = last.get(codes[row]);
      last.set(codes[row], times[row]);
      return before === undefined ? [] : times[row] - before;
    });
    const step = median(steps);
    const steady = steps.filter((own) => Math.abs(own / step - 1) < 0.3).length;
    return steady > 0.6 * steps.length && Math.abs(step) > 1.8 * merged().step;
  };
}

/** The keys without those that later ones tell, as its sites tell a county, and with a series' number as its station and quantity. */
function tidied(table: Sheet, keys: Key[], open: Key[]): Key[] {
  const needed = keys.filter(
    (key, i) =>
      !keys.slice(i + 1).some((later) => key.columns.every((column) => isConstantWithin(table, later, column))),
  );
  return needed.flatMap((key) => {
    const parts = open
      .filter((part) => !keys.includes(part) && part.size < key.size && pairCount(key, part) === key.size)
      .sort((a, b) => rankOf(a) - rankOf(b));
    const quantity = parts.find(({ columns: [column] }) => says(column, "parameter"));
    const node =
      quantity && parts.find((part) => !says(part.columns[0], "parameter") && pairCount(part, quantity) === key.size);
    return node ? [node, quantity] : key;
  });
}

/** The columns that, with the time, tell the rows apart; none for a wide table. Where two readings are close, it asks. */
export async function keysBeside(
  table: Sheet,
  time: Key,
  position: PositionColumns | null,
  timeAt: () => ((row: number) => number) | null,
  ask: Ask,
): Promise<Key[]> {
  const { height } = table;
  const taken = [...time.columns, ...(position?.columns ?? [])];
  const numeric = profileOf(table).filter(
    (column) => column.kind === "number" && !time.columns.includes(column) && !isCounter(table, column),
  );
  const context = { table, time, numeric, isSteady: paceTest(table, timeAt) };
  // Fractions may name the nodes too, as mileposts do.
  const fractions = numeric.filter(
    ({ at, whole, numbers }) => at < FIRST_COLUMNS && !whole && new Set(numbers).size <= (1.25 * height) / time.size,
  );
  const columns = [...new Set([...keyColumns(table, taken), ...fractions.filter((column) => !taken.includes(column))])];
  // Where every row has a time of its own, many columns of numbers are sensors.
  const plausible = columns.filter(
    (column) => time.size < height || table.width <= MOST_UNSAID || column.kind === "text" || isNamed(column),
  );
  const open = [...plausible.map((column) => [column]), ...(position ? [position.columns] : [])]
    .map((own) => keyOf(table, own))
    .filter(({ size }) => size < 0.9 * height);
  const weighed = (proposal: Proposal): Proposal & { weight: number } => ({
    ...proposal,
    weight: sumOf(Object.values(evidence).map((weigh) => weigh(proposal, context))),
  });
  const all = [weighed({ keys: [], nodes: null, entries: time.size })];
  // Proposals grow from the best of each size.
  for (let parent = all[0], known = time; parent.keys.length < MOST_KEYS;) {
    const grown = open
      .map((key) => ({ key, entries: pairCount(known, key) }))
      .filter(({ entries }) => entries > parent.entries || !parent.nodes)
      .map(({ key, entries }) =>
        weighed({
          keys: [...parent.keys, key],
          nodes: parent.nodes ? joinedKey(parent.nodes, key) : key,
          entries,
          parent,
        }),
      )
      .sort((a, b) => b.weight - a.weight);
    all.push(...grown);
    if (!grown.length || grown[0].entries === height) break;
    parent = grown[0];
    known = joinedKey(time, parent.nodes as Key);
  }
  const [best, ...others] = all.sort((a, b) => b.weight - a.weight);
  const rival = others.find(({ weight, nodes }) => weight > best.weight - CLOSE && nodes?.size !== best.nodes?.size);
  const options = [best, ...(rival ? [rival] : [])].map(({ keys, nodes }) => ({
    label: nodes
      ? `The ${nodes.size} named by ${nodes.columns.map(({ at }) => headingOf(table, at)).join(" and ")}`
      : "The columns",
    keys,
  }));
  const { keys } = await pick(ask, "The table reads two ways. Which are the sensors?", options);
  const rank = (key: Key): number => rankOf(key, key.columns === position?.columns);
  const plainest = (key: Key): Key =>
    open
      .filter((other) => other === key || (other.size === key.size && pairCount(key, other) === key.size))
      .sort((a, b) => rank(a) - rank(b))[0];
  return tidied(table, keys.map(plainest), open);
}
