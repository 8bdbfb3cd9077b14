import type { SparseMatrix } from "./sparse";

const NONE = -1;

/** Nodes in doubly linked lists by degree, so that one of least degree is at hand. */
class DegreeQueue {
  private readonly heads: Int32Array;
  private readonly after: Int32Array;
  private readonly before: Int32Array;
  private least = 0;

  constructor(readonly degrees: Int32Array) {
    [this.heads, this.after, this.before] = [0, 1, 2].map(() => new Int32Array(degrees.length + 1).fill(NONE));
  }

  add(node: number): void {
    const degree = this.degrees[node];
    const head = (this.after[node] = this.heads[degree]);
    this.before[node] = NONE;
    if (head !== NONE) this.before[head] = node;
    this.heads[degree] = node;
    this.least = Math.min(this.least, degree);
  }

  remove(node: number): void {
    const after = this.after[node];
    const before = this.before[node];
    if (after !== NONE) this.before[after] = before;
    if (before !== NONE) this.after[before] = after;
    else this.heads[this.degrees[node]] = after;
  }

  first(): number {
    while (this.heads[this.least] === NONE) this.least++;
    return this.heads[this.least];
  }
}

/**
 * An elimination order that keeps the Cholesky factor sparse, by approximate minimum degree (Amestoy, Davis and Duff,
 * 1996). Eliminating a node joins its neighbours into a clique, which is stored as a list under that node's number.
 * Returns null as soon as factoring would take more than `maxWork` multiplications.
 */
export function minimumDegreeOrder({ rows: n, offsets, columns }: SparseMatrix, maxWork: number): Int32Array | null {
  // Each node's links are to nodes and to cliques alike. They never outgrow the node's row.
  const links = columns.slice();
  const ends = offsets.slice(1);
  const cliques = new Array<number[] | null>(n).fill(null);
  /** How many nodes a node stands for, once twins are merged into it; 0 when it is gone. */
  const weights = new Int32Array(n).fill(1);
  /** The clique that absorbed a clique, or the twin that absorbed a node. */
  const parents = new Int32Array(n).fill(NONE);
  const [sizes, outside, hashes] = [0, 1, 2].map(() => new Int32Array(n));
  const [seenAt, marks, byHash] = [0, 1, 2].map(() => new Int32Array(n).fill(NONE));
  const degrees = ends.map((end, i) => end - offsets[i]);
  const queue = new DegreeQueue(degrees);
  const pivots: number[] = [];
  const hubs: number[] = [];
  for (let i = 0; i < n; i++) {
    // A hub would be scanned at nearly every step, and belongs at the end anyway.
    if (degrees[i] <= 10 * Math.sqrt(n)) queue.add(i);
    else weights[hubs[hubs.push(i) - 1]] = 0;
  }

  function formClique(pivot: number): number[] {
    const members: number[] = [];
    const join = (node: number): void => {
      if (!weights[node] || seenAt[node] === pivot) return;
      seenAt[node] = pivot;
      sizes[pivot] += weights[node];
      members.push(node);
      queue.remove(node);
    };
    for (let e = offsets[pivot]; e < ends[pivot]; e++) {
      const clique = cliques[links[e]];
      if (clique) {
        for (const node of clique) join(node);
        absorb(links[e], pivot);
      } else join(links[e]);
    }
    return members;
  }

  function absorb(clique: number, pivot: number): void {
    cliques[clique] = null;
    parents[clique] = pivot;
  }

  /** Finds how much of each neighbouring clique lies outside the new one. */
  function measureCliques(node: number, pivot: number): void {
    for (let e = offsets[node]; e < ends[node]; e++) {
      const link = links[e];
      if (!cliques[link]) continue;
      outside[link] = (seenAt[link] === pivot ? outside[link] : sizes[link]) - weights[node];
      seenAt[link] = pivot;
    }
  }

  /** Replaces the links that the new clique covers by one to it, and bounds the degree outside it. */
  function relink(node: number, pivot: number): void {
    let end = offsets[node];
    let degree = 0;
    let hash = 0;
    for (let e = end; e < ends[node]; e++) {
      const link = links[e];
      const reach = cliques[link] ? outside[link] : seenAt[link] === pivot ? 0 : weights[link];
      if (reach) {
        links[end++] = link;
        degree += reach;
        hash = (hash + link) % n;
      } else if (cliques[link]) absorb(link, pivot);
    }
    links[end] = pivot;
    ends[node] = end + 1;
    degrees[node] = Math.min(degrees[node], degree);
    hashes[node] = hash;
  }

  function mergeTwin(node: number, pivot: number): void {
    const twin = byHash[hashes[node]];
    let same = twin !== NONE && twin !== node && weights[twin] > 0 && seenAt[twin] === pivot;
    same &&= ends[twin] - offsets[twin] === ends[node] - offsets[node];
    for (let e = offsets[twin]; same && e < ends[twin]; e++) marks[links[e]] = twin;
    for (let e = offsets[node]; same && e < ends[node]; e++) same = marks[links[e]] === twin;
    if (same) {
      weights[twin] += weights[node];
      weights[node] = 0;
      parents[node] = twin;
    } else byHash[hashes[node]] = node;
  }

  for (let left = n - hubs.length, work = 0; left > 0;) {
    const pivot = queue.first();
    const weight = weights[pivot];
    queue.remove(pivot);
    weights[pivot] = 0;
    left -= weight;
    pivots.push(pivot);
    const members = formClique(pivot);
    const size = sizes[pivot];
    work += ((size + weight) ** 3 - size ** 3) / 6;
    if (work + size ** 3 / 6 > maxWork) return null;
    for (const node of members) measureCliques(node, pivot);
    for (const node of members) relink(node, pivot);
    for (const node of members) mergeTwin(node, pivot);
    for (const node of members) byHash[hashes[node]] = NONE;
    for (const node of (cliques[pivot] = members.filter((member) => weights[member]))) {
      degrees[node] = Math.min(degrees[node] + size, left) - weights[node];
      queue.add(node);
    }
  }
  return postorder(parents, pivots, hubs);
}

/** Lists each subtree in one run, for locality: first the cliques that a pivot absorbed, then its twins and itself. */
function postorder(parents: Int32Array, pivots: number[], last: number[]): Int32Array {
  const n = parents.length;
  const [firstChild, sibling] = [new Int32Array(n + 1).fill(NONE), new Int32Array(n)];
  const placed = new Uint8Array(n);
  const adopt = (node: number): void => {
    if (placed[node]++) return;
    const parent = parents[node] === NONE ? n : parents[node];
    sibling[node] = firstChild[parent];
    firstChild[parent] = node;
  };
  for (const node of pivots) adopt(node);
  for (const node of last) adopt(node);
  for (let node = 0; node < n; node++) adopt(node);
  // The order is filled from its end, so children adopted last come last.
  const order = new Int32Array(n);
  const stack = n ? [firstChild[n]] : [];
  for (let at = n; at > 0;) {
    const node = (order[--at] = stack.pop() as number);
    if (sibling[node] !== NONE) stack.push(sibling[node]);
    if (firstChild[node] !== NONE) stack.push(firstChild[node]);
  }
  return order;
}
