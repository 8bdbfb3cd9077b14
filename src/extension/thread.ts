import type { MessagePort, Worker } from "node:worker_threads";
import type { Port } from "../views/channel";

/** Either end of the link between the extension host and a worker. */
export function threadPort(thread: MessagePort | Worker): Port {
  return {
    post: (message, movable) => thread.postMessage(message, movable),
    listen: (receive) => thread.on("message", receive),
  };
}
