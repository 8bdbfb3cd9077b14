// Nodes in doubly linked lists by degree, so that one of least degree is at hand.
import { Ints, ints } from "./memory";

export const NONE = -1;

let heads: Ints = changetype<Ints>(0),
  after = heads,
  before = heads;
let least = 0;

export function clearQueue(n: i32): void {
  heads = ints(n + 1, NONE);
  after = ints(n);
  before = ints(n);
  least = 0;
}

export function enqueue(node: i32, degree: i32): void {
  const head = heads[degree];
  after[node] = head;
  before[node] = NONE;
  if (head != NONE) before[head] = node;
  heads[degree] = node;
  least = min(least, degree);
}

export function dequeue(node: i32, degree: i32): void {
  if (after[node] != NONE) before[after[node]] = before[node];
  if (before[node] != NONE) after[before[node]] = after[node];
  else heads[degree] = after[node];
}

export function firstInQueue(): i32 {
  while (heads[least] == NONE) least++;
  return heads[least];
}
