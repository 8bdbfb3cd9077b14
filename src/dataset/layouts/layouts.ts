import type { Layout, Spec } from "../layout";
import { acrossGrid } from "./across";
import { rowsWhere } from "./cells";
import { groupedGrid } from "./grouped";
import { longGrid } from "./long";
import { wideGrid } from "./wide";
import { withHeader } from "../../formats/table/header";

const long: Layout = (table, spec, ...rest) => (spec.across ? acrossGrid : longGrid)(table, spec, ...rest);

/** A folder's tables are stacked as it is opened. With `columns` they make a long table, and without a wide one. */
const folder: Layout = (table, spec, ...rest) => (spec.columns ? long : wideGrid)(table, spec, ...rest);

const layouts: Record<NonNullable<Spec["layout"]>, Layout> = { wide: wideGrid, grouped: groupedGrid, long, folder };

export const tableGrid: Layout = (given, spec, factors, notify) => {
  const table = spec.header === undefined || (spec.header && given.height < 2) ? given : withHeader(given, spec.header);
  return layouts[spec.layout ?? "wide"](rowsWhere(table, spec), spec, factors, notify);
};
