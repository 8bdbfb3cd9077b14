import { InputError } from "../core/errors";
import { arrayGrid } from "./arrays/grid";
import type { Signal } from "./dataset";
import type { Grid, Spec } from "./layout";
import { longGrid } from "./long";
import type { Reader } from "./source";
import { wideGrid } from "./wide";

async function gridOf(reader: Reader, spec: Spec, factors: number, key: string[]): Promise<Grid> {
  const source = await reader.open(spec, key);
  const { data } = source;
  if (data.kind === "table")
    return (spec.layout === "long" ? longGrid : wideGrid)(data.table, spec, factors, reader.notify);
  return arrayGrid(source, spec, factors, key, reader.notify);
}

export async function loadSignal(
  reader: Reader,
  spec: Spec,
  factors: number,
): Promise<{ signal: Signal; labels: Grid["labels"]; axes: Grid["axes"] }> {
  const grid = await gridOf(reader, spec, factors, ["signal"]);
  const { values, labels, channels, axes, outside = null } = grid;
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
  const units = (channels ?? [null]).map(
    (_, c) => (Array.isArray(spec.unit) ? spec.unit[c] : spec.unit) ?? grid.units?.[c] ?? null,
  );
  const [observed, test] = [await mask("observed"), await mask("test")];
  const codes = (spec.missing ?? []).map(Number).filter((code, at) => spec.missing?.[at] !== "" && !Number.isNaN(code));
  if (observed || codes.length) {
    const data = values.data.slice();
    for (let e = 0; e < data.length; e++)
      if ((observed && !observed[e] && !test?.[e]) || codes.includes(data[e])) data[e] = NaN;
    return { signal: { values: { ...values, data }, channels, units, outside, observed, test }, labels, axes };
  }
  return { signal: { values, channels, units, outside, observed, test }, labels, axes };
}
