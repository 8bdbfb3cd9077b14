// Buffers for the products' packed operands. They lie just past the static data, so that their zeros are not stored in the binary.
import { at } from "./lanes";

/** The blocks of a product that fit the caches, in doubles. */
export const DEPTH: usize = 256;
export const HEIGHT: usize = 64;
export const WIDTH: usize = 512;

export const packedLeft: usize = (__heap_base + 63) & ~63;
export const packedRight = at(packedLeft, HEIGHT * DEPTH);
export const corner = at(packedRight, WIDTH * DEPTH);
