import { type Slabs, streamOf } from "../core/slabs";
import { stretchesOf } from "../core/stream";
import type { Output } from "../formats/node-files";
import { writeNpy } from "../formats/npy";
import { type LabelledSignal, signalFile } from "../study/output/signal-files";

function* npyParts(slabs: Slabs, hasChannels: boolean): Generator<Uint8Array> {
  const { shape, read } = streamOf(slabs);
  yield writeNpy({ shape: hasChannels ? shape : shape.slice(0, -1), data: new Float64Array() });
  for (const [start, end] of stretchesOf(shape)) {
    const { buffer, byteOffset, byteLength } = read(start, end).data;
    yield new Uint8Array(buffer, byteOffset, byteLength);
  }
}

/** A .npy file is written as its values are made, so it may be larger than memory. A table needs the `whole` signal. */
export function signalOutput(slabs: Slabs, hasChannels: boolean, whole: () => LabelledSignal, path: string): Output {
  return /\.npy$/i.test(path) ? { path, data: npyParts(slabs, hasChannels) } : signalFile(whole(), path);
}
