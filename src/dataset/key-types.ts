import * as z from "zod/mini";

/** Attaches the sentence that the hover, the completion list and the study reference show. */
export function about<T extends z.ZodMiniType>(description: string, schema: T): T {
  const described = schema.clone();
  z.globalRegistry.add(described, { description });
  return described;
}

export function optional<T extends z.ZodMiniType>(description: string, schema: T): z.ZodMiniOptional<T> {
  return about(description, z.optional(schema));
}

export const text = z.string().check(z.minLength(1));
export const count = z.int().check(z.gte(1));
export const index = z.int().check(z.gte(0));
export const positive = z.number().check(z.gt(0));
export const nonNegative = z.number().check(z.gte(0));
export const file = about("A path, relative to the study.", text);
export const variable = optional(
  "The array inside a container (.mat, .npz, .h5, .nc), or the sheet of a workbook.",
  text,
);
export const decimal = optional(
  "The table's decimal mark, where a cell such as `1,234` leaves it open.",
  z.enum([".", ","]),
);
export const encoding = optional("A text file's encoding, such as `windows-1251`; detected by default.", text);
export const column = z.union([text, count], "a heading, or a column's number from 1");

/** A column's heading, or its number from 1. */
export type ColumnRef = z.infer<typeof column>;
