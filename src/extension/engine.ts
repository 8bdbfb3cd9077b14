import { setTimeout as delay } from "node:timers/promises";
import { type ResourceLimits, Worker, type WorkerOptions } from "node:worker_threads";
import { InputError } from "../core/errors";
import { type Channel, connect, type Remote } from "../views/channel";
import { threadPort } from "./service";

/**
 * In desktop VS Code the extension host and all of its workers share 4 GB of heap, and the process ends when that is
 * full. A worker that meets its own limit ends alone. Typed arrays, which hold the data, lie outside the heap.
 */
const LIMITS: ResourceLimits = { maxOldGenerationSizeMb: 1536 };

/** The user stopped the work, or newer work replaced it. */
export class Cancelled extends Error {
  constructor() {
    super("The work was cancelled.");
  }
}

/** A full heap ends the thread; an array too large to allocate only throws. */
function isOutOfMemory(error: unknown): boolean {
  return error instanceof Error && /out of memory|allocation failed|Memory\.grow/i.test(error.message);
}

/** A worker thread that starts on first use, and again after it was stopped or has crashed. */
export class Engine<Service> {
  private thread?: { worker: Worker; channel: Channel<Service> };
  private readonly jobs = new Set<Promise<unknown>>();

  constructor(
    private readonly script: string,
    private readonly host: object,
    private readonly options: WorkerOptions = {},
  ) {}

  async use<T>(work: (service: Remote<Service>) => Promise<T>): Promise<T> {
    const job = work(this.start().remote);
    this.jobs.add(job);
    try {
      return await job;
    } catch (error) {
      if (!isOutOfMemory(error)) throw error;
      this.stop();
      throw new InputError("The computation ran out of memory. Select a part of the data, or lower the bandwidths.");
    } finally {
      this.jobs.delete(job);
    }
  }

  /** Resolves to whether the work under way ended within `milliseconds`. */
  async settles(milliseconds: number): Promise<boolean> {
    return Promise.race([Promise.allSettled(this.jobs).then(() => true), delay(milliseconds, false)]);
  }

  /** Ends the thread at once, even in the middle of a computation. */
  stop(reason: Error = new Cancelled()): void {
    this.thread?.channel.close(reason);
    void this.thread?.worker.removeAllListeners("message").terminate();
    this.thread = undefined;
  }

  private start(): Channel<Service> {
    if (this.thread) return this.thread.channel;
    const worker = new Worker(this.script, { resourceLimits: LIMITS, ...this.options });
    const crash = (error: Error): void => {
      if (this.thread?.worker === worker) this.stop(error);
    };
    worker.on("error", crash);
    worker.on("exit", (code) => crash(new Error(`The worker stopped with status ${code}.`)));
    this.thread = { worker, channel: connect<Service>(threadPort(worker), this.host) };
    return this.thread.channel;
  }
}
