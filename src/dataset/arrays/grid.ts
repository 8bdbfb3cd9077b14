import { InputError, type KeyPath, type Notify } from "../../core/errors";
import { range, type Tensor } from "../../core/tensor";
import type { Grid, Spec } from "../layout";
import { denseOf, type Source, variableOf } from "../source";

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

export function arrayGrid(source: Source, spec: Spec, factors: number, key: KeyPath, _notify: Notify): Grid {
  const { file } = source;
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
