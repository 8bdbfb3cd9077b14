import { join } from "node:path/posix";
import { InputError } from "../core/errors";
import { decodeNumber, viewOf } from "./binary";
import { containerOf, guarded } from "./container";
import type { DataFile } from "./data-file";
import { decodeText } from "./encodings";
import type { FileSystem } from "./file-system";
import { checkLimit, damaged } from "./limits";

const PLY_TYPES: Record<string, string> = {
  ...{ char: "i1", uchar: "u1", short: "i2", ushort: "u2", int: "i4", uint: "u4", float: "f4", double: "f8" },
  ...{ int8: "i1", uint8: "u1", int16: "i2", uint16: "u2", int32: "i4", uint32: "u4", float32: "f4", float64: "f8" },
};

function objVertices(bytes: Uint8Array, file: string): number[] {
  return [...decodeText(bytes, file).matchAll(/^[ \t]*v[ \t]+(.*)/gm)].flatMap(([, line]) => {
    const [x, y, z] = line.trim().split(/\s+/);
    return [x, y, z].map(Number);
  });
}

function plyVertices(bytes: Uint8Array, file: string): number[] {
  // A text editor may have saved an ASCII file anew. A binary one is read byte for byte.
  const start = new TextDecoder("latin1").decode(bytes.subarray(0, 1 << 16));
  const text = /format +binary/.test(start) ? null : decodeText(bytes, file).replace(/\r\n?/g, "\n");
  const header = /^ply[^]*?end_header[ \r]*\n/.exec(text ?? start)?.[0] ?? "";
  const first = header.split(/^element /m)[1] ?? "";
  const count = Number(/^vertex +(\d+)/.exec(first)?.[1]);
  const properties = [...first.matchAll(/^property +(\w+) +(\S+)/gm)].map(([, type, name]) => ({
    type: PLY_TYPES[type],
    name,
  }));
  const axes = ["x", "y", "z"].map((axis) => properties.findIndex(({ name }) => name === axis));
  if (!count || axes.includes(-1) || properties.some(({ type }) => !type))
    throw new InputError("its first element must be the vertices, with x, y and z. Export it again.", { file });
  const body = bytes.subarray(header.length);
  if (count > body.length) throw damaged(file, `it lacks some of its ${count} vertices`);
  const each = (read: (vertex: number, property: number) => number): number[] =>
    Array.from({ length: 3 * count }, (_, e) => read(Math.floor(e / 3), axes[e % 3]));
  if (text) {
    const words = text
      .slice(header.length)
      .trim()
      .split(/\s+/, count * properties.length);
    return each((vertex, property) => Number(words[vertex * properties.length + property]));
  }
  let stride = 0;
  const offsets = properties.map(({ type }) => (stride += Number(type[1])) - Number(type[1]));
  const [view, little] = [viewOf(body), /^format +binary_little/m.test(header)];
  return each((vertex, property) =>
    decodeNumber(view, vertex * stride + offsets[property], properties[property].type, little),
  );
}

/** Reads a folder of OBJ or PLY meshes, in the order of their numbers, as vertices × frames × xyz. */
export async function readFrames(files: FileSystem, folder: string): Promise<DataFile> {
  const names = (await files.list(folder))
    .flatMap(({ name, isFolder }) => (!isFolder && /^[^.].*\.(obj|ply)$/i.test(name) ? name : []))
    .sort(new Intl.Collator("en", { numeric: true }).compare);
  if (new Set(names.map((name) => name.slice(-3).toLowerCase())).size !== 1)
    throw new InputError("a folder must hold frames of one kind, .obj or .ply. Name such a folder, or a file.", {
      file: folder,
    });
  let [data, count] = [new Float64Array(), 0];
  for (const [frame, name] of names.entries()) {
    const file = join(folder, name);
    const bytes = await files.read(file);
    const vertices = guarded(file, () => (/obj$/i.test(name) ? objVertices : plyVertices)(bytes, file));
    if (!vertices.length || !vertices.every(Number.isFinite)) throw damaged(file, "its vertices lack coordinates");
    if (!frame) {
      checkLimit("entries", vertices.length * names.length, folder);
      [data, count] = [new Float64Array(vertices.length * names.length), vertices.length / 3];
    }
    if (vertices.length !== 3 * count)
      throw new InputError(
        `it has ${vertices.length / 3} vertices, and ${names[0]} has ${count}. Every frame needs the same vertices.`,
        { file },
      );
    vertices.forEach((value, e) => (data[(Math.floor(e / 3) * names.length + frame) * 3 + (e % 3)] = value));
  }
  const shape = [count, names.length, 3];
  return containerOf(
    [
      {
        name: "vertices",
        kind: "dense",
        shape,
        read: () => ({ kind: "dense", tensor: { shape, data: data.slice() } }),
      },
    ],
    folder,
  );
}
