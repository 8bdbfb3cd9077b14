// Coordinate systems. Positions are x and y in a map projection, or else longitude and latitude in WGS 84.
import proj4 from "proj4";
import definitions from "proj4-list";
import { InputError, type KeyPath, type Place } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import type { Position } from "../../formats/geojson";
import type { GraphSpec } from "../data-schema";

export const DEGREES = "EPSG:4326";

/** The number in `EPSG:32632`, in its URN, or at the end of WKT. */
export function codeOf(crs: string): number | undefined {
  const code = /^(?:urn:.*|http.*)?EPSG[:/][\d.]*[:/]?(?<=[:/])(\d+)$|"EPSG", ?"?(\d+)"?\]\]$/i.exec(crs.trim());
  return code ? Number(code[1] ?? code[2]) : undefined;
}

/** As a PROJ string or WKT; undefined for a code that is not known. */
export function definitionOf(crs: string): string | undefined {
  if (/CRS:?8[34]$/.test(crs)) return definitionOf(DEGREES);
  const known = (definitions as Record<string, string[] | undefined>)[`EPSG:${codeOf(crs)}`]?.[1];
  return known ?? (/^\+|\[/.test(crs) ? crs : undefined);
}

/** A projection as WKT, which NetCDF asks for. GDAL and PROJ take the PROJ string inside it for the whole. */
export function wktOf(crs: string): string {
  if (crs.includes("[")) return crs;
  const code = codeOf(crs);
  const earth =
    'GEOGCS["unknown",DATUM["unknown",SPHEROID["unknown",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]';
  const named = code ? `,AUTHORITY["EPSG","${code}"]` : "";
  return `PROJCS["${code ? `EPSG:${code}` : "unknown"}",${earth},PROJECTION["custom_proj4"],EXTENSION["PROJ4","${definitionOf(crs)?.trim()}"]${named}]`;
}

export function isInDegrees(crs: string): boolean {
  return /\+proj=longlat|^GEOGC/.test(definitionOf(crs) ?? "");
}

/** Undefined for x and y in a system that is not known. */
export function systemOfPoints({ metric, crs }: Points): string | undefined {
  return metric === "haversine" ? DEGREES : crs;
}

/** `place` is where a system that is not known was named. Degrees of every datum count as alike. */
export function converter(from: string, to: string, place: Place): (position: Position) => Position {
  if (from === to || (isInDegrees(from) && isInDegrees(to))) return (position) => position;
  const [source, target] = [from, to].map((crs) => {
    try {
      return new proj4.Proj(definitionOf(crs) ?? crs);
    } catch {
      const reason = `the coordinate system "${crs.slice(0, 60)}" is not known. Use another EPSG code or a PROJ string, or export the file in WGS 84.`;
      throw new InputError(reason, place);
    }
  });
  const { forward } = proj4(source, target);
  return ([x, y, ...rest]) => [...forward([x, y]), ...rest];
}

/** Positions in the system that their graph states, which outranks their file's. */
export function inStatedSystem(points: Points | null, graph: GraphSpec | undefined, key: KeyPath): Points | null {
  const crs = graph?.kind === "knn" ? graph.crs : undefined;
  if (!points || !crs) return points;
  const place = { key: [...key, "crs"] };
  converter(crs, DEGREES, place);
  if (isInDegrees(crs) === (points.metric === "haversine")) return isInDegrees(crs) ? points : { ...points, crs };
  throw new InputError(
    `degrees go with the "haversine" metric, and a map projection with "euclidean". Change "metric" or "crs".`,
    place,
  );
}

/** Whether some x or y is too large for an angle. */
function areProjected({ metric, coordinates }: Points): boolean {
  return (
    metric === "euclidean" && coordinates.data.some((value, e) => e % coordinates.cols < 2 && Math.abs(value) > 360)
  );
}

/**
 * What brings a file's positions into the network's system. `crs` is the file's, and undefined where it states none and its
 * numbers are no degrees. Null for a mix that cannot be resolved.
 */
export function intoNetwork(
  crs: string | undefined,
  network: Points,
  file: string,
): ((position: Position) => Position) | null {
  const own = systemOfPoints(network);
  if (crs && own) return converter(crs, own, { file });
  const isMixed = own ? own === DEGREES : crs && isInDegrees(crs) && areProjected(network);
  return isMixed ? null : (position) => position;
}

export function mixText(network: Points): string {
  return network.metric === "haversine"
    ? "its positions are in a map projection that it does not name, and the places in degrees. Export it in WGS 84 (EPSG:4326)."
    : `its positions are in degrees, and the places in a map projection that is not known. State that as the graph's "crs", such as "EPSG:32632".`;
}
