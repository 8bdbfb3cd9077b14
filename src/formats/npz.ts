import { unzipSync, zipSync } from "fflate";
import type { Tensor } from "../core/tensor";
import { containerOf, guarded } from "./container";
import type { DataFile } from "./data";
import { checkLimit } from "./limits";
import { npyEntry, writeNpy } from "./npy";

export function readNpz(bytes: Uint8Array, file: string): DataFile {
  let unpacked = 0;
  const entries = guarded(file, () => {
    const members = unzipSync(bytes, {
      filter({ name, originalSize }) {
        checkLimit("bytes", (unpacked += originalSize), file);
        return name.endsWith(".npy");
      },
    });
    return Object.entries(members).map(([name, member]) => npyEntry(member, name.slice(0, -4), file));
  });
  return containerOf(entries, file);
}

export function writeNpz(arrays: Record<string, Tensor>): Uint8Array {
  const members = Object.entries(arrays).map(([name, tensor]) => [`${name}.npy`, writeNpy(tensor)]);
  return zipSync(Object.fromEntries(members), { level: 1, mtime: "2000-01-01" });
}
