import type { Writable } from "node:stream";

const ERASE = "\r\x1b[K";

/** A line of a terminal that is rewritten in place, and erased before anything else is written to either stream. */
export function statusLine(terminal: Writable & { columns: number }, other: Writable): (text: string) => void {
  const write = terminal.write.bind(terminal);
  let current = "";
  const show = (text: string): void => {
    // Only the last row of a line that wraps could be erased.
    if (text !== current) write(ERASE + text.slice(0, (terminal.columns || 80) - 1));
    current = text;
  };
  for (const stream of [terminal, other]) {
    const original = stream.write.bind(stream);
    stream.write = ((...args: Parameters<typeof original>) => {
      show("");
      return original(...args);
    }) as typeof original;
  }
  return show;
}
