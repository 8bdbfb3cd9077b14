import { InputError } from "../core/errors";

/** Windows-1252's characters for the bytes 128 to 159, where it differs from Latin-1. */
const WINDOWS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const [a, b] = bytes;
  const wide =
    (a === 0xff && b === 0xfe) || (a && b === 0)
      ? "utf-16le"
      : (a === 0xfe && b === 0xff) || (a === 0 && b)
        ? "utf-16be"
        : null;
  let text: string;
  try {
    text = new TextDecoder(wide ?? "utf-8", { fatal: !wide }).decode(bytes);
  } catch {
    text = new TextDecoder("latin1").decode(bytes).replace(/[\x80-\x9f]/g, (c) => WINDOWS[c.charCodeAt(0) - 128]);
  }
  if (text.includes("\0"))
    throw new InputError("this is not a text file. Check its extension, or save it as CSV.", { file });
  return text;
}
