import { InputError } from "../../core/errors";
import { checkLimit } from "../limits";
import { type Table, tableOfRows } from "./table";

/** Two nodes and a Python dictionary, as `networkx.write_edgelist` writes an edge by default. */
const EDGE = /^([^\s,;{]+)[\s,;]+([^\s,;{]+)[\s,;]+"?\{(.*)\}"?$/;
const ATTRIBUTE = /(['"])([^'"]{1,100})\1: (?:np\.\w+\()?('[^']*'|"[^"]*"|[^,)]*)/g;

const isSkipped = (line: string): boolean => !line || /^[#%]/.test(line);

export function isNetworkx(start: string): boolean {
  return EDGE.test(
    start
      .split(/[\r\n]/)
      .map((line) => line.trim())
      .find((line) => !isSkipped(line)) ?? "",
  );
}

/** The edges, with a column for each attribute. As in NetworkX, an edge without a weight weighs 1. */
export function readNetworkx(text: string, file: string): Table {
  const edges = text.split(/\r\n?|\n/).flatMap((raw, at) => {
    if (isSkipped(raw.trim())) return [];
    const [, from, to, rest] = EDGE.exec(raw.trim()) ?? [];
    if (!from) throw new InputError("an edge reads: a b {'weight': 1.5}. Mend this one.", { file, line: at + 1 });
    const attributes = new Map(Array.from(rest.matchAll(ATTRIBUTE), ([, , name, value]) => [name, value.trim()]));
    return [{ ends: [from, to], attributes, line: at + 1 }];
  });
  const names = [...new Set(edges.flatMap(({ attributes }) => [...attributes.keys()]))];
  checkLimit("entries", edges.length * names.length, file);
  const rows = edges.map(({ ends, attributes }) => [
    ...ends,
    ...names.map((name) => attributes.get(name) ?? (name === "weight" ? "1" : "")),
  ]);
  return tableOfRows(
    ["source", "target", ...names],
    rows,
    "typed",
    edges.map(({ line }) => line),
  );
}
