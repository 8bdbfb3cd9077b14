import { InputError } from "../../core/errors";
import { range } from "../../core/tensor";
import type { Container, VariableInfo } from "../../formats/data";
import type { Outline } from "./outline";
import { type Ask, pick } from "./question";

const MAX_CHANNELS = 4;
const OBSERVED = /train|observed|known/i;
const TEST = /test/i;

/** Whether a variable can be a graph's weights: square, not negative, and with an empty diagonal unless it is sparse. */
export function isWeights(container: Container, { name, kind, shape }: VariableInfo): boolean {
  if (shape.length !== 2 || shape[0] !== shape[1] || shape[0] < 2) return false;
  const variable = kind === "text" ? null : container.read(name);
  if (variable?.kind === "sparse") return variable.matrix.values.every((weight) => weight >= 0);
  return variable?.kind === "dense" && variable.tensor.data.every((w, e) => (e % (shape[0] + 1) ? w >= 0 : w === 0));
}

export async function containerOutline(container: Container, file: string, ask: Ask): Promise<Outline> {
  const { variables } = container;
  const size = ({ shape }: VariableInfo): number => shape.reduce((a, b) => a * b, 1);
  const axes = variables.flatMap((variable) => variable.axes?.filter((axis) => axis !== variable.name) ?? []);
  const arrays = variables
    .filter((variable) => variable.kind !== "text" && size(variable) > 2 && !axes.includes(variable.name))
    .sort((a, b) => size(b) - size(a));
  if (!arrays.length) throw new InputError("it holds no array of numbers. Choose the file of measurements.", { file });
  const graphs = arrays.filter((variable) => isWeights(container, variable));
  const isMask = ({ name, kind }: VariableInfo): boolean => {
    const read = kind !== "text" && (OBSERVED.test(name) || TEST.test(name)) && container.read(name);
    const values = read && (read.kind === "dense" ? read.tensor.data : read.kind === "sparse" && read.matrix.values);
    return values && values.every((value) => value === 0 || value === 1);
  };
  const masks = arrays.length > 1 ? arrays.filter(isMask) : [];
  const rest = arrays.filter((variable) => !graphs.includes(variable) && !masks.includes(variable));
  // Beside a matrix, vectors and short lists of coordinates describe its nodes.
  const broad = rest.filter(({ shape }) => shape.filter((length) => length > MAX_CHANNELS).length > 1);
  const choices = [broad, graphs, rest, arrays].find(({ length }) => length) as VariableInfo[];
  const options = choices.map((info) => ({ label: info.name, detail: info.shape.join(" × "), info }));
  const { info } = await pick(ask, `Which array is the ${choices === graphs ? "graph" : "signal"}?`, options);
  const variable = variables.length > 1 ? info.name : undefined;
  if (choices === graphs) return { graph: { kind: "file", file, variable } };
  const mask = (pattern: RegExp): { variable: string } | undefined => {
    const found = masks.find(({ name, shape }) => pattern.test(name) && String(shape) === String(info.shape));
    return found && { variable: found.name };
  };
  const hasChannels = info.shape.length > 2 && info.shape[info.shape.length - 1] <= MAX_CHANNELS;
  return {
    signal: { file, variable, observed: mask(OBSERVED), test: mask(TEST) },
    names: range(0, info.shape.length - Number(hasChannels)).map((f) => info.axes?.[f]?.split("/").pop() ?? null),
  };
}
