// Each thread's buffers for the products' packed operands. They lie past the static data, one thread's after another's.
import { at } from "./lanes";

/** The blocks of a product that fit the caches, in doubles. */
export const DEPTH: usize = 256;
export const HEIGHT: usize = 64;
export const WIDTH: usize = 512;

/** The number of the thread that runs this instance. */
declare const thread: usize;

/** Where the buffers of a thread start, and those of the threads before it end. */
export function scratchOf(owner: usize): usize {
  return at((__heap_base + 63) & ~63, owner * ((HEIGHT + WIDTH) * DEPTH + 32));
}

export const packedLeft = scratchOf(thread);
export const packedRight = at(packedLeft, HEIGHT * DEPTH);
export const corner = at(packedRight, WIDTH * DEPTH);
