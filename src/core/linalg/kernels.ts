import { InputError } from "../errors";
import { binary, type KernelName } from "./kernels.generated";

/** The functions of `../assembly`, where each is described. They take numbers and addresses in the workspace. */
type Kernels = Record<KernelName, (...parameters: number[]) => number> & { memory: WebAssembly.Memory };

const PAGE = 2 ** 16;
/** WebAssembly memory never shrinks, so a workspace larger than this is dropped after use. */
const KEPT_BYTES = 2 ** 27;
const HEADROOM = 2 ** 25;
/** Addresses have 32 bits. */
const MOST_BYTES = 2 ** 32;

const compiled = new WebAssembly.Module(decoded(atob(binary)));
const instantiate = (): Kernels => new WebAssembly.Instance(compiled, { memory: { reserve } }).exports as Kernels;

function decoded(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export let kernels = instantiate();
let buffer = kernels.memory.buffer;
let top = kernels.firstFree();
let depth = 0;

/** Runs `work`, then frees all that it allocated. Calls may nest. */
export function inWorkspace<T>(work: () => T): T {
  const mark = top;
  depth++;
  try {
    return work();
  } finally {
    top = mark;
    if (--depth === 0 && buffer.byteLength > KEPT_BYTES) {
      kernels = instantiate();
      buffer = kernels.memory.buffer;
    }
  }
}

function grow(): void {
  // Each growth prompts a garbage collection, and pages cost nothing until they are touched.
  const wanted = Math.max(top, Math.min(top + HEADROOM, MOST_BYTES));
  try {
    kernels.memory.grow(Math.min(Math.ceil((wanted - buffer.byteLength) / PAGE), MOST_BYTES / PAGE));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      `the computation ran out of memory: one step needs ${(top / 2 ** 30).toFixed(1)} GiB, and at most 4 GiB can be had. ` +
        "Lower the bandwidths or the budget, or select a part of the data.",
    );
  }
  buffer = kernels.memory.buffer;
}

/** The address of room for `length` doubles, with arbitrary content. */
export function reserve(length: number): number {
  const address = top;
  top += 32 * Math.ceil(length / 4);
  if (top > buffer.byteLength) grow();
  return address;
}

/** A view of the workspace. It holds only until the next allocation. */
export function view(address: number, length: number): Float64Array {
  return new Float64Array(buffer, address, length);
}

export function viewInts(address: number, length: number): Int32Array {
  return new Int32Array(buffer, address >>> 0, length);
}

export function zeros(length: number): number {
  const address = reserve(length);
  view(address, length).fill(0);
  return address;
}

/** Copies an array into the workspace, and returns its address. */
export function upload(list: ArrayLike<number>): number {
  const address = reserve(list.length);
  view(address, list.length).set(list);
  return address;
}

/** Copies numbers into the workspace as integers. */
export function uploadInts(list: ArrayLike<number>): number {
  const address = reserve(list.length / 2);
  viewInts(address, list.length).set(list);
  return address;
}
