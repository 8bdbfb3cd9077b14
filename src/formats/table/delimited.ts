import Papa from "papaparse";
import { InputError } from "../../core/errors";
import type { Table } from "../data";
import { decodeText } from "../text";
import { SAMPLE } from "./header";
import { commonWidth, tableOf } from "./layout";

/** The first separator that splits most lines alike. The comma comes late, since it may be a decimal one. */
function separatorOf(text: string): string {
  const options = { preview: SAMPLE, comments: "#", skipEmptyLines: true };
  const found = ["\t", ";", ",", "|"].find((delimiter) => {
    if (!text.includes(delimiter)) return false;
    const { data } = Papa.parse<string[]>(text, { ...options, delimiter });
    const { width, votes } = commonWidth(data);
    // In "a b" over "1,5 2,5", the commas are decimal.
    const spaced = delimiter === "," && data[0]?.length === 1 && /\d,\d+ +-?\d+,\d/.test(data.at(-1)?.join() ?? "");
    return width > 1 && votes >= data.length / 2 && !spaced;
  });
  return found ?? " ";
}

/** Reads text whose cells are separated by tabs, semicolons, commas, bars or spaces. */
export function readDelimited(bytes: Uint8Array, file: string): Table {
  let text = decodeText(bytes, file).replace(/\r\n?/g, "\n");
  const stated = /^"?sep=(.)"?\n/.exec(text);
  if (stated) text = text.slice(stated[0].length - 1);
  const delimiter = stated?.[1] ?? separatorOf(text.slice(0, 1 << 20));
  if (delimiter === " ") text = text.replace(/[ \t]+/g, " ").replace(/^ | $/gm, "");
  const quoted = text.includes('"');
  // A quotation mark counts only at the very start of a cell.
  if (quoted && delimiter !== " ")
    text = text.replace(/(.) "(?!")/g, (found, before) => (before === delimiter ? `${before}"` : found));
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  let next = 1;
  const lines = data.map((cells) => {
    const line = next++;
    if (quoted) for (const cell of cells) if (cell.includes("\n")) next += cell.split("\n").length - 1;
    return line;
  });
  if (errors.length) {
    throw new InputError("a quotation mark is not closed. Close or remove it.", {
      file,
      line: lines[errors[0].row ?? 0],
    });
  }
  return { ...tableOf(data, lines, file), origin: delimiter === ";" ? "semicolons" : "text" };
}
