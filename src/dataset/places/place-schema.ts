import * as z from "zod/mini";
import {
  about,
  type AxisSpec,
  count,
  type DataSpec,
  decimal,
  index,
  nonNegative,
  optional,
  positive,
  text,
  variable,
} from "../data-schema";

const position = z.array(z.number()).check(z.length(2));

const area = z.strictObject({
  file: optional("A GeoJSON file of polygons.", text),
  polygons: optional(
    "Polygons, each a list of corners: `[longitude, latitude]`, or `[x, y]`.",
    z.array(z.array(position).check(z.minLength(3))),
  ),
});

const candidates = z.strictObject({
  listed: optional("Take the rows of the positions file that have no readings.", z.boolean()),
  file: optional(
    "A table of places, with the columns of the positions file; or a GeoTIFF, whose cells other than 0 are the places.",
    text,
  ),
  variable,
  decimal,
  columns: optional("The table's columns of coordinates, where they have other names.", z.array(text)),
  id: optional("The table's column of labels.", text),
  grid: optional(
    "Evenly spaced places. `{}` gives about 1,000 in the network's hull.",
    z.strictObject({
      within: optional("The area to cover; the network's convex hull by default.", area),
      spacing: optional("The distance between neighbours: km under `haversine`, else the coordinates' unit.", positive),
      count: optional("About how many places to make, where there is no `spacing`.", count),
      ashore: optional(
        "Whether only places on land are kept. By default they are, in the hull of a network whose stations are ashore.",
        z.boolean(),
      ),
      pickable: optional(
        "`false` makes the grid only the area to be known, with sensors at the other candidates.",
        z.boolean(),
      ),
    }),
  ),
  cost: optional(
    "The cost of a candidate that no table gives one, such as a point of the grid; by default the median of the others.",
    nonNegative,
  ),
  points: optional("Single places: `[longitude, latitude]`, or `[x, y]`.", z.array(position)),
});

const group = z.strictObject({
  column: optional(
    "A column of the positions file, with a group for each value. Beside `area`, the polygons' property that names them.",
    text,
  ),
  area: optional("A group for each polygon.", area),
  only: optional("The names of the groups that are meant; all by default.", z.array(z.string())),
  least: optional("The fewest picks in each group.", index),
  most: optional("The most picks in each group.", index),
  addedOnly: optional("Count only candidates, and not the places with data.", z.boolean()),
});

/** The keys of a factor whose nodes are places. */
export const placeKeys = {
  covariates: optional(
    "Columns of the positions file, or GeoTIFF files, that help kriging, such as the altitude.",
    z.array(text),
  ),
  range: optional(
    "For kriging, the distance at which correlation has fallen to 5%: km under `haversine`, else the coordinates' unit. Fitted by default; needed without data.",
    positive,
  ),
  candidates: optional("Places without data, where a sensor could go or a value is wanted.", candidates),
  groups: optional(
    "Least and most picks for each value of a column, or each polygon.",
    z.array(about("A rule.", group)),
  ),
  allowed: optional("The only area in which nodes may be picked.", area),
  forbidden: optional("An area in which no node may be picked.", area),
};

export type PlaceSpec = AxisSpec & z.infer<z.ZodMiniObject<typeof placeKeys>>;
export type AreaSpec = z.infer<typeof area>;
export type CandidatesSpec = z.infer<typeof candidates>;
export type GroupSpec = z.infer<typeof group>;

/** The part of a study that governs reading, with its places. */
export interface PlacesSpec extends DataSpec {
  factors: PlaceSpec[];
}
