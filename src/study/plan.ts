import type { Axis } from "../core/graph/axis";
import { rowOf } from "../core/linalg/matrix";
import { forEachSelected, sampleCount } from "../core/sampling/schedule";
import { valueColumns } from "../dataset/value-columns";
import { writeCsv } from "../formats/table/write";
import type { Design } from "./design";
import { checkCells } from "./exports";

interface Column {
  heading: string;
  cell(nodes: Int32Array): string | number;
}

/** What helps whoever goes out to measure: names, and the positions that came with them or with the data. */
function helpOf({ name, role, displayNames, points, raster }: Axis, f: number, ownPositions: boolean): Column[] {
  const located = role === "place" && points && points.names.length <= 3 && (displayNames || raster || ownPositions);
  const coordinates = (located ? points.names : []).map((heading, c): Column => ({
    heading,
    cell: (nodes) => rowOf((points as NonNullable<typeof points>).coordinates, nodes[f])[c],
  }));
  return [
    ...(displayNames ? [{ heading: `${name} (name)`, cell: (nodes: Int32Array) => displayNames[nodes[f]] }] : []),
    ...coordinates,
  ];
}

/** A row for each entry to measure. The factors come first, and the values, left empty, last. */
export function planCsv({ study, channels, units, outside, campaign: { axes, schedule } }: Design): string {
  const names = axes.map(({ name }) => name);
  const values = valueColumns(names, channels);
  const help = axes.flatMap((axis, f) => {
    const { graph } = study.factors[f];
    return helpOf(axis, f, graph?.kind === "knn" && String(graph.from) === "signal");
  });
  if (units.some(Boolean) && (help.length || "unit" in (study.signal ?? {}))) {
    const unit = new Set(units).size > 1 ? units.map((own) => own ?? "").join(" | ") : (units[0] as string);
    help.push({ heading: "unit", cell: () => unit });
  }
  const taken = new Set([...names, ...values].map((heading) => heading.toLowerCase()));
  const columns: Column[] = [
    ...axes.map(({ name, labels }, f) => ({
      heading: name,
      cell: (nodes: Int32Array) => labels?.[nodes[f]] ?? nodes[f],
    })),
    ...help.filter(({ heading }) => !taken.has(heading.toLowerCase()) && taken.add(heading.toLowerCase())),
    ...values.map((heading) => ({ heading, cell: () => NaN })),
  ];
  const sizes = axes.map(({ size }) => size);
  checkCells(sampleCount(schedule, sizes, outside) * columns.length, "Export the picked nodes instead.");
  const rows: (string | number)[][] = [columns.map(({ heading }) => heading)];
  forEachSelected(
    schedule,
    sizes,
    outside,
    (_, nodes, measured) => measured && rows.push(columns.map(({ cell }) => cell(nodes))),
  );
  return writeCsv(rows);
}
