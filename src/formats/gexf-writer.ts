import type { Graph, Points } from "../core/graph/graph";

interface Drawing {
  name: string;
  labels: string[] | null;
  graph: Graph;
  selected: number[];
  points: Points | null;
}

function escaped(text: string): string {
  return text.replace(/\p{Cc}/gu, " ").replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A graph for Gephi, with a `selected` attribute on each node. */
export function writeGexf({ name, labels, graph, selected, points }: Drawing): string {
  const { rows, offsets, columns, values } = graph.weights;
  const picked = new Set(selected);
  const nodes: string[] = [];
  const edges: string[] = [];
  for (let i = 0; i < rows; i++) {
    const place = points && [
      ...points.coordinates.data.subarray(i * points.coordinates.cols, (i + 1) * points.coordinates.cols),
    ];
    const [x, y = 0, z = 0] = (points?.metric === "haversine" ? place?.reverse() : place) ?? [];
    const position = place ? `<viz:position x="${x}" y="${y}" z="${z}"/>` : "";
    const flag = `<attvalues><attvalue for="selected" value="${picked.has(i)}"/></attvalues>`;
    nodes.push(`<node id="${i}" label="${escaped(labels?.[i] ?? String(i))}">${flag}${position}</node>`);
    for (let e = offsets[i]; e < offsets[i + 1]; e++) {
      if (graph.directed || i < columns[e])
        edges.push(`<edge id="${e}" source="${i}" target="${columns[e]}" weight="${values[e]}"/>`);
    }
  }
  return `<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">
<meta><description>${escaped(name)}</description></meta>
<graph defaultedgetype="${graph.directed ? "directed" : "undirected"}">
<attributes class="node"><attribute id="selected" title="selected" type="boolean"/></attributes>
<nodes>\n${nodes.join("\n")}\n</nodes>
<edges>\n${edges.join("\n")}\n</edges>
</graph>
</gexf>\n`;
}
