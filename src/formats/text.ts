import { InputError } from "../core/errors";
import { checkLimit } from "./limits";

/** Windows-1252's characters for the bytes 128 to 159, where it differs from Latin-1. */
const WINDOWS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** Windows-1252, or UTF-8 into which some of its bytes have strayed: whichever explains most of the bytes. */
function decodeMixed(bytes: Uint8Array): string {
  const raw = Buffer.from(bytes).toString("latin1");
  const high = (text: string): number => text.match(/[\x80-\xff]/g)?.length ?? 0;
  const isUtf8 = 2 * high(raw.replace(UTF8_SEQUENCE, "")) <= high(raw);
  return raw.replace(isUtf8 ? new RegExp(`${UTF8_SEQUENCE.source}|[\\x80-\\x9f]`, "g") : /[\x80-\x9f]/g, (found) =>
    found.length > 1 ? Buffer.from(found, "latin1").toString() : WINDOWS[found.charCodeAt(0) - 128],
  );
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252. */
export function decodeText(bytes: Uint8Array, file: string): string {
  checkLimit("characters", bytes.length, file);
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
    text = decodeMixed(bytes);
  }
  if (text.includes("\0"))
    throw new InputError("this is not a text file. Check its extension, or save it as CSV.", { file });
  return text;
}
