import { gunzipSync } from "node:zlib";
import { InputError } from "../core/errors";
import { damaged, limits } from "./limits";

/** Unpacks gzip (RFC 1952), of one member or several. */
export function gunzip(bytes: Uint8Array, file: string, most = limits.bytes): Uint8Array {
  // Browsers unpack a download and may keep its name.
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    const { buffer, byteOffset, length } = gunzipSync(bytes, { maxOutputLength: most, chunkSize: 1 << 20 });
    return new Uint8Array(buffer, byteOffset, length);
  } catch (error) {
    if (error instanceof RangeError)
      throw new InputError(`unpacked, it is over the limit of ${most} bytes. Unpack it first.`, { file });
    throw damaged(file, (error as Error).message);
  }
}
