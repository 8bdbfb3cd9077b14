import type { StudyEdit } from "../../core/errors";
import type { ColumnRef, DataSpec, LabelColumns, SignalSpec } from "../../dataset/data-schema";
import { groupedColumns, wideColumns } from "../../dataset/layouts/wide";
import { findColumn, refsOf, type Sheet } from "../../dataset/sheet";
import { isSequence } from "../../dataset/step-order";
import { likelyPosition, namedPosition } from "../../infer/columns/place";
import { type Column, isConstant, isConstantWithin, isCounter, keyOf, profileOf } from "../../infer/columns/profile";
import { knn, positionKeys } from "../../infer/outline-types";
import { unitColumn } from "../../infer/tables/quantity";
import { unstated } from "../../infer/unstated";
import { says } from "../../infer/words";

/** What a column of a table is taken for. */
export type ColumnRole =
  "time" | "id" | "name" | "position" | "value" | "channel" | "unit" | "counter" | "flag" | "metadata" | "ignored";

export interface PreviewColumn {
  /** The heading, or `column 3` where there is none. */
  name: string;
  unit: string | null;
  role: ColumnRole;
  /** The other roles that it can take, each with the edits of the study that give it. Empty where there is no study. */
  choices: { role: ColumnRole; edits: StudyEdit[] }[];
}

/** The columns that a study reads: those that label each factor's nodes, and those of values. */
interface Used {
  labels: Column[][];
  values: Column[];
  isLong: boolean;
}

const among = (table: Sheet, refs: (ColumnRef | undefined)[]): Column[] =>
  refs.flatMap((ref) => (ref === undefined ? [] : (profileOf(table)[findColumn(table, ref)] ?? [])));

function usedBy(table: Sheet, signal: SignalSpec): Used {
  const named = (naming: LabelColumns | null): Column[] => (naming === null ? [] : among(table, refsOf(naming)));
  const { layout = "wide", columns } = signal;
  if (layout === "long" || (layout === "folder" && columns))
    return { labels: (columns ?? []).map(named), values: among(table, signal.values ?? []), isLong: true };
  // A name that the table lacks is the run's to report. The columns that it has can still be shown.
  const present = (refs?: ColumnRef[]): ColumnRef[] | undefined => refs && among(table, refs).map(({ ref }) => ref);
  const { rowLabels } = signal;
  const isKnown =
    rowLabels === undefined || typeof rowLabels === "boolean" || named(rowLabels).length === refsOf(rowLabels).length;
  const spec = {
    ...signal,
    values: present(signal.values),
    ignore: present(signal.ignore),
    rowLabels: isKnown ? rowLabels : false,
  };
  const { naming, columns: own } = wideColumns(table, spec, unstated);
  const values = layout === "grouped" ? [...groupedColumns(table, spec, unstated).nodes.values()].flat() : own;
  return { labels: [named(naming)], values: values.flatMap((at) => profileOf(table)[at] ?? []), isLong: false };
}

/** What a column that the study does not read seems to be. */
export function idleRole(table: Sheet, column: Column, node: Column[] = []): ColumnRole {
  if (column.kind === "stamp" || column.kind === "clock") return "ignored";
  if (isCounter(table, column)) return "counter";
  if (column === unitColumn(table)) return "unit";
  if (says(column, "flag")) return "flag";
  return isConstant(table, column) || (node.length > 0 && isConstantWithin(table, keyOf(table, node), column))
    ? "metadata"
    : "ignored";
}

const refs = (columns: Column[]): ColumnRef[] => columns.map(({ ref }) => ref);
const set = (key: keyof SignalSpec, value?: unknown): StudyEdit => ({ key: ["signal", key], value });

/** The edits that make these the columns of values. A stated unit spoke of the old ones. */
function valueEdits(
  table: Sheet,
  signal: SignalSpec,
  used: Used,
  values: Column[],
  labels = used.labels[0],
): StudyEdit[] {
  if (used.isLong) return [set("values", refs(values)), set("unit")];
  if (signal.values) return [set("values", refs(values.toSorted((a, b) => a.at - b.at))), set("ignore")];
  const rest = profileOf(table).filter((column) => !values.includes(column) && !labels.includes(column));
  return [set("ignore", rest.length ? refs(rest) : undefined)];
}

/** Each column's role in a study's signal, and the others that it can take. `isTime` tells which factors are time. */
export function signalRoles(
  table: Sheet,
  study: DataSpec,
  signal: SignalSpec,
  isTime: boolean[],
): (column: Column) => Pick<PreviewColumn, "role" | "choices"> {
  const used = usedBy(table, signal);
  const { labels, values, isLong } = used;
  const node = labels.findIndex((_, f) => !isTime[f]);
  const { graph, names } = study.factors[node] ?? {};
  const isOwn = (spec?: { file?: string }): boolean => !spec?.file || spec.file === signal.file;
  const position = graph?.kind === "knn" && isOwn(graph) ? among(table, graph.columns ?? []) : [];
  const [name] = names && isOwn(names) ? among(table, [names.column]) : [];
  const quantities = among(table, [signal.channelColumn, ...Object.keys(signal.where ?? {})]);
  const free = profileOf(table).filter((column) => !labels.flat().includes(column));
  const pair =
    node < 0 || position.length
      ? null
      : (namedPosition(table) ?? likelyPosition(free.filter((column) => !values.includes(column))));
  const areChannels = isLong && values.length > 1 && !signal.across;
  const roleOf = (column: Column): ColumnRole => {
    const f = labels.findIndex((own) => own.includes(column));
    if (f >= 0) return isTime[f] ? "time" : "id";
    if (values.includes(column)) return areChannels ? "channel" : "value";
    if (quantities.includes(column)) return "channel";
    return position.includes(column)
      ? "position"
      : column === name
        ? "name"
        : idleRole(table, column, isLong ? labels[node] : []);
  };
  return (column) => {
    const role = roleOf(column);
    const choices: PreviewColumn["choices"] = [];
    const offer = (to: ColumnRole, when: unknown, edits: () => StudyEdit[]): void =>
      void (when && to !== role && choices.push({ role: to, edits: edits() }));
    const others = values.filter((other) => other !== column);
    const isFree = free.includes(column) && !quantities.includes(column);
    const isPlain = signal.layout !== "grouped" && !signal.across;
    const canGo = !values.includes(column) || (others.length > 0 && isPlain);
    const without = (gone: Column[], own?: Column[]): StudyEdit[] =>
      isLong && !values.includes(column)
        ? []
        : valueEdits(
            table,
            signal,
            used,
            values.filter((other) => !gone.includes(other)),
            own,
          );
    const isNumeric = column.kind === "number" && isPlain;
    offer("value", isNumeric && isFree, () => valueEdits(table, signal, used, isLong ? [column] : [...others, column]));
    offer("value", isNumeric && !isFree && !isLong && labels[0].length === 1, () => [
      set("rowLabels", false),
      ...valueEdits(table, signal, used, [...values, column], []),
    ]);
    offer("channel", isNumeric && isFree && isLong && others.length, () =>
      valueEdits(table, signal, used, [...others, column]),
    );
    labels.forEach((_, f) => {
      const to = isTime[f] ? "time" : "id";
      const fits = column.kind !== "empty" && (to === "id" ? column.kind !== "stamp" : column.kind !== "text");
      const naming = isLong ? { key: ["signal", "columns", f], value: column.ref } : set("rowLabels", column.ref);
      offer(to, fits && isFree && canGo && !choices.some((choice) => choice.role === to), () => [
        naming,
        ...without([column], [column]),
      ]);
    });
    const factor = (key: string, value?: unknown): StudyEdit => ({ key: ["factors", node, key], value });
    offer("name", node >= 0 && isFree && column.kind === "text", () => [factor("names", { column: column.ref })]);
    offer("position", pair?.columns.includes(column) && values.some((other) => !pair.columns.includes(other)), () => [
      factor(
        "graph",
        knn(keyOf(table, labels[node].length ? labels[node] : [column]).size, {
          from: "signal",
          ...positionKeys(pair as NonNullable<typeof pair>),
        }),
      ),
      ...without(pair?.columns ?? []),
    ]);
    offer("ignored", values.includes(column) && canGo, () => without([column]));
    offer("ignored", role === "name", () => [factor("names")]);
    return { role, choices };
  };
}

/** Each column's role in the file of a factor's graph, in a study without a signal. */
export function graphRoles(
  table: Sheet,
  { factors }: DataSpec,
  f: number,
): (column: Column) => Pick<PreviewColumn, "role" | "choices"> {
  const { graph, names } = factors[f];
  const all = profileOf(table);
  if (graph?.kind === "file") {
    const found = graph.columns ? null : unstated.graphColumns(table);
    if (found?.isMatrix) return ({ at }) => ({ role: found.columns.includes(at) ? "value" : "id", choices: [] });
    const [from, to, weight] = found?.columns.map((at) => all[at]) ?? among(table, graph.columns ?? []);
    const choice = (role: ColumnRole, columns: Column[]): PreviewColumn["choices"] =>
      from && to
        ? [{ role, edits: [{ key: ["factors", f, "graph", "columns"], value: refs([from, to, ...columns]) }] }]
        : [];
    return (column) => {
      if (column === from || column === to) return { role: "id", choices: [] };
      if (column === weight) return { role: "value", choices: choice("ignored", []) };
      return { role: idleRole(table, column), choices: column.kind === "number" ? choice("value", [column]) : [] };
    };
  }
  const spec = graph?.kind === "knn" ? graph : undefined;
  const [[id], [name]] = [spec?.id, names?.file === spec?.file ? names?.column : undefined].map((ref) =>
    among(table, [ref]),
  );
  const position = spec?.columns ? among(table, spec.columns) : all.filter((column) => column !== id);
  return (column) => {
    if (column === id || position.includes(column)) return { role: column === id ? "id" : "position", choices: [] };
    const named = { file: spec?.file, variable: spec?.variable, id: spec?.id, column: column.ref };
    const choices: PreviewColumn["choices"] = [
      {
        role: "id",
        edits: [
          { key: ["factors", f, "graph", "id"], value: column.ref },
          ...(name ? [{ key: ["factors", f, "names", "id"], value: column.ref }] : []),
        ],
      },
      {
        role: column === name ? "ignored" : "name",
        edits: [{ key: ["factors", f, "names"], value: column === name ? undefined : named }],
      },
    ];
    return { role: column === name ? "name" : idleRole(table, column), choices };
  };
}

/** Which factors are time, as far as a study and its columns show without loading it. */
export function timeFactors(table: Sheet, { signal, factors }: DataSpec): boolean[] {
  const labels = signal ? usedBy(table, signal).labels : [];
  return factors.map((factor, f) => isSequence(factor) || (labels[f]?.some(({ kind }) => kind === "stamp") ?? false));
}
