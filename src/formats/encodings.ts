import { isUtf8 } from "node:buffer";
import { InputError } from "../core/errors";
import { checkLimit } from "./limits";

/** Windows-1252's characters for the bytes 128 to 159, where it differs from Latin-1. Some Nodes' decoders lack them. */
const WINDOWS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

export const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

export const latin1 = ({ buffer, byteOffset, length }: Uint8Array): string =>
  Buffer.from(buffer, byteOffset, length).toString("latin1");

/** Whether UTF-8, into which other bytes have strayed, explains most of the bytes outside ASCII. */
export function isMostlyUtf8(raw: string): boolean {
  const high = raw.replace(/[^\x80-\xff]+/g, " ");
  const count = (text: string): number => text.replaceAll(" ", "").length;
  return 2 * count(high.replace(UTF8_SEQUENCE, "")) <= count(high);
}

function decodeWestern(raw: string, withUtf8: boolean): string {
  return raw.replace(withUtf8 ? new RegExp(`${UTF8_SEQUENCE.source}|[\\x80-\\x9f]`, "g") : /[\x80-\x9f]/g, (found) =>
    found.length > 1 ? Buffer.from(found, "latin1").toString() : WINDOWS[found.charCodeAt(0) - 128],
  );
}

export function wideEncoding([a, b]: Uint8Array): string | null {
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return "utf-16le";
  return (a === 0xfe && b === 0xff) || (a === 0 && b) ? "utf-16be" : null;
}

/** Decodes by a label of the WHATWG Encoding Standard. */
export function decodeAs(bytes: Uint8Array, label: string): string {
  const decoder = new TextDecoder(label);
  return decoder.encoding === "windows-1252" ? decodeWestern(latin1(bytes), false) : decoder.decode(bytes);
}

/** Decodes UTF-8, and bytes that are none as Windows-1252. */
export function decodeLeniently(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  const raw = latin1(bytes);
  return decodeWestern(raw, isMostlyUtf8(raw));
}

/** Without an `encoding`, decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252. */
export function decodeText(bytes: Uint8Array, file: string, encoding?: string): string {
  checkLimit("characters", bytes.length, file);
  const label = encoding ?? wideEncoding(bytes);
  let text: string;
  try {
    text = label ? decodeAs(bytes, label) : decodeLeniently(bytes);
  } catch {
    const reason = `the encoding "${label}" is not known. Use a name such as utf-8, windows-1251, shift_jis or gb18030.`;
    throw new InputError(reason, { file });
  }
  if (text.includes("\0"))
    throw new InputError("this is not a text file. Check its extension, or save it as CSV.", { file });
  return text;
}
