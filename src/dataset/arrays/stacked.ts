// A variable for each station, as one array of steps × stations.
import { InputError, type KeyPath } from "../../core/errors";
import { createMatrix, sumOf } from "../../core/linalg/matrix";
import { containerOf, type Entry } from "../../formats/container";
import type { Container, Variable, VariableInfo } from "../../formats/data-file";
import { checkLimit } from "../../formats/limits";
import { denseOf } from "../source";
import { type AxisKind, kindOf, kindOfName } from "./coordinates";
import { attributeOf } from "./stored-array";

/** The names of the array, and of its second axis. */
export const [STACKED, STACKED_AXIS] = ["(values)", "(variable)"];

/** The middle of the coordinates that an attribute gives, as one number or as an outline; NaN without one. */
function attributeMean(info: VariableInfo, kind: AxisKind): number {
  const name = [...(info.attributes?.keys() ?? [])].find((own) => kindOfName(own) === kind) ?? "";
  const numbers = attributeOf(info, name).split(",").map(parseFloat);
  return sumOf(numbers) / numbers.length;
}

/** The container with the named series as the array `STACKED`, and with the positions that their attributes give. */
export function withStacked(container: Container, names: string[], file: string, key: KeyPath): Container {
  const parts = names.map((name, at) => {
    const info = container.variables.find((own) => own.name === name);
    if (info?.kind === "dense" && info.shape.length === 1) return info;
    throw new InputError(`there is no variable "${name}" with one axis. Remove it, or mend its name.`, {
      key: [...key, "values", at],
    });
  });
  const [{ shape, dimensions, attributes, type }] = parts;
  const odd = parts.find(
    (info) => info.shape[0] !== shape[0] || attributeOf(info, "units") !== attributeOf(parts[0], "units"),
  );
  if (odd)
    throw new InputError(`"${odd.name}" differs from "${names[0]}" in its length or unit. Remove one.`, {
      key: [...key, "values"],
    });
  checkLimit("entries", shape[0] * parts.length, file);
  const dense = (data: Float64Array, own: number[]): Variable => ({ kind: "dense", tensor: { shape: own, data } });
  const values = (): Variable => {
    const series = parts.map(({ name }) => denseOf(container.read(name), file).data);
    return dense(createMatrix(shape[0], parts.length, (step, part) => series[part][step]).data, [
      shape[0],
      parts.length,
    ]);
  };
  const along = { shape: [parts.length], dimensions: [STACKED_AXIS] };
  const positions = (["latitude", "longitude"] as const).map((name) => ({
    name,
    data: Float64Array.from(parts, (info) => attributeMean(info, name)),
  }));
  const entries: Entry[] = [
    {
      name: STACKED,
      kind: "dense",
      type,
      attributes,
      shape: [shape[0], parts.length],
      dimensions: [dimensions?.[0] ?? "", STACKED_AXIS],
      read: values,
    },
    { name: STACKED_AXIS, kind: "text", ...along, read: () => ({ kind: "text", values: names }) },
    ...(positions.some(({ data }) => data.includes(NaN)) ? [] : positions).map(({ name, data }): Entry => ({
      name,
      kind: "dense",
      ...along,
      read: () => dense(data, along.shape),
    })),
    ...container.variables
      .filter((info) => kindOf(info) === "time")
      .map((info) => ({ ...info, read: () => container.read(info.name) })),
  ];
  return containerOf(entries, file).container;
}
