import { InputError } from "../errors";
import { fused, type KernelName, plain } from "./kernels.generated";
import { Crew, MOST_CALLS, MOST_THREADS, type Threads } from "./threads";

/** The functions of `../assembly`, where each is described. They take numbers and addresses in the workspace. */
type Kernels = Record<KernelName, (...parameters: number[]) => number>;

const PAGE = 2 ** 16;
/** WebAssembly memory never shrinks, so a workspace larger than this is let go of after a run. */
const KEPT_BYTES = 2 ** 27;
const HEADROOM = 2 ** 25;
/** Addresses have 32 bits. */
const MOST_BYTES = 2 ** 32;
/** In multiplications: the least work that is worth sharing, and how much of such work pays for starting helpers. */
const SHARED_WORK = 2e5;
const STARTING_WORK = 3e8;

function decoded(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export let kernels: Kernels;
let compiled: WebAssembly.Module;
let memory: WebAssembly.Memory;
let buffer: ArrayBufferLike;
/** All of the workspace, since a view of a part costs more than a short copy. */
let heap: Float64Array;
let crew: Crew | null = null;
let threads: Threads = { count: 1, start() {} };
let [top, workSoFar] = [0, 0];

/** The collector does not count shared memory, and may take long to free it. Until then it is reused, so that none piles up. */
let released: WeakRef<WebAssembly.Memory> | null = null;

function attach(given?: WebAssembly.Memory): void {
  dismiss();
  memory = given ?? new WebAssembly.Memory({ initial: HEADROOM / PAGE, maximum: MOST_BYTES / PAGE, shared: true });
  buffer = memory.buffer;
  heap = new Float64Array(buffer);
  const imports = { env: { memory }, memory: { reserve }, scratch: { thread: 0 } };
  kernels = new WebAssembly.Instance(compiled, imports).exports as Kernels;
  top = kernels.scratchOf(MOST_THREADS);
}

/** Takes the kernels with fused multiply-add if they are wanted and the engine has it, or else the plain ones. Returns which. */
export function chooseKernels(wanted: "fused" | "plain" = "fused"): "fused" | "plain" {
  const bytes = wanted === "fused" && decoded(atob(fused));
  const isFused = bytes && WebAssembly.validate(bytes);
  compiled = new WebAssembly.Module(isFused ? bytes : decoded(atob(plain)));
  attach(memory);
  return isFused ? "fused" : "plain";
}
chooseKernels();

function release(): void {
  if (buffer.byteLength <= KEPT_BYTES) return;
  released = new WeakRef(memory);
  attach();
}

function dismiss(): void {
  crew?.dismiss();
  [crew, workSoFar] = [null, 0];
}

/** Lets large computations use more threads. Their results are the same, bit for bit, with any number. */
export function useThreads({ count, start }: Threads): void {
  dismiss();
  threads = { count: Math.min(count, MOST_THREADS), start };
}

/** How many parts to cut this many multiplications into. Only for cuts that leave every sum's order as it is. */
export function partsFor(work: number): number {
  return threads.count > 1 && work >= SHARED_WORK ? 2 * threads.count : 1;
}

/**
 * Calls a kernel for each part, on any thread and in any order. The calls must not write what another reads or writes,
 * nor reserve memory. Each may start as soon as `parametersOf` returns. `work` counts the multiplications of all.
 */
export function inParallel(
  kernel: KernelName,
  work: number,
  parts: number,
  parametersOf: (part: number) => number[],
): void {
  const worthSharing = threads.count > 1 && parts > 1 && work >= SHARED_WORK;
  if (worthSharing && (workSoFar += work) >= STARTING_WORK) crew ??= new Crew(threads, compiled, memory, kernels);
  if (!worthSharing || !crew) {
    for (let part = 0; part < parts; part++) kernels[kernel](...parametersOf(part));
    return;
  }
  try {
    for (let part = 0; part < parts; part++) {
      if (part && part % MOST_CALLS === 0) crew.finish();
      crew.post(kernel, parametersOf(part), buffer.byteLength);
    }
  } finally {
    crew.finish();
  }
}

/** Cuts the range up to `size` into at most `parts` runs that start at multiples of 8, and calls a kernel for each. */
export function overRuns(
  kernel: KernelName,
  work: number,
  size: number,
  parts: number,
  parametersOf: (start: number, length: number, part: number) => number[],
): void {
  const step = 8 * Math.ceil(size / parts / 8) || 8;
  inParallel(kernel, work, Math.ceil(size / step), (part) =>
    parametersOf(part * step, Math.min(step, size - part * step), part),
  );
}

/** Runs `work`, then frees all that it allocated. Calls may nest. */
export function inWorkspace<T>(work: () => T): T {
  const earlier = released?.deref();
  if (earlier) attach(earlier);
  released = null;
  const [mark, bytes] = [top, earlier ? 0 : buffer.byteLength];
  try {
    return work();
  } finally {
    top = mark;
    // A microtask runs only once the caller's whole computation has returned.
    if (bytes <= KEPT_BYTES && buffer.byteLength > KEPT_BYTES) queueMicrotask(release);
  }
}

function grow(): void {
  // Pages cost nothing until they are touched.
  const wanted = Math.max(top, Math.min(top + HEADROOM, MOST_BYTES));
  try {
    memory.grow(Math.min(Math.ceil((wanted - buffer.byteLength) / PAGE), MOST_BYTES / PAGE));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      `the computation ran out of memory: one step needs ${(top / 2 ** 30).toFixed(1)} GiB, and at most 4 GiB can be had. ` +
        "Lower the bandwidths or the budget, or select a part of the data.",
    );
  }
  buffer = memory.buffer;
  heap = new Float64Array(buffer);
}

/** The address of room for `length` doubles, with arbitrary content. */
export function reserve(length: number): number {
  const address = top;
  top += 32 * Math.ceil(length / 4);
  if (top > buffer.byteLength) grow();
  return address;
}

/** A view of the workspace. It holds until its part of the workspace is freed. */
export function view(address: number, length: number): Float64Array {
  return new Float64Array(buffer, address, length);
}

export function viewInts(address: number, length: number): Int32Array {
  return new Int32Array(buffer, address >>> 0, length);
}

export function zeros(length: number): number {
  const address = reserve(length);
  kernels.clear(length, address);
  return address;
}

/** Copies an array into the workspace, and returns its address. */
export function upload(list: ArrayLike<number>): number {
  const address = reserve(list.length);
  heap.set(list, address / 8);
  return address;
}

/** Copies doubles out of the workspace. */
export function download(address: number, length: number): Float64Array<ArrayBuffer> {
  return heap.slice(address / 8, address / 8 + length);
}

/** Copies numbers into the workspace as integers. */
export function uploadInts(list: ArrayLike<number>): number {
  const address = reserve(list.length / 2);
  viewInts(address, list.length).set(list);
  return address;
}
