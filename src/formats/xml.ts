import { isUtf8 } from "node:buffer";
import { SaxesParser } from "saxes";
import { InputError } from "../core/errors";
import { decodeText } from "./encodings";
import { checkLimit } from "./limits";

export interface XmlElement {
  /** Without its namespace prefix. */
  name: string;
  attributes: Record<string, string | undefined>;
  text: string;
  line: number;
}

/** Visits each element as it closes, with its ancestors from the root down. No entity is fetched or expanded. */
export function walkXml(
  bytes: Uint8Array,
  file: string,
  visit: (element: XmlElement, ancestors: XmlElement[]) => void,
): void {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  const addText = (text: string): void => {
    if (open.length) open[open.length - 1].text += text;
  };
  parser.on("error", ({ message }) => {
    throw new InputError(`this is not valid XML (${message}). Export the file again.`, { file, line: parser.line });
  });
  parser.on("opentag", ({ name, attributes }) => {
    checkLimit(
      "nesting",
      open.push({ name: name.slice(name.indexOf(":") + 1), attributes, text: "", line: parser.line }),
      file,
    );
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => visit(open.pop() as XmlElement, open));
  const [, declared] = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(String.fromCharCode(...bytes.subarray(0, 100))) ?? [];
  // An editor may have saved the file as UTF-8, and kept its declaration.
  const encoding = isUtf8(bytes) || /^utf/i.test(declared) ? undefined : declared;
  parser.write(decodeText(bytes, file, encoding)).close();
}
