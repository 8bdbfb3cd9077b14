// Edge lists as NetworkX writes them.
import { InputError } from "../../core/errors";
import { checkLimit } from "../limits";
import { type Table, tableOfRows } from "./table";

/** Two nodes and a Python dictionary, as `networkx.write_edgelist` writes an edge by default, with any delimiter. */
const EDGE = /^([^{]+?)([\t,;|]| (?=["{])) ?"?\{(.*)\}"?\s*(?:#[^}]*)?$/;
/** Nodes may be tuples, as those of a lattice are. */
const BRACKETS = /[()\s,;|]/g;
const BRACKETS_AND_STRINGS = /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"|[()[\]{},]/g;
const ATTRIBUTE = /^(u?'[^']*'|u?"[^"]*"|[\w.-]+)\s*:\s*(.+)$/;

const isSkipped = (line: string): boolean => !line || /^[#%]/.test(line);
const unquoted = (text: string): string => text.replace(/^u?(['"])(.*)\1$/, "$2");

/** Splits at the separators that lie outside brackets. `marks` finds both, and whatever hides them. */
function split(text: string, separator: string, marks: RegExp): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of text.matchAll(marks)) {
    depth += Number("([{".includes(mark)) - Number(")]}".includes(mark));
    if (mark !== separator || depth > 0) continue;
    parts.push(text.slice(start, index));
    start = index + 1;
  }
  return [...parts, text.slice(start)].map((part) => part.trim()).filter(Boolean);
}

/** A number without the type that Python prints around it, or text without its quotes. */
function cellOf(value: string): string {
  const [, above, below] = /^Fraction\((-?\d+), (\d+)\)$/.exec(value) ?? [];
  if (above) return String(+above / +below);
  return unquoted(value.replace(/^(?:np\.\w+|Decimal)\((.*)\)$|^(-?\d+)L$/, "$1$2")).trim();
}

function edgeOf(line: string): { ends: string[]; attributes: Map<string, string> } | null {
  const [, nodes, separator, rest] = EDGE.exec(line) ?? [];
  if (!nodes) return null;
  const items = split(rest, ",", BRACKETS_AND_STRINGS).map((item) => ATTRIBUTE.exec(item));
  if (!items.every((item) => item !== null)) return null;
  const words = nodes.trim().split(/[\s,;]+/);
  return {
    ends: words.length === 2 ? words : split(nodes, separator, BRACKETS),
    attributes: new Map(items.map(([, name, value]) => [unquoted(name), cellOf(value)])),
  };
}

export function isNetworkx(start: string): boolean {
  const lines = start.split(/[\r\n]/).map((line) => line.trim());
  const first = lines.find((line) => !isSkipped(line)) ?? "";
  const ends = edgeOf(first)?.ends.length ?? 0;
  // With spaces in its nodes' names, it is still such a list, though one that cannot be read.
  return ends === 2 || (ends > 2 && /^[^\t,;|{]+ \{['}]/.test(first));
}

/** The edges, with a column for each attribute. As in NetworkX, an edge without a weight weighs 1. */
export function readNetworkx(text: string, file: string): Table {
  const edges = text.split(/\r\n?|\n/).flatMap((raw, at) => {
    if (isSkipped(raw.trim())) return [];
    const [edge, line] = [edgeOf(raw.trim()), at + 1];
    if (edge?.ends.length !== 2) {
      const reason = `an edge reads: a b {'weight': 1.5}. Mend this one, or write names that hold spaces with delimiter=",".`;
      throw new InputError(reason, { file, line });
    }
    const weight = edge.attributes.get("weight") ?? "1";
    if (!Number.isFinite(+weight))
      throw new InputError(`the weight ${weight.slice(0, 40)} is no number. Mend it.`, { file, line });
    return [{ ...edge, line }];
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
