import type { GraphSpec } from "../../dataset/data-schema";
import type { Dataset, FactorData, Signal } from "../../dataset/dataset";
import { areUnordered } from "../../dataset/step-order";
import { isText } from "../../formats/table/header";
import type { FactorSpec } from "../schema";
import { knn, PATH } from "./graphs";
import { bestMatches, namesAmong, timesAmong } from "./matches";
import type { Neighbour } from "./nearby-files";
import { type Ask, pick } from "./question";
import { isOrdered, isTime, stepsName, timeUnit } from "./time-factor";

export function distinctNames(factors: FactorSpec[]): FactorSpec[] {
  const repeats = (name: string): boolean => factors.filter((other) => other.name === name).length > 1;
  return factors.map((factor, f) => (repeats(factor.name) ? { ...factor, name: `${factor.name} ${f + 1}` } : factor));
}

/** Whether a factor's own file leaves open what its graph is. */
export function lacksGraph(factor: FactorData, spec: Partial<FactorSpec>): boolean {
  return !spec.graph && !isTime(factor) && !factor.points;
}

/** The factor with the graph that its own file, the neighbouring files or its values show. Its name is null if none is known. */
export async function inferred(
  { factors, signal }: Dataset,
  f: number,
  spec: FactorSpec,
  given: string | null,
  neighbours: Neighbour[],
  ask: Ask,
): Promise<Omit<FactorSpec, "name"> & { name: string | null }> {
  const factor = factors[f];
  const { size, times, points, labels } = factor;
  if (isTime(factor)) return { ...spec, name: times ? timeUnit(times) : stepsName(given), graph: spec.graph ?? PATH };
  if (spec.graph || points) return { ...spec, name: given, graph: spec.graph ?? knn(size, { from: "signal" }) };
  const names =
    spec.names ?? (factor.displayNames ? undefined : namesAmong({ ...factor, name: given ?? "" }, neighbours));
  const matches = bestMatches(factor, neighbours);
  if (matches.length) {
    const match = await pick(ask, `Which describes the ${size} ${given ?? "nodes"}?`, matches);
    return { ...spec, name: given ?? match.name ?? null, graph: match.graph, labels: match.labels, names };
  }
  const stamps = labels ? undefined : timesAmong(factor, neighbours);
  // Beside an axis of time, like neighbours are no sign of a second one.
  const isOrderedAt = (g: number): boolean => isOrdered((signal as Signal).values, g);
  // Nor are they among nodes with names, beside numbered ones that are in order too.
  const isNamed = (g: number): boolean => isText(factors[g].labels?.[0] ?? "");
  const yields = (): boolean => isNamed(f) && factors.some((_, g) => !isNamed(g) && isOrderedAt(g));
  const isSteps = stamps || (!factors.some(isTime) && isOrderedAt(f) && !yields());
  if (!isSteps) return { ...spec, name: given, names };
  // It is in the file's order that the values change slowly.
  const sort = labels && areUnordered(labels, given ?? "steps") ? false : undefined;
  return { ...spec, name: given ?? "steps", graph: PATH, labels: stamps, sort };
}

/** A name for nodes that nothing names. */
export function usualName({ graph }: Pick<FactorSpec, "graph">, isBesideTime: boolean, otherwise: string): string {
  return graph?.kind === "knn" && graph.metric === "haversine"
    ? "stations"
    : isBesideTime && otherwise !== "nodes"
      ? "sensors"
      : otherwise;
}

export async function fallbackGraph(
  { size }: FactorData,
  name: string,
  { channels }: Signal,
  ask: Ask,
): Promise<GraphSpec> {
  const alike = knn(size, { from: "signal-mean" });
  if (channels && size > 1) return alike;
  const options = [
    { label: "Those with similar values", detail: "by each one's mean", graph: alike },
    { label: "Those next to each other", detail: "they are in order, as time is", graph: PATH },
    {
      label: "Those next to each other, in a ring",
      detail: "as the hours of a day",
      graph: { kind: "cycle" } as const,
    },
  ];
  const title = `No positions or graph were found for the ${size} ${name}. Which of them are alike?`;
  return size < 3 ? PATH : (await pick(ask, title, options)).graph;
}
