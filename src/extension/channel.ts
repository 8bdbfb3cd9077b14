import type { MessagePort, Worker } from "node:worker_threads";
import { InputError, type Place } from "../core/errors";

/** The other thread's functions, as this thread sees them. */
export type Remote<Service> = {
  [Name in keyof Service]: Service[Name] extends (...args: infer Args) => infer Value
    ? (...args: Args) => Promise<Awaited<Value>>
    : never;
};

export interface Channel<Service> {
  remote: Remote<Service>;
  /** Rejects every call that is still unanswered. */
  close(reason: Error): void;
}

type Message =
  | { type: "call"; id: number; name: string; args: unknown[] }
  | { type: "value"; id: number; value: unknown }
  | { type: "fault"; id: number; reason: string; place: Place }
  | { type: "error"; id: number; error: unknown };

/** Bytes that own their buffer move between threads without a copy. */
function movable(value: unknown): ArrayBuffer[] {
  const owns = value instanceof Uint8Array && value.byteLength === value.buffer.byteLength;
  return owns && value.buffer instanceof ArrayBuffer ? [value.buffer] : [];
}

/** Lets two threads call each other. A function that fails rejects its caller, and an `InputError` stays one. */
export function connect<Service>(port: MessagePort | Worker, local: object): Channel<Service> {
  const pending = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  const send = (message: Message, moved: ArrayBuffer[] = []): void => port.postMessage(message, moved);
  let calls = 0;

  async function serve(id: number, name: string, args: unknown[]): Promise<void> {
    try {
      const value: unknown = await Reflect.get(local, name)(...args);
      send({ type: "value", id, value }, movable(value));
    } catch (error) {
      if (error instanceof InputError) send({ type: "fault", id, reason: error.reason, place: error.place });
      else send({ type: "error", id, error });
    }
  }

  port.on("message", (message: Message) => {
    if (message.type === "call") return void serve(message.id, message.name, message.args);
    const caller = pending.get(message.id);
    pending.delete(message.id);
    if (message.type === "value") caller?.resolve(message.value);
    else caller?.reject(message.type === "fault" ? new InputError(message.reason, message.place) : message.error);
  });

  const call = (name: string, args: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      pending.set(++calls, { resolve, reject });
      send({ type: "call", id: calls, name, args });
    });

  return {
    remote: new Proxy({} as Remote<Service>, {
      get:
        (_, name: string) =>
        (...args: unknown[]) =>
          call(name, args),
    }),
    close(reason) {
      for (const caller of pending.values()) caller.reject(reason);
      pending.clear();
    },
  };
}
