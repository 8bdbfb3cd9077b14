import { derive } from "../core/cache";
import { InputError, type Notice, type Notify } from "../core/errors";
import { entryCount } from "../core/tensor";
import { limits } from "../formats/limits";
import { arrayGrid } from "./arrays/array-grid";
import type { AxisSpec } from "./data-schema";
import type { Dataset, Signal } from "./dataset";
import type { Grid, Spec } from "./layout";
import { tableGrid } from "./layouts/layouts";
import type { Reader } from "./source";

async function gridOf(reader: Reader, spec: Spec, factors: AxisSpec[], key: string[]): Promise<Grid> {
  const source = await reader.open(spec, key);
  const { data } = source;

  // A draft loads one file under several studies, which mostly read it alike.
  const orders = spec.interval || spec.across ? factors.map(({ dateOrder }) => dateOrder) : factors.length;
  const reading = JSON.stringify([{ ...spec, unit: Boolean(spec.unit), stuck: undefined }, orders]);
  const stored = derive(
    data.kind === "table" ? data.table.cell : data.kind === "container" ? data.container : data,
    String(key),
    (): { reading?: string; grid?: Grid; notices: Notice[] } => ({
      notices: [],
    }),
  );
  if (!stored.grid || stored.reading !== reading) {
    Object.assign(stored, { reading, grid: undefined, notices: [] });
    const notify: Notify = (notice) => stored.notices.push(notice);
    stored.grid =
      data.kind === "table"
        ? tableGrid(data.table, spec, factors, notify)
        : arrayGrid(source, spec, factors.length, key, notify);
  }
  const { grid, notices } = stored;
  notices.forEach(reader.notify);
  return grid;
}

function unitsOf(grid: Grid, spec: Spec): Signal["units"] {
  const { channels } = grid;
  if (Array.isArray(spec.unit) && spec.unit.length !== (channels?.length ?? 1))
    throw new InputError(
      `there are ${spec.unit.length} units for ${channels?.length ?? 1} channels. Give one for each, or one for all.`,
      { key: ["signal", "unit"] },
    );
  return (channels ?? [null]).map(
    (_, c) => (Array.isArray(spec.unit) ? spec.unit[c] : spec.unit) || (grid.units?.[c] ?? null),
  );
}

/** A signal as its file gives it, before its nodes are joined with the factors. */
export type ReadSignal = Pick<Grid, "labels" | "axes"> & Pick<Dataset, "signal" | "stored">;

export async function loadSignal(reader: Reader, spec: Spec, factors: AxisSpec[]): Promise<ReadSignal> {
  const grid = await gridOf(reader, spec, factors, ["signal"]);
  const { labels, channels, axes, slabs, outside = null } = grid;
  const units = unitsOf(grid, spec);
  if (slabs && entryCount(slabs.shape) > limits.entries) {
    const key = (["observed", "test", "stuck"] as const).find((name) => spec[name]);
    if (!key)
      return { signal: null, stored: { shape: slabs.shape, read: slabs.read, channels, units, outside }, labels, axes };
    const reason = `"${key}" needs the signal in memory, which holds up to ${limits.entries} entries. Remove it, or "select" a part of the data.`;
    throw new InputError(reason, { key: ["signal", key] });
  }
  const { values } = grid;
  const mask = async (name: "observed" | "test"): Promise<Uint8Array | null> => {
    if (!spec[name]) return null;
    const key = ["signal", name];
    const own = { file: spec[name].file ?? spec.file, variable: spec[name].variable };
    const given =
      grid.alike?.(await reader.open(own, key), own.variable, key) ??
      (await gridOf(reader, { ...own, header: spec.header, rowLabels: spec.rowLabels }, factors, key));
    const { shape, data } = given.values;
    const repeat = values.data.length / data.length;
    const relabelled = given.labels.some((list, f) => list && labels[f] && String(list) !== String(labels[f]));
    if (String(shape.slice(0, -1)) !== String(values.shape.slice(0, -1)) || !Number.isInteger(repeat) || relabelled) {
      throw new InputError(
        `the mask (${shape.slice(0, -1).join(" × ")}) must have the signal's shape and labels. Save it so.`,
        { key },
      );
    }
    const flags = new Uint8Array(values.data.length);
    for (let e = 0; e < flags.length; e++) {
      const flag = data[Math.floor(e / repeat)];
      if (flag !== 0 && flag !== 1) throw new InputError(`the mask holds ${flag}. Use only 0 and 1.`, { key });
      flags[e] = flag;
    }
    return flags;
  };
  const [observed, test] = [await mask("observed"), await mask("test")];
  if (observed) {
    const data = values.data.map((value, e) => (observed[e] || test?.[e] ? value : NaN));
    return { signal: { values: { ...values, data }, channels, units, outside, observed, test }, labels, axes };
  }
  return { signal: { values, channels, units, outside, observed, test }, labels, axes };
}
