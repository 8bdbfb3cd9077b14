import { InputError } from "../core/errors";
import { range, type Tensor } from "../core/tensor";
import type { Signal } from "./dataset";
import type { Grid, Spec } from "./layout";
import { longGrid } from "./long";
import { denseOf, type Reader, variableOf } from "./source";
import { wideGrid } from "./wide";

function array({ shape, data }: Tensor, factors: number, file: string): Grid {
  const axes = factors === 1 && shape.length === 2 && shape.includes(1) ? [data.length] : shape;
  if (axes.length !== factors && axes.length !== factors + 1) {
    const reason = `the signal's shape is ${shape.join(" × ")}, but there are ${factors} factors. Give one for each axis but the channels.`;
    throw new InputError(reason, { key: ["factors"] });
  }
  if (!data.length || data.includes(Infinity) || data.includes(-Infinity)) {
    throw new InputError("the signal is empty or has infinite values. Replace those by NaN.", { file });
  }
  const count = axes[factors];
  const channels = count ? (count === 3 ? ["x", "y", "z"] : range(1, count + 1).map((c) => `channel ${c}`)) : null;
  return { values: { shape: count ? axes : [...axes, 1], data }, labels: range(0, factors).map(() => null), channels };
}

async function gridOf(reader: Reader, spec: Spec, factors: number, key: string[]): Promise<Grid> {
  const source = await reader.open(spec, key);
  const { file, data } = source;
  if (data.kind === "table")
    return (spec.layout === "long" ? longGrid : wideGrid)(data.table, spec, factors, reader.notify);
  const variable = variableOf(source, spec.variable, key);
  const grid = array(denseOf(variable, file), factors, file);
  const given = variable.kind === "dense" ? (variable.labels ?? []) : [];
  const labelsOf = (f: number): string[] | null => (given[f]?.length === grid.values.shape[f] ? given[f] : null);
  return {
    ...grid,
    labels: range(0, factors).map(labelsOf),
    channels: grid.channels && (labelsOf(factors) ?? grid.channels),
  };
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
    const given = await gridOf(
      reader,
      {
        file: spec[name].file ?? spec.file,
        variable: spec[name].variable,
        header: spec.header,
        rowLabels: spec.rowLabels,
      },
      factors,
      key,
    );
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
