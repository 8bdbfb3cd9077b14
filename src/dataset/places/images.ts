// What a GeoTIFF says of places: where sensors may go, and a covariate such as the altitude.
import { InputError } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { range } from "../../core/tensor";
import type { Position } from "../../formats/geojson";
import type { GeoImage } from "../../formats/geotiff";
import { resolveFile } from "../../formats/paths";
import type { Reader } from "../reader";
import { positionOf } from "./geometry";
import { converter, DEGREES, intoNetwork, mixText, systemOfPoints } from "./systems";

interface Placed extends GeoImage {
  file: string;
  toNetwork(position: Position): Position;
}

async function openImage({ files, studyPath }: Reader, name: string, network: Points): Promise<Placed> {
  const file = resolveFile(studyPath, name);
  const image = await (await import("../../formats/geotiff")).readImage(await files.read(file), file);
  const crs = image.inDegrees ? DEGREES : image.crs;
  const toNetwork = intoNetwork(crs, network, file);
  if (!toNetwork) throw new InputError(mixText(network), { file });
  return { ...image, crs, file, toNetwork };
}

/** The middles of the cells that hold a value other than 0, and the image's system where the network has none. */
export async function cellsOfMask(
  reader: Reader,
  name: string,
  network: Points,
): Promise<{ places: Position[]; crs?: string }> {
  const { x, y, bands, toNetwork, file, crs } = await openImage(reader, name, network);
  const cells = range(0, x.length * y.length).filter((cell) => bands[0].values[cell]);
  if (!cells.length)
    throw new InputError("every cell of this mask is 0 or empty. Give the places a value of 1.", { file });
  const places = cells.map((cell) => toNetwork([x[cell % x.length], y[Math.floor(cell / x.length)]]));
  return { places, crs: crs === DEGREES || systemOfPoints(network) ? undefined : crs };
}

/** The first band's value in the cell of each place; NaN outside the image. */
export async function sampledImage(reader: Reader, name: string, points: Points): Promise<number[]> {
  const { x, y, bands, crs, file, inDegrees } = await openImage(reader, name, points);
  const own = systemOfPoints(points);
  const toImage = own && crs ? converter(own, crs, { file }) : (position: Position): Position => position;
  const indexOf = (side: Float64Array, value: number): number => {
    const at = Math.round((value - side[0]) / (side[1] - side[0] || 1));
    return at >= 0 && at < side.length ? at : NaN;
  };
  return range(0, points.coordinates.rows).map((node) => {
    const [east, north] = toImage(positionOf(points, node));
    const turns = inDegrees ? Math.round((east - x[x.length >> 1]) / 360) : 0;
    return bands[0].values[indexOf(y, north) * x.length + indexOf(x, east - 360 * turns)] ?? NaN;
  });
}
