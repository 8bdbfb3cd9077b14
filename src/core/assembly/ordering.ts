// An elimination order that keeps the Cholesky factor sparse, by approximate minimum degree (Amestoy, Davis and Duff,
// 1996). Eliminating a node joins its neighbours into a clique, which is stored as a list under that node's number.
import { clearQueue, dequeue, enqueue, firstInQueue, NONE } from "./degree-queue";
import { Ints, ints } from "./memory";

const UNSET = changetype<Ints>(0);
/** Each node's links are to nodes and to cliques alike. They never outgrow the node's row. */
let links = UNSET,
  starts = UNSET,
  ends = UNSET;
/** The address of each clique's list, whose first entry is its length; 0 where there is no clique. */
let cliques = UNSET;
/** How many nodes a node stands for, once twins are merged into it; 0 when it is gone. */
let weights = UNSET;
/** The clique that absorbed a clique, or the twin that absorbed a node. */
let parents = UNSET;
let degrees = UNSET,
  sizes = UNSET,
  outside = UNSET,
  hashes = UNSET,
  seenAt = UNSET,
  marks = UNSET,
  byHash = UNSET;

function join(node: i32, pivot: i32, members: Ints): void {
  if (!weights[node] || seenAt[node] == pivot) return;
  seenAt[node] = pivot;
  sizes[pivot] += weights[node];
  members[0] += 1;
  members[members[0]] = node;
  dequeue(node, degrees[node]);
}

function absorb(clique: i32, pivot: i32): void {
  cliques[clique] = 0;
  parents[clique] = pivot;
}

export function formClique(pivot: i32, members: Ints): void {
  members[0] = 0;
  for (let e = starts[pivot]; e < ends[pivot]; e++) {
    const link = links[e];
    if (cliques[link]) {
      const clique = changetype<Ints>(cliques[link]);
      for (let m = 1; m <= clique[0]; m++) join(clique[m], pivot, members);
      absorb(link, pivot);
    } else join(link, pivot, members);
  }
}

/** Finds how much of each neighbouring clique lies outside the new one. */
export function measureCliques(node: i32, pivot: i32): void {
  for (let e = starts[node]; e < ends[node]; e++) {
    const link = links[e];
    if (!cliques[link]) continue;
    outside[link] = (seenAt[link] == pivot ? outside[link] : sizes[link]) - weights[node];
    seenAt[link] = pivot;
  }
}

/** Replaces the links that the new clique covers by one to it, and bounds the degree outside it. */
export function relink(n: i32, node: i32, pivot: i32): void {
  let end = starts[node];
  let degree = 0;
  let hash: u64 = 0;
  for (let e = end; e < ends[node]; e++) {
    const link = links[e];
    const reach = cliques[link] ? outside[link] : seenAt[link] == pivot ? 0 : weights[link];
    if (reach) {
      links[end] = link;
      end++;
      degree += reach;
      hash += link;
    } else if (cliques[link]) absorb(link, pivot);
  }
  links[end] = pivot;
  ends[node] = end + 1;
  degrees[node] = min(degrees[node], degree);
  hashes[node] = <i32>(hash % n);
}

export function mergeTwin(node: i32, pivot: i32): void {
  const twin = byHash[hashes[node]];
  let same = twin != NONE && twin != node && weights[twin] > 0 && seenAt[twin] == pivot;
  if (same && ends[twin] - starts[twin] == ends[node] - starts[node]) {
    for (let e = starts[twin]; e < ends[twin]; e++) marks[links[e]] = twin;
    for (let e = starts[node]; same && e < ends[node]; e++) same = marks[links[e]] == twin;
  } else same = false;
  if (same) {
    weights[twin] += weights[node];
    weights[node] = 0;
    parents[node] = twin;
  } else byHash[hashes[node]] = node;
}

/** Returns the order, or 0 as soon as factoring would take more than `maxWork` multiplications. Overwrites `columns`. */
export function minimumDegreeOrder(n: i32, offsets: Ints, columns: Ints, maxWork: f64): Ints {
  links = columns;
  starts = offsets;
  ends = ints(n);
  cliques = ints(n);
  weights = ints(n);
  degrees = ints(n);
  sizes = ints(n);
  outside = ints(n);
  hashes = ints(n);
  parents = ints(n, NONE);
  seenAt = ints(n, NONE);
  marks = ints(n, NONE);
  byHash = ints(n, NONE);
  clearQueue(n);
  // The pivots in their order, with the hubs at the far end.
  const pivots = ints(n, NONE);
  let left = n;
  for (let i = 0; i < n; i++) {
    ends[i] = offsets[i + 1];
    degrees[i] = ends[i] - offsets[i];
    // A hub would be scanned at nearly every step, and belongs at the end anyway.
    weights[i] = i32(<f64>degrees[i] <= 10 * sqrt(<f64>n));
    if (weights[i]) enqueue(i, degrees[i]);
    else pivots[(left -= 1)] = i;
  }
  let members = UNSET;
  let work: f64 = 0;
  for (let step = 0, room = 0; left > 0; step++) {
    const pivot = firstInQueue();
    const weight = weights[pivot];
    dequeue(pivot, degrees[pivot]);
    weights[pivot] = 0;
    left -= weight;
    pivots[step] = pivot;
    if (room <= n) members = ints((room = 4 * n + 1));
    formClique(pivot, members);
    const size = <f64>sizes[pivot],
      grown = size + weight;
    work += (grown * grown * grown - size * size * size) / 6;
    if (work + (size * size * size) / 6 > maxWork) return UNSET;
    const count = members[0];
    for (let m = 1; m <= count; m++) measureCliques(members[m], pivot);
    for (let m = 1; m <= count; m++) relink(n, members[m], pivot);
    for (let m = 1; m <= count; m++) mergeTwin(members[m], pivot);
    members[0] = 0;
    for (let m = 1; m <= count; m++) {
      const node = members[m];
      byHash[hashes[node]] = NONE;
      if (!weights[node]) continue;
      degrees[node] = min(degrees[node] + sizes[pivot], left) - weights[node];
      enqueue(node, degrees[node]);
      members[0] += 1;
      members[members[0]] = node;
    }
    cliques[pivot] = changetype<i32>(members);
    room -= members[0] + 1;
    members = members.from(members[0] + 1);
  }
  return postorder(n, pivots);
}

/** Lists each subtree in one run, for locality: first the cliques that a pivot absorbed, then its twins and itself. */
function postorder(n: i32, pivots: Ints): Ints {
  const firstChild = ints(n + 1, NONE),
    sibling = ints(n),
    placed = ints(n);
  for (let k = 0; k < 2 * n; k++) {
    const node = k < n ? pivots[k] : k - n;
    if (node == NONE || placed[node]) continue;
    const parent = parents[node] == NONE ? n : parents[node];
    placed[node] = 1;
    sibling[node] = firstChild[parent];
    firstChild[parent] = node;
  }
  // The order is filled from its end, so children adopted last come last.
  const order = ints(n),
    stack = ints(n + 1);
  stack[0] = firstChild[n];
  for (let at = n - 1, top = 0; at >= 0; at--) {
    const node = stack[top];
    order[at] = node;
    top--;
    if (sibling[node] != NONE) stack[(top += 1)] = sibling[node];
    if (firstChild[node] != NONE) stack[(top += 1)] = firstChild[node];
  }
  return order;
}
