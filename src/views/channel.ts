import { createBirpc } from "birpc";
import { type Fix, InputError, type Place } from "../core/errors";

/** The other side's functions, as this side sees them. */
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

/** One end of a link to a thread or a webview. A port that can move buffers is told which it may. */
export interface Port {
  post(message: unknown, movable: ArrayBuffer[]): unknown;
  listen(receive: (message: unknown) => void): unknown;
}

/** The fields of birpc's messages that hold a result and an error. */
interface Message<Failure> {
  r?: unknown;
  e?: Failure;
}

/** An error as plain data, since a webview's messages are JSON and a thread's lose an error's class. */
type PlainError = { reason: string; place: Place; fixes: Fix[] } | { message: string; stack?: string };

function plain(error: unknown): PlainError {
  if (error instanceof InputError) return { reason: error.reason, place: error.place, fixes: error.fixes };
  return error instanceof Error ? { message: error.message, stack: error.stack } : { message: String(error) };
}

function revived(error: PlainError): Error {
  return "reason" in error ? new InputError(error.reason, error.place, error.fixes) : Object.assign(new Error(), error);
}

/** Bytes that own their buffer move between threads without a copy. */
function movable(value: unknown): ArrayBuffer[] {
  const owns = value instanceof Uint8Array && value.byteLength === value.buffer.byteLength;
  return owns && value.buffer instanceof ArrayBuffer ? [value.buffer] : [];
}

/** Lets two sides call each other. A function that fails rejects its caller, and an `InputError` stays one. */
export function connect<Service>(port: Port, local: object): Channel<Service> {
  const rpc = createBirpc(local, {
    post: (message: Message<PlainError>) => port.post(message, movable(message.r)),
    on: port.listen,
    serialize: (message: Message<unknown>) => (message.e ? { ...message, e: plain(message.e) } : message),
    deserialize: (message: Message<PlainError>) => (message.e ? { ...message, e: revived(message.e) } : message),
    // A computation may take any time.
    timeout: -1,
  });
  return { remote: rpc as unknown as Remote<Service>, close: (reason) => rpc.$close(reason) };
}
