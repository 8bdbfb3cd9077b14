import type { Container } from "../../formats/data";
import type { Spec } from "../layout";
import { kindOf, kindOfName } from "./kinds";
import { findAxis, shortName } from "./stored";

/** The study's keys for reading a later file of the same kind: all of them, but for its range of times. */
export function keysForReadings({ variables }: Container, study: Spec | undefined): Partial<Spec> {
  const array = variables.find(({ name }) => name === study?.variable);
  if (!study || !array) return {};
  const { variable, axes, merge, coordinates, select = {} } = study;
  const isTime = (name: string): boolean => {
    const own = array.dimensions?.[findAxis(array, name)] ?? name;
    const info = variables.find((other) => shortName(other.name) === shortName(own));
    return (info ? kindOf(info) : kindOfName(own)) === "time";
  };
  const kept = Object.entries(select).filter(([name]) => !isTime(name));
  return { variable, axes, merge, coordinates, select: Object.fromEntries(kept) };
}
