// Helper threads, which run kernels on the same memory as this one. Calls wait in a queue from which this thread takes
// too, so nothing depends on a helper: one that is slow to start, or never does, only takes fewer of them.

/** What a host offers to run threads with. */
export interface Threads {
  /** How many may work at once, the caller's included. */
  count: number;
  /** Calls the function whose text is `source` on a new thread, with a clone of `data`. It must not keep the program alive. */
  start(source: string, data: unknown): void;
}

export const MOST_THREADS = 8;
/** The most calls that may wait, and the room for each: its kernel, its count of arguments, and those. */
export const MOST_CALLS = 64;
const SLOT = 16;

/**
 * Numbers, each in a list of one. `waiting` holds the first waiting call in its upper half, and the end of them in its
 * lower half. `unfinished` counts those and the calls that are running.
 */
type Counts = Record<"waiting" | "unfinished" | "failed" | "closed", Int32Array>;

interface Queue extends Counts {
  slots: Float64Array;
  slot: number;
  /** The size of the memory, in bytes, that the waiting calls need. */
  bytes: Float64Array;
}

type KernelCall = (...parameters: number[]) => number;

// The next three functions reach the helpers as text, so they may refer to nothing outside themselves.

/**
 * Runs waiting calls until none is left, and returns `waiting` as it then was. Helpers take the first and the caller the
 * last, so that each meets much the same data as the time before, in its own cache.
 */
function takeCalls(queue: Queue, kernels: KernelCall[], isHelper: boolean, prepare?: () => void): number {
  const { waiting, unfinished, failed, slots, slot } = queue;
  for (;;) {
    const seen = Atomics.load(waiting, 0);
    const first = seen >> 16;
    const end = seen & 0xffff;
    if (first === end) return seen;
    if (Atomics.compareExchange(waiting, 0, seen, isHelper ? seen + 0x10000 : seen - 1) !== seen) continue;
    const at = slot * (isHelper ? first : end - 1);
    try {
      prepare?.();
      const parameters = [];
      for (let k = 0; k < slots[at + 1]; k++) parameters.push(slots[at + 2 + k]);
      kernels[slots[at]](...parameters);
    } catch {
      Atomics.store(failed, 0, 1);
    }
    if (Atomics.sub(unfinished, 0, 1) === 1 && isHelper) Atomics.notify(unfinished, 0);
  }
}

/** Returns once a count has changed. Waking takes longer than a short call, so it watches for a while before it sleeps. */
function awaitChange(count: Int32Array, value: number): void {
  for (let look = 0; look < 30_000; look++) if (Atomics.load(count, 0) !== value) return;
  Atomics.wait(count, 0, value);
}

function help(
  {
    module,
    memory,
    thread,
    queue,
  }: { module: WebAssembly.Module; memory: WebAssembly.Memory; thread: number; queue: Queue },
  take: typeof takeCalls,
  wait: typeof awaitChange,
): void {
  const imports = {
    env: { memory },
    memory: { reserve: () => Symbol("Helpers cannot reserve memory.") },
    scratch: { thread },
  };
  const kernels = Object.values(new WebAssembly.Instance(module, imports).exports) as KernelCall[];
  let bytes = 0;
  const seeGrowth = (): void => {
    if (queue.bytes[0] > bytes) bytes = memory.grow(0) * 2 ** 16;
  };
  for (;;) {
    const seen = take(queue, kernels, true, seeGrowth);
    if (Atomics.load(queue.closed, 0)) return;
    wait(queue.waiting, seen);
  }
}

/** The helpers of one memory. */
export class Crew {
  private readonly queue: Queue;
  private readonly names: string[];
  private readonly kernels: KernelCall[];

  constructor(
    threads: Threads,
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    own: Record<string, KernelCall>,
  ) {
    const count = (): Int32Array => new Int32Array(new SharedArrayBuffer(128), 0, 1);
    const numbers = (length: number): Float64Array => new Float64Array(new SharedArrayBuffer(8 * length));
    const counts = { waiting: count(), unfinished: count(), failed: count(), closed: count() };
    this.queue = { ...counts, slots: numbers(MOST_CALLS * SLOT), slot: SLOT, bytes: numbers(1) };
    [this.names, this.kernels] = [Object.keys(own), Object.values(own)];
    const source = `(data) => (${help})(data, ${takeCalls}, ${awaitChange})`;
    for (let thread = 1; thread < threads.count; thread++) {
      threads.start(source, { module, memory, thread, queue: this.queue });
    }
  }

  post(kernel: string, parameters: number[], bytes: number): void {
    const { waiting, unfinished, slots } = this.queue;
    const at = SLOT * (waiting[0] & 0xffff);
    slots[at] = this.names.indexOf(kernel);
    slots[at + 1] = parameters.length;
    slots.set(parameters, at + 2);
    this.queue.bytes[0] = bytes;
    Atomics.add(unfinished, 0, 1);
    Atomics.add(waiting, 0, 1);
    Atomics.notify(waiting, 0, 1);
  }

  /** Works on the posted calls, and returns when all are done. */
  finish(): void {
    const { waiting, unfinished, failed } = this.queue;
    takeCalls(this.queue, this.kernels, false);
    for (let left; (left = Atomics.load(unfinished, 0));) awaitChange(unfinished, left);
    Atomics.store(waiting, 0, 0);
    if (Atomics.exchange(failed, 0, 0)) throw new RangeError("A kernel failed in a parallel call.");
  }

  /** Ends the helpers, which lets go of the memory. */
  dismiss(): void {
    Atomics.store(this.queue.closed, 0, 1);
    // An empty queue, at a place that no helper can be waiting on.
    Atomics.store(this.queue.waiting, 0, 0x10001 * (MOST_CALLS + 1));
    Atomics.notify(this.queue.waiting, 0);
  }
}
