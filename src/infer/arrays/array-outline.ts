import { InputError } from "../../core/errors";
import { rounded } from "../../core/numerals";
import { entryCount } from "../../core/tensor";
import { isAngle, kindOf, kindOfName, namesIn } from "../../dataset/arrays/coordinates";
import { STACKED_AXIS, withStacked } from "../../dataset/arrays/stacked";
import { attributeOf, shortName, storedOf } from "../../dataset/arrays/stored-array";
import type { Container, VariableInfo } from "../../formats/data-file";
import type { Series } from "../likeness";
import type { Outline } from "../outline-types";
import { chooseSeries, likeliestFirst, quantitiesAmong } from "../quantities";
import { type Ask, type Asking, pick, pickQuantity, type Question } from "../question";
import { arrayOutline, MAX_CHANNELS } from "./array-axes";

/** CF's attributes that name a variable's helpers, and those that only a helper has. */
const NAMING = [
  "bounds",
  "climatology",
  "coordinates",
  "grid_mapping",
  "ancillary_variables",
  "cell_measures",
  "formula_terms",
];
const MARKING = [
  "flag_meanings",
  "flag_values",
  "flag_masks",
  "cf_role",
  "sample_dimension",
  "instance_dimension",
  "compress",
];
const HELPER_NAME = /(^|_)(bnds|bounds|vertices|qc|flags?)(_|$)/i;

/** Those that pass a test, unless none does. */
function preferring<T>(items: T[], test: (item: T) => boolean): T[] {
  return items.some(test) ? items.filter(test) : items;
}

/** The variables that are no coordinates, bounds, flags or counts of others. */
function withoutHelpers(arrays: VariableInfo[], variables: VariableInfo[]): VariableInfo[] {
  const named = new Set(variables.flatMap((info) => NAMING.flatMap((attribute) => namesIn(info, attribute))));
  const isHelper = (info: VariableInfo): boolean =>
    named.has(shortName(info.name)) ||
    MARKING.some((attribute) => attributeOf(info, attribute)) ||
    isAngle(kindOf(info)) ||
    (info.dimensions !== undefined && (info.dimensions.includes(info.name) || HELPER_NAME.test(info.name))) ||
    (kindOf(info) === "time" &&
      (/ since /.test(attributeOf(info, "units")) || info.shape.filter((n) => n > 1).length < 2));
  return preferring(arrays, (info) => !isHelper(info));
}

/** The likeliest signals, the best first: what changes in time, and what the file gives a unit or a standard name. */
function likeliestSignals(arrays: VariableInfo[], variables: VariableInfo[]): VariableInfo[] {
  const clocks = new Set(
    variables.flatMap((info) => (kindOf(info) === "time" && info.dimensions?.length === 1 ? info.dimensions : [])),
  );
  const changes = ({ dimensions, shape }: VariableInfo): boolean =>
    dimensions?.some((name, axis) => shape[axis] > 1 && (clocks.has(name) || kindOfName(name) === "time")) ?? false;
  const isDescribed = (info: VariableInfo): boolean =>
    Boolean(attributeOf(info, "units") || attributeOf(info, "standard_name"));
  const changing = preferring(arrays, changes);
  const described = preferring(changing, isDescribed).sort((a, b) => entryCount(b.shape) - entryCount(a.shape));
  // Fractions on the same axes are as likely a quantity whose unit was left out.
  const isAlike = ({ dimensions, type }: VariableInfo): boolean =>
    type?.[0] === "f" && described.some((other) => String(other.dimensions) === String(dimensions));
  return [...described, ...changing.filter((info) => !described.includes(info) && isAlike(info))];
}

const OBSERVED = /train|observed|known/i;
const TEST = /test/i;

/** Whether a variable can be a graph's weights: square, not negative, and with an empty diagonal unless it is sparse. */
export function isWeights(container: Container, { name, kind, shape, type, slab }: VariableInfo): boolean {
  if (shape.length !== 2 || shape[0] !== shape[1] || shape[0] < 2 || type === "other") return false;
  if (slab?.({ start: [0, 0], count: [1, 1] })[0]) return false;
  const variable = kind === "text" ? null : container.read(name);
  if (variable?.kind === "sparse") return variable.matrix.values.every((weight) => weight >= 0);
  return variable?.kind === "dense" && variable.tensor.data.every((w, e) => (e % (shape[0] + 1) ? w >= 0 : w === 0));
}

/** Of a larger array, a corner stands for all. */
const SAMPLE = 4000;

/** A variable's first values, under all that the file calls it. */
function seriesIn(container: Container, info: VariableInfo, file: string): Series & { info: VariableInfo } {
  const side = Math.ceil(SAMPLE ** (1 / Math.max(1, info.shape.filter((length) => length > 1).length)));
  const count = info.shape.map((length) => Math.min(length, side));
  const start = info.shape.map((length, axis) => (length - count[axis]) >> 1);
  const values = info.kind === "dense" ? storedOf(container, info, file).slab({ start, count }) : new Float64Array();
  return { info, name: info.name, unit: attributeOf(info, "units") || null, values };
}

/** The ends of CF's valid range, in the values' own unit; NaN for one that is not given. */
function validRange(info: VariableInfo): number[] {
  const stated = attributeOf(info, "valid_range").split(",");
  const [scale, offset] = [
    parseFloat(attributeOf(info, "scale_factor")) || 1,
    parseFloat(attributeOf(info, "add_offset")) || 0,
  ];
  return ["valid_min", "valid_max"].map((name, at) =>
    rounded(parseFloat(stated[at] || attributeOf(info, name)) * scale + offset, 7),
  );
}

/** Asks which array holds the signal. Series over time that measure one quantity are the stations of a network. */
async function chooseArrays(
  container: Container,
  arrays: VariableInfo[],
  file: string,
  ask: Asking,
): Promise<VariableInfo[]> {
  const clocks = container.variables
    .filter((info) => kindOf(info) === "time")
    .map(({ dimensions }) => String(dimensions));
  const areSeries =
    arrays.length > 1 &&
    arrays.every(
      ({ dimensions }) =>
        dimensions?.length === 1 &&
        String(dimensions) === String(arrays[0].dimensions) &&
        clocks.includes(dimensions[0]),
    );
  const describe = (info: VariableInfo): string => attributeOf(info, "long_name") || attributeOf(info, "standard_name");
  if (areSeries) {
    const series = arrays.map((info) => seriesIn(container, info, file));
    const standard = ({ info }: (typeof series)[number]): string =>
      attributeOf(info, "standard_name") + attributeOf(info, "units");
    return (await chooseSeries(series, quantitiesAmong(series, standard), ask)).map(({ info }) => info);
  }
  const ranked =
    arrays.length < 2
      ? arrays
      : likeliestFirst(arrays, (info) => {
          const series = seriesIn(container, info, file);
          // Levels and layers are no further places.
          const places = entryCount(
            info.shape
              .toSorted((a, b) => b - a)
              .slice(0, 3)
              .filter((length) => length > MAX_CHANNELS),
          );
          return { ...series, name: `${info.name} ${describe(info)}`, places, fill: 1 };
        });
  const optionOf = (info: VariableInfo): Question["options"][number] & { info: VariableInfo } => {
    const facts = [describe(info), attributeOf(info, "units"), info.shape.join(" × ")];
    return { label: info.name, detail: facts.filter(Boolean).join(", "), info };
  };
  const named = (name: string): ReturnType<typeof optionOf> | undefined =>
    container.variables.filter((info) => info.name === name).map(optionOf)[0];
  return [(await pickQuantity(ask, "Which array is the signal?", ranked.map(optionOf), null, named)).info];
}

export async function containerOutline(container: Container, file: string, ask: Ask): Promise<Outline> {
  const { variables } = container;
  const numeric = variables.filter(({ kind, shape }) => kind !== "text" && entryCount(shape) > 2);
  const readable = numeric.filter(({ type }) => type !== "other");
  // Reading one that holds no real numbers says what it holds.
  if (!readable.length && numeric.length) container.read(numeric[0].name);
  if (!readable.length)
    throw new InputError(
      [...container.unread.values()][0] ?? "it holds no array of numbers. Choose the file of measurements.",
      {
        file,
      },
    );
  const arrays = withoutHelpers(readable, variables).sort((a, b) => entryCount(b.shape) - entryCount(a.shape));
  const graphs = arrays.filter((variable) => isWeights(container, variable));
  const isMask = ({ name, kind }: VariableInfo): boolean => {
    const read = kind !== "text" && (OBSERVED.test(name) || TEST.test(name)) && container.read(name);
    const values = read && (read.kind === "dense" ? read.tensor.data : read.kind === "sparse" && read.matrix.values);
    return values && values.every((value) => value === 0 || value === 1);
  };
  const masks = arrays.length > 1 ? arrays.filter(isMask) : [];
  const rest = arrays.filter((variable) => !graphs.includes(variable) && !masks.includes(variable));
  // Beside a matrix, vectors and short lists of coordinates describe its nodes.
  const isBroad = ({ shape, dimensions }: VariableInfo): boolean =>
    dimensions !== undefined || shape.filter((length) => length > MAX_CHANNELS).length > 1;
  const broad = preferring(
    rest.filter(isBroad),
    ({ shape }) => shape.filter((length) => length > MAX_CHANNELS).length > 1,
  );
  const choices = [broad, graphs, rest, arrays].find(({ length }) => length) as VariableInfo[];
  const several = variables.length > 1;
  if (choices === graphs) {
    const options = graphs.map(({ name, shape }) => ({ label: name, detail: shape.join(" × ") }));
    const { label } = await pick(ask, "Which array is the graph?", options);
    return { graph: { kind: "file", file, variable: several ? label : undefined } };
  }
  const chosen = await chooseArrays(container, likeliestSignals(choices, variables), file, ask);
  const values = chosen.length > 1 ? chosen.map(({ name }) => name) : undefined;
  const whole = values ? withStacked(container, values, file, []) : container;
  const info = values ? whole.variables[0] : chosen[0];
  const mask = (pattern: RegExp): { variable: string } | undefined => {
    const found = masks.find(({ name, shape }) => pattern.test(name) && String(shape) === String(info.shape));
    return found && { variable: found.name };
  };
  const { keys, factors } = await arrayOutline(whole, info, file, ask);
  return {
    signal: {
      file,
      variable: several && !values ? info.name : undefined,
      values,
      ...keys,
      observed: mask(OBSERVED),
      test: mask(TEST),
    },
    valid: validRange(info),
    names: factors.map(({ name }) => (name === STACKED_AXIS ? null : name)),
    factors: factors.map(({ graph }) => (graph ? { graph } : {})),
  };
}
