import { dirname } from "node:path/posix";
import { InputError } from "../../core/errors";
import { entryCount, type Tensor } from "../../core/tensor";
import { containerOf, type Entry } from "../../formats/container";
import type { Container, VariableInfo } from "../../formats/data-file";
import { checkLimit } from "../../formats/limits";
import { isTimeUnit } from "../../time/cf-time";
import { denseOf } from "../source";
import { isHorizontal, kindOf, namesIn } from "./coordinates";
import { attributeOf, shortName } from "./stored-array";

type RaggedReader = (info: VariableInfo) => Float64Array;

/** The stations' dimension, and each reading's station, in the three forms of CF's sections 9.3.2 to 9.3.4. */
function stationsOf(
  { variables }: Container,
  array: VariableInfo,
  read: RaggedReader,
  file: string,
): { name: string; of: ArrayLike<number> } | null {
  const { shape, dimensions = [] } = array;
  if (shape.length === 2) {
    const lying = (name: string): VariableInfo[] => variables.filter((info) => String(info.dimensions) === name);
    if (dimensions.some((name) => lying(name).some((info) => info.name === name && kindOf(info) === "time")))
      return null;
    const isStations = (name: string): boolean =>
      lying(name).some((info) => info.name !== name && (attributeOf(info, "cf_role") || isHorizontal(kindOf(info))));
    const axis = dimensions.findIndex(isStations);
    if (axis < 0) return null;
    checkLimit("entries", entryCount(shape), file);
    const of = new Int32Array(entryCount(shape)).map((_, e) => (axis ? e % shape[1] : e / shape[1]));
    return { name: dimensions[axis], of };
  }
  if (!dimensions[0]) return null;
  const index = variables.find(
    (info) => attributeOf(info, "instance_dimension") && String(info.dimensions) === dimensions[0],
  );
  if (index)
    return { name: dimensions[0].replace(/[^/]*$/, attributeOf(index, "instance_dimension")), of: read(index) };
  // Other groups may have a dimension of the same name.
  const [counts] = [array.name, dimensions[0]].flatMap((beside) =>
    variables.filter(
      (info) =>
        attributeOf(info, "sample_dimension") === shortName(dimensions[0]) && dirname(info.name) === dirname(beside),
    ),
  );
  if (!counts?.dimensions) return null;
  checkLimit("entries", shape[0], file);
  const of = new Int32Array(shape[0]).fill(-1);
  let end = 0;
  read(counts).forEach((count, station) => {
    of.fill(station, end, (end += count || 0));
    if (count >= 0 ? end <= shape[0] : Number.isNaN(count)) return;
    const reason = `the counts in "${counts.name}" do not fit the ${shape[0]} readings, from station ${station + 1} on. Mend them.`;
    throw new InputError(reason, { file });
  });
  return { name: counts.dimensions[0], of };
}

/** Of the times that lie along an array, those of its readings, and not those at which they were, say, received. */
function timeOf({ variables }: Container, array: VariableInfo): VariableInfo | undefined {
  const times = variables.filter(
    (info) =>
      info !== array && isTimeUnit(attributeOf(info, "units")) && String(info.dimensions) === String(array.dimensions),
  );
  const marks = (info: VariableInfo): number =>
    [
      namesIn(array, "coordinates").includes(shortName(info.name)),
      attributeOf(info, "standard_name") === "time" || /^t$/i.test(attributeOf(info, "axis")),
      /^time$/i.test(shortName(info.name)),
    ].filter(Boolean).length;
  return times.sort((a, b) => marks(b) - marks(a))[0];
}

/** Where each station of a variable has times of its own, the container with that variable as all times × stations. */
export function withCommonTimes(container: Container, name: string, file: string): Container {
  const { variables } = container;
  const array = variables.find((info) => info.name === name);
  const time = array && timeOf(container, array);
  if (!array?.dimensions || !time || array.shape.length > 2) return container;
  const read: RaggedReader = (info) => denseOf(container.read(info.name), file).data;
  const stations = stationsOf(container, array, read, file);
  const described = variables.filter((info) => info.dimensions?.length === 1 && info.dimensions[0] === stations?.name);
  if (!stations || !described.length) return container;
  const [offsets, width] = [read(time), described[0].shape[0]];
  const steps = offsets.toSorted().filter((offset, at, all) => !Number.isNaN(offset) && offset !== all[at - 1]);
  checkLimit("nodes", steps.length, file);
  const spread = (): Tensor => {
    checkLimit("entries", steps.length * width, file);
    const [data, stepOf] = [
      new Float64Array(steps.length * width).fill(NaN),
      new Map(Array.from(steps, (step, at) => [step, at])),
    ];
    read(array).forEach((value, e) => {
      const [step, station] = [stepOf.get(offsets[e]), stations.of[e]];
      if (step === undefined || Number.isNaN(value) || !(station >= 0)) return;
      if (station >= width || !Number.isInteger(station)) {
        const reason = `reading ${e + 1} of "${name}" has the station index ${station}, and there are ${width} stations. Number them from 0.`;
        throw new InputError(reason, { file });
      }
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
