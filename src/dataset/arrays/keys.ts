import * as z from "zod/mini";
import { index, optional, text } from "../keys";

const axis = z.union([text, index], "an axis' name or 0-based number");
const coordinate = z.union([z.string(), z.number()], "a number, a date or a label");

/** The keys of `signal` that say how an array is read. */
export const arrayKeys = {
  axes: optional(
    'In an array, the axis of each factor, by name or 0-based number. A pair, such as `["lat", "lon"]`, makes one factor of the cells that hold data.',
    z.array(z.union([text, index, z.tuple([axis, axis])], "an axis, or a pair of axes")),
  ),
  select: optional(
    'The part of an array to read: for an axis or a coordinate, one value or `[from, to]`, such as `{"time": ["2020-01", "2020-06"], "level": 850}`.',
    z.record(z.string(), z.union([z.string(), z.number(), z.tuple([coordinate, coordinate])], "a value or [from, to]")),
  ),
  merge: optional("An axis of versions that complete each other. The first with a value counts.", axis),
  coordinates: optional(
    "The variables that name, date or place the nodes of an array, beside those named after its axes; found by default.",
    z.array(text),
  ),
};
