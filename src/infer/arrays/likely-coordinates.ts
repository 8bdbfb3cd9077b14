import {
  type Coordinate,
  coordinatesAmong,
  isAngle,
  isHorizontal,
  kindOf,
  namesIn,
  timeAxesOf,
} from "../../dataset/arrays/coordinates";
import { attributeOf, shortName } from "../../dataset/arrays/stored-array";
import type { Container, VariableInfo } from "../../formats/data-file";

const NAMING = /name|ids?$|label|station|site|sensor/i;

function mayDescribe(info: VariableInfo): boolean {
  const { name, type, dimensions } = info;
  if (attributeOf(info, "cf_role") || (info.kind === "text" && (dimensions || NAMING.test(name)))) return true;
  const kind = kindOf(info);
  const isId = /^[iu]/.test(type ?? "") && /(^|_)ids?$/i.test(shortName(name));
  // Outside NetCDF, x and y are as often the data as its coordinates.
  return kind === "time" || isAngle(kind) || (isHorizontal(kind) && Boolean(dimensions)) || isId;
}

/** A station's country is no name for it, and its opening date no time of the signal. */
function tellsApart({ kind, axes, texts }: Coordinate, timeAxes: number[]): boolean {
  if (kind === "time") return !timeAxes.length || timeAxes.includes(axes[0]);
  return !texts || new Set(texts).size > texts.length / 2;
}

/** The variables whose attributes or names make them positions, times or names; first those that the array lists. */
export function likelyCoordinates(container: Container, array: VariableInfo, file: string): Coordinate[] {
  const listed = namesIn(array, "coordinates");
  const rank = ({ name }: VariableInfo): number => Number(!listed.includes(shortName(name)));
  const others = container.variables.filter(mayDescribe).sort((a, b) => rank(a) - rank(b));
  const timeAxes = timeAxesOf(container, array);
  return coordinatesAmong(container, array, others, file, false).filter((one) => one.own || tellsApart(one, timeAxes));
}
