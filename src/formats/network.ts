import { InputError } from "../core/errors";
import { sparseFromTriplets } from "../core/linalg/sparse";
import type { DataFile } from "./data-file";
import { checkLimit } from "./limits";
import { walkXml, type XmlElement } from "./xml";

/** Reads GraphML and GEXF. Nodes go by their labels where all have distinct ones, and otherwise by their IDs. */
export function readNetwork(bytes: Uint8Array, file: string): DataFile {
  const fault = (reason: string, line?: number): InputError => new InputError(reason, { file, line });
  const places = new Map<string | undefined, number>();
  const labels: (string | undefined)[] = [];
  const edges: { edge: XmlElement; directed: boolean }[] = [];
  /** The attribute, "weight" or "label", that each declared key stands for. */
  const keys = new Map<string, string>();
  let defaultWeight = "1";
  walkXml(bytes, file, (element, ancestors) => {
    const { name, attributes, text, line } = element;
    const parent = ancestors.at(-1);
    if (name === "key" || name === "attribute") {
      const title = (attributes["attr.name"] ?? attributes.title ?? "").toLowerCase();
      const owner = attributes.for ?? parent?.attributes.class;
      if (title === "weight" && owner !== "node") keys.set(`edge ${attributes.id}`, "weight");
      if (/^(label|name)$/.test(title) && owner !== "edge") keys.set(`node ${attributes.id}`, "label");
    } else if (name === "default") {
      if (/^weight$/i.test(parent?.attributes["attr.name"] ?? "") && parent?.attributes.for !== "node")
        defaultWeight = text;
    } else if (name === "data" || name === "attvalue") {
      const owner = ancestors.at(name === "data" ? -1 : -2);
      const key = keys.get(`${owner?.name} ${attributes.key ?? attributes.for}`);
      if (owner && key) owner.attributes[key] ??= attributes.value ?? text.trim();
    } else if (name === "node") {
      if (attributes.id === undefined || places.has(attributes.id))
        throw fault("this node's ID is absent or repeated. Give it one of its own.", line);
      places.set(attributes.id, labels.length);
      checkLimit("nodes", labels.push(attributes.label), file);
    } else if (name === "edge") {
      const graph = ancestors.findLast((ancestor) => ancestor.name === "graph")?.attributes;
      const direction = attributes.directed ?? attributes.type ?? graph?.edgedefault ?? graph?.defaultedgetype;
      edges.push({ edge: element, directed: ["directed", "true", "1"].includes(direction ?? "") });
    } else if (name === "hyperedge") throw fault("hyperedges are not read. Replace them with edges.", line);
  });
  if (!labels.length) throw fault("it holds no nodes. Choose a GraphML or GEXF graph.");
  const triplets = { row: [] as number[], col: [] as number[], value: [] as number[] };
  for (const { edge, directed } of edges) {
    const { source, target, weight = defaultWeight } = edge.attributes;
    const [i, j, value] = [places.get(source), places.get(target), weight.trim() ? Number(weight) : NaN];
    if (i === undefined || j === undefined)
      throw fault(`there is no node "${i === undefined ? source : target}". Add it, or remove this edge.`, edge.line);
    if (!Number.isFinite(value)) throw fault(`the weight "${weight}" is not a number. Mend it.`, edge.line);
    for (const [from, to] of directed || i === j
      ? [[i, j]]
      : [
          [i, j],
          [j, i],
        ]) {
      triplets.row.push(from);
      triplets.col.push(to);
      triplets.value.push(value);
    }
  }
  const named = labels.every(Boolean) && new Set(labels).size === labels.length;
  const weights = sparseFromTriplets(labels.length, labels.length, triplets);
  const ids = [...places.keys()].map(String);
  const renamed = named && ids.some((id, node) => id !== labels[node]);
  return {
    kind: "network",
    network: renamed ? { labels: labels.map(String), ids, weights } : { labels: ids, weights },
  };
}
