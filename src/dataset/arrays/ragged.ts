import { InputError } from "../../core/errors";
import { entryCount, type Tensor } from "../../core/tensor";
import { isTimeUnit } from "../../formats/cf-time";
import { containerOf, type Entry } from "../../formats/container";
import type { Container, VariableInfo } from "../../formats/data";
import { checkLimit } from "../../formats/limits";
import { denseOf } from "../source";
import { isHorizontal, kindOf } from "./kinds";
import { attributeOf, shortName } from "./stored";

type Read = (info: VariableInfo) => Float64Array;

/** The stations' dimension, and each reading's station, in the three forms of CF's sections 9.3.2 to 9.3.4. */
function stationsOf(
  { variables }: Container,
  array: VariableInfo,
  read: Read,
): { name: string; of: ArrayLike<number> } | null {
  const { shape, dimensions = [] } = array;
  if (shape.length === 2) {
    const lying = (name: string): VariableInfo[] => variables.filter((info) => String(info.dimensions) === name);
    if (dimensions.some((name) => lying(name).some((info) => info.name === name && kindOf(info) === "time")))
      return null;
    const isStations = (name: string): boolean =>
      lying(name).some((info) => info.name !== name && (attributeOf(info, "cf_role") || isHorizontal(kindOf(info))));
    const axis = dimensions.findIndex(isStations);
    const of = Int32Array.from({ length: axis < 0 ? 0 : entryCount(shape) }, (_, e) =>
      axis ? e % shape[1] : e / shape[1],
    );
    return axis < 0 ? null : { name: dimensions[axis], of };
  }
  const index = variables.find(
    (info) => attributeOf(info, "instance_dimension") && String(info.dimensions) === dimensions[0],
  );
  if (index)
    return { name: dimensions[0].replace(/[^/]*$/, attributeOf(index, "instance_dimension")), of: read(index) };
  const counts = variables.find((info) => attributeOf(info, "sample_dimension") === shortName(dimensions[0]));
  if (!counts?.dimensions) return null;
  const of = new Int32Array(shape[0]).fill(-1);
  read(counts).reduce(
    (start, count, station) => (of.fill(station, start, start + (count || 0)), start + (count || 0)),
    0,
  );
  return { name: counts.dimensions[0], of };
}

/** Where each station of a variable has times of its own, the container with that variable as all times × stations. */
export function withCommonTimes(container: Container, name: string, file: string): Container {
  const { variables } = container;
  const array = variables.find((info) => info.name === name);
  const time = variables.find(
    (info) =>
      info !== array && isTimeUnit(attributeOf(info, "units")) && String(info.dimensions) === String(array?.dimensions),
  );
  if (!array?.dimensions || !time || array.shape.length > 2) return container;
  const read: Read = (info) => denseOf(container.read(info.name), file).data;
  const stations = stationsOf(container, array, read);
  const described = variables.filter((info) => info.dimensions?.length === 1 && info.dimensions[0] === stations?.name);
  if (!stations || !described.length) return container;
  const [offsets, width] = [read(time), described[0].shape[0]];
  const steps = Float64Array.from(new Set(offsets.filter((offset) => !Number.isNaN(offset)))).sort();
  const spread = (): Tensor => {
    checkLimit("entries", steps.length * width, file);
    const [data, stepOf] = [
      new Float64Array(steps.length * width).fill(NaN),
      new Map(Array.from(steps, (step, at) => [step, at])),
    ];
    read(array).forEach((value, e) => {
      const [step, station] = [stepOf.get(offsets[e]), stations.of[e]];
      if (step === undefined || Number.isNaN(value) || !(station >= 0 && station < width)) return;
      const at = step * width + station;
      if (!Number.isNaN(data[at]) && data[at] !== value)
        throw new InputError(
          `station ${station + 1} has two values of "${name}" at ${time.name} ${offsets[e]}. Keep one.`,
          { file },
        );
      data[at] = value;
    });
    return { shape: [steps.length, width], data };
  };
  const entry = (
    { name: own, attributes, type }: VariableInfo,
    dimensions: string[],
    shape: number[],
    tensor: () => Tensor,
  ): Entry => ({
    ...{ name: own, kind: "dense", attributes, type, dimensions, shape },
    read: () => ({ kind: "dense", tensor: tensor() }),
  });
  const entries = [
    entry(array, [time.name, stations.name], [steps.length, width], spread),
    entry(time, [time.name], [steps.length], () => ({ shape: [steps.length], data: steps })),
    ...described.map((info) => ({ ...info, read: () => container.read(info.name) })),
  ];
  return containerOf(entries, file).container;
}
