import { unzipSync } from "fflate";
import { InputError } from "../core/errors";
import { guarded } from "./container";
import { checkLimit, limits } from "./limits";

/** The members of an archive by name, each unpacked when it is called for. */
export function openZip(bytes: Uint8Array, file: string): Map<string, () => Uint8Array> {
  const members = new Map<string, () => Uint8Array>();
  const unpack = (name: string): Uint8Array => unzipSync(bytes, { filter: (member) => member.name === name })[name];
  let [unpacked, count] = [0, 0];
  guarded(file, () =>
    unzipSync(bytes, {
      filter({ name, originalSize }) {
        if ((unpacked += originalSize) > limits.bytes) {
          const reason = `it unpacks to over ${limits.bytes.toLocaleString("en-US")} bytes, which is the limit. Unpack it, and use a part.`;
          throw new InputError(reason, { file });
        }
        checkLimit("variables", ++count, file);
        members.set(name, () => guarded(file, () => unpack(name)));
        return false;
      },
    }),
  );
  return members;
}
