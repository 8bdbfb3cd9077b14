// GeoTIFF (TIFF 6.0 and OGC 19-008): bands of single precision, each one strip, with GDAL's tags for names and gaps.
import type { GeoImage } from "./geotiff";

const TYPES = { text: [2, 1], short: [3, 2], long: [4, 4], double: [12, 8] } as const;
type Tag = [code: number, type: keyof typeof TYPES, values: ArrayLike<number>];

const bytesOf = (text: string): Uint8Array => new TextEncoder().encode(`${text}\0`);
/** GDAL escapes an item's text, and then the whole again. */
const escaped = (text: string): string =>
  text.replace(/[&<>]/g, (mark) => `&amp;${{ "&": "amp", "<": "lt", ">": "gt" }[mark]};`);

/** `x` ascends and `y` descends, in even steps. `code` is EPSG's number of the system, where it has one. */
export function writeGeoTiff({ x, y, inDegrees, bands }: Omit<GeoImage, "crs">, code?: number): Uint8Array {
  const [across, down] = [x, y].map((side) => Math.abs(side[side.length - 1] - side[0]) / (side.length - 1));
  const [width, height] = [across || down || 1, down || across || 1];
  const strip = 4 * x.length * y.length;
  const each = (value: number, count = bands.length): number[] => new Array<number>(count).fill(value);
  const items = bands.flatMap(({ name, unit }, band) =>
    Object.entries({ description: name, unittype: unit }).map(
      ([role, text]) => `<Item name="${role.toUpperCase()}" sample="${band}" role="${role}">${escaped(text)}</Item>`,
    ),
  );
  const keys = code
    ? [
        [1024, inDegrees ? 2 : 1],
        [1025, 1],
        [inDegrees ? 2048 : 3072, code],
      ]
    : [[1025, 1]];
  // prettier-ignore
  const tags = ([
    [256, "long", [x.length]], [257, "long", [y.length]], [258, "short", each(32)],
    // Neither packed nor in colour.
    [259, "short", [1]], [262, "short", [1]],
    [273, "long", bands.map((_, band) => 8 + band * strip)], [277, "short", [bands.length]],
    [278, "long", [y.length]], [279, "long", each(strip)],
    // One band after another, of floating-point numbers.
    [284, "short", [2]], [338, "short", each(0, bands.length - 1)], [339, "short", each(3)],
    [33550, "double", [width, height, 0]], [33922, "double", [0, 0, 0, x[0] - width / 2, y[0] + height / 2, 0]],
    [34735, "short", [1, 1, 0, keys.length, ...keys.flatMap(([key, value]) => [key, 0, 1, value])]],
    [42112, "text", bytesOf(`<GDALMetadata>${items.join("")}</GDALMetadata>`)], [42113, "text", bytesOf("nan")],
  ] as Tag[]).filter(([, , values]) => values.length);
  const sizeOf = ([, type, values]: Tag): number => 2 * Math.ceil((TYPES[type][1] * values.length) / 2);
  const directory = 8 + bands.length * strip;
  let free = directory + 6 + 12 * tags.length;
  const view = new DataView(new ArrayBuffer(tags.reduce((sum, tag) => sum + sizeOf(tag), free)));
  view.setUint32(0, 0x4d4d002a);
  view.setUint32(4, directory);
  bands.forEach(({ values }, band) =>
    values.forEach((value, cell) => view.setFloat32(8 + band * strip + 4 * cell, value)),
  );
  view.setUint16(directory, tags.length);
  const setters = { text: view.setUint8, short: view.setUint16, long: view.setUint32, double: view.setFloat64 };
  tags.forEach((tag, at) => {
    const [[code, type, values], entry] = [tag, directory + 2 + 12 * at];
    view.setUint16(entry, code);
    view.setUint16(entry + 2, TYPES[type][0]);
    view.setUint32(entry + 4, values.length);
    // Values that fit into an entry stand in place of their address.
    const start = sizeOf(tag) > 4 ? free : entry + 8;
    if (start === free) view.setUint32(entry + 8, free);
    if (start === free) free += sizeOf(tag);
    Array.from(values).forEach((value, k) => setters[type].call(view, start + k * TYPES[type][1], value));
  });
  return new Uint8Array(view.buffer);
}
