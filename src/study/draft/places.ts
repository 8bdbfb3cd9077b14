import { FEWEST_PLACES, guessedRange } from "../../core/models/kriging/fit";
import { areaOf, hullOf, isMapped } from "../../dataset/places/geometry";
import type { Dataset } from "../../dataset/dataset";
import type { Study } from "../schema";

/** The sensors to place: a tenth of the network, or of the sites, within these bounds. */
const SENSORS = { share: 0.1, least: 3, most: 20 };
/** A snapshot of more places than this is a simulation or an image, and no network to add to. */
const FIELD = 5000;

/** Drafts where to put sensors, for a list of positions or for one snapshot. Null for any other data. */
export function draftPlaces(study: Study, { factors, signal }: Dataset): Study | null {
  const [{ name, points, role, size, raster }] = factors;
  if (factors.length > 1 || role !== "place" || !isMapped(points) || size < FEWEST_PLACES) return null;
  const add = Math.min(SENSORS.most, Math.max(SENSORS.least, Math.round(SENSORS.share * size)));
  const factor = { ...study.factors[0], model: "kriging" as const };
  if (!signal) {
    const range = guessedRange({ points });
    const description = `The first ${add} sensors among the ${name}. Without data, "range" is a guess: half their extent. Set it to the distance at which values are no longer alike.`;
    return { ...study, description, factors: [{ ...factor, range }], budget: { add } };
  }
  if (raster || size > FIELD || !areaOf([hullOf(points)])) {
    const description = `Picks ${add} of the ${name}, from which kriging best rebuilds this snapshot.`;
    return { ...study, description, factors: [factor], budget: { perFactor: [add] } };
  }
  const description = `Keeps the ${name}, and adds ${add} sensors where kriging of this snapshot expects them to help most.`;
  return { ...study, description, factors: [{ ...factor, candidates: { listed: true, grid: {} } }], budget: { add } };
}
