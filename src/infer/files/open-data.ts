// What a file's format leaves open: the code page of a text, and which of its rows are the table.
import { isUtf8 } from "node:buffer";
import type { DataFile } from "../../formats/data-file";
import { decodeText, isMostlyUtf8, latin1, UTF8_SEQUENCE, wideEncoding } from "../../formats/encodings";
import type { FileSystem } from "../../formats/file-system";
import { openFile } from "../../formats/open";
import type { Table } from "../../formats/table/table";
import type { CodePage } from "./code-pages";
import { readDelimited } from "./delimited";
import { findTable } from "./find-table";

/** A file as it was read. */
export type Opened = DataFile & {
  /** The code pages that a text which is not Unicode may be in, where none was given. It is read in the first. */
  codePages?: CodePage[];
  /** Of a folder of tables, the files that are no part of it. */
  others?: string[];
  subfolders?: true;
};

/** Whether the bytes are UTF-16 or UTF-8, into which a few others may have strayed. */
function isUnicode(bytes: Uint8Array): boolean {
  if (isUtf8(bytes) || wideEncoding(bytes)) return true;
  const first = bytes.findIndex((byte) => byte >= 0x80);
  const start = latin1(bytes.subarray(first, first + (1 << 22)));
  // Two-byte code pages make valid UTF-8 by chance, but seldom a mark, a Western letter or sign, or a whole word.
  const whole = `(?:\\xc2[\\xb0-\\xb5]|\\xc3[\\x80-\\xbf]){1,2}|(?:${UTF8_SEQUENCE.source}){3,200}`;
  const sure = new RegExp(`\\xef\\xbb\\xbf|(?<![\\x80-\\xff])(?:${whole})(?![\\x80-\\xff])`);
  return isMostlyUtf8(start) && sure.test(start);
}

/** `encoding` is the code page of a text. Without it, that of one which is not Unicode is guessed. */
export async function openData(
  files: FileSystem,
  path: string,
  { encoding }: { encoding?: string } = {},
): Promise<Opened> {
  const raw = await openFile(files, path);
  if (raw.kind === "cells") {
    const { sheets } = raw.workbook;
    const read = (sheet: string): Table => ({ ...findTable(raw.workbook.read(sheet), path), origin: "typed" });
    return sheets.length === 1
      ? { kind: "table", table: read(sheets[0]) }
      : { kind: "workbook", workbook: { sheets, read } };
  }
  if (raw.kind !== "text") return raw;
  const { bytes, parse = readDelimited } = raw;
  const codePages = encoding || isUnicode(bytes) ? undefined : (await import("./code-pages")).rankedPages(bytes);
  const label = encoding ?? codePages?.[0].label;
  // A file that has since been saved as UTF-8 says so with its first bytes.
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const unicode = label && !isMarked ? new TextEncoder().encode(decodeText(bytes, path, label)) : bytes;
  return { kind: "table", table: await parse(unicode, path), codePages };
}
