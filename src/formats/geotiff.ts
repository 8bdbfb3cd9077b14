// GeoTIFF (OGC 19-008), read as the arrays and coordinates that NetCDF would hold.
import { fromArrayBuffer } from "geotiff";
import { join } from "node:path/posix";
import { InputError } from "../core/errors";
import { range } from "../core/tensor";
import { containerOf, type Entry } from "./container";
import type { DataFile } from "./data-file";
import type { FileSystem } from "./file-system";
import { checkLimit, damaged } from "./limits";

/** Bands of values on an even grid. */
export interface GeoImage {
  /** The middles of the columns and of the rows. */
  x: Float64Array;
  y: Float64Array;
  /** The map projection; absent in degrees, and where the file names no EPSG code. */
  crs?: string;
  inDegrees: boolean;
  /** Row by row, with NaN for "no value". */
  bands: { name: string; unit: string; values: Float64Array }[];
}

const [GEOGRAPHIC, USER_DEFINED, PIXEL_IS_POINT] = [2, 32767, 2];
/** The most that packing shrinks an image by. A file that claims more is damaged. */
const MOST_PACKED = 40_000;

async function imageOf(bytes: Uint8Array, file: string): Promise<GeoImage> {
  const image = await (await fromArrayBuffer(new Uint8Array(bytes).buffer)).getImage();
  const [width, height, count] = [image.getWidth(), image.getHeight(), image.getSamplesPerPixel()];
  checkLimit("entries", Math.max(width * height, image.getTileWidth() * image.getTileHeight()) * count, file);
  if (!width || !height || width * height * count > MOST_PACKED * bytes.length)
    throw damaged(file, `it claims ${width} × ${height} cells`);
  const directory = image.getFileDirectory();
  const [starts, lengths] = (await Promise.all(
    (image.isTiled ? (["TileOffsets", "TileByteCounts"] as const) : (["StripOffsets", "StripByteCounts"] as const)).map(
      (tag) => directory.loadValue(tag),
    ),
  )) as ArrayLike<number>[];
  if (Array.from(starts).some((start, at) => Number(start) + Number(lengths[at]) > bytes.length))
    throw damaged(file, "it ends before its data does");
  const [matrix, tie, scale] = (["ModelTransformation", "ModelTiepoint", "ModelPixelScale"] as const).map(
    (tag) => directory.getValue(tag) as ArrayLike<number> | undefined,
  );
  if (matrix ? matrix[1] || matrix[4] : !tie || !scale)
    throw new InputError(
      "its cells are not placed on an upright grid. Give it one with gdalwarp, or georeference it.",
      { file },
    );
  const keys = image.getGeoKeys() ?? {};
  const [steps, half] = [
    matrix ? [matrix[0], matrix[5]] : [scale?.[0] ?? 1, -(scale?.[1] ?? 1)],
    keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5,
  ];
  const [x, y] = [width, height].map((length, c) => {
    const origin = matrix ? matrix[4 * c + 3] : (tie?.[3 + c] ?? 0) - (tie?.[c] ?? 0) * steps[c];
    return new Float64Array(length).map((_, at) => origin + (at + half) * steps[c]);
  });
  const inDegrees = keys.GTModelTypeGeoKey === GEOGRAPHIC;
  const code = Number(inDegrees ? NaN : keys.ProjectedCSTypeGeoKey);
  const [rasters, none] = [await image.readRasters(), image.getGDALNoData()];
  const bands = range(0, count).map(async (band) => {
    const { DESCRIPTION = "", UNITTYPE = "", SCALE = 1, OFFSET = 0 } = (await image.getGDALMetadata(band)) ?? {};
    const stored = rasters[band] as ArrayLike<number>;
    const blank = stored instanceof Float32Array && none !== null ? Math.fround(none) : none;
    const values = Float64Array.from(stored, (value) =>
      value === blank || !Number.isFinite(value) ? NaN : value * Number(SCALE) + Number(OFFSET),
    );
    return { name: String(DESCRIPTION), unit: String(UNITTYPE), values };
  });
  return {
    x,
    y,
    inDegrees,
    crs: code > 0 && code < USER_DEFINED ? `EPSG:${code}` : undefined,
    bands: await Promise.all(bands),
  };
}

export function readImage(bytes: Uint8Array, file: string): Promise<GeoImage> {
  return imageOf(bytes, file).catch((error: unknown) => {
    throw error instanceof InputError ? error : damaged(file, error instanceof Error ? error.message : String(error));
  });
}

/** The date in a band's description or a file's name, as 2014-01-31 or 2014-01, with any time of day. */
function dateIn(name: string): string | null {
  const found =
    /(?<!\d)((?:18|19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[-_.]?([0-3]\d)(?:[T_ ]?([0-2]\d)[:-]?([0-5]\d)(?:[:-]?[0-5]\d)?)?)?(?!\d)/.exec(
      name,
    );
  return found && found.slice(1, 4).filter(Boolean).join("-") + (found[4] ? ` ${found[4]}:${found[5]}` : "");
}

/** Bands with dates are steps of time, and so are those without names. Named ones are a variable each. */
function containerOfImage({ x, y, crs, inDegrees, bands }: GeoImage, file: string): DataFile {
  const dense = (
    name: string,
    dimensions: string[],
    shape: number[],
    data: Float64Array,
    attributes: object,
  ): Entry => ({
    ...{ name, kind: "dense", shape, dimensions, type: "f8" },
    attributes: new Map(Object.entries(attributes)),
    read: () => ({ kind: "dense", tensor: { shape, data } }),
  });
  const sides = inDegrees ? ["lat", "lon"] : ["y", "x"];
  const marks = inDegrees
    ? [{ units: "degrees_north" }, { units: "degrees_east" }]
    : ["y", "x"].map((side) => ({ standard_name: `projection_${side}_coordinate` }));
  const entries = [y, x].map((data, c) => dense(sides[c], [sides[c]], [data.length], data, marks[c]));
  if (crs) entries.push(dense("crs", [], [], Float64Array.of(0), { spatial_ref: crs }));
  const described = (unit: string): object => ({ ...(unit && { units: unit }), ...(crs && { grid_mapping: "crs" }) });
  const [names, dates] = [bands.map(({ name }) => name), bands.map(({ name }) => dateIn(name))];
  const areDistinct = (texts: (string | null)[]): texts is string[] =>
    new Set(texts.filter(Boolean)).size === bands.length;
  if (bands.length === 1 || (areDistinct(names) && !dates.every(Boolean))) {
    const own = bands.map(({ name, unit, values }) =>
      dense(dateIn(name) ? "value" : name || "value", sides, [y.length, x.length], values, described(unit)),
    );
    return containerOf([...own, ...entries], file);
  }
  const data = new Float64Array(bands.length * y.length * x.length);
  bands.forEach(({ values }, band) => data.set(values, band * values.length));
  if (areDistinct(dates))
    entries.push({
      name: "time",
      kind: "text",
      shape: [dates.length],
      dimensions: ["time"],
      read: () => ({ kind: "text", values: dates }),
    });
  return containerOf(
    [
      dense("value", ["time", ...sides], [bands.length, y.length, x.length], data, described(bands[0].unit)),
      ...entries,
    ],
    file,
  );
}

export async function readGeoTiff(bytes: Uint8Array, file: string): Promise<DataFile> {
  return containerOfImage(await readImage(bytes, file), file);
}

/** Reads a folder of images of one band on one grid, each with its date in its name. */
export async function readDatedTiffs(files: FileSystem, folder: string, names: string[]): Promise<DataFile> {
  const images: GeoImage[] = [];
  for (const name of names.toSorted()) {
    const file = join(folder, name);
    if (!dateIn(name) || images.some(({ bands }) => dateIn(bands[0].name) === dateIn(name)))
      throw new InputError(
        "each image of a folder needs a date of its own in its name, such as 2014-01-31. Rename it, or move it away.",
        { file },
      );
    const image = await readImage(await files.read(file), file);
    const gridOf = ({ x, y, crs }: GeoImage): string => `${x} ${y} ${crs}`;
    if (image.bands.length > 1 || gridOf(image) !== gridOf(images[0] ?? image))
      throw new InputError(
        "the images of a folder must have one band each, on one grid. Warp it to that of the others.",
        { file },
      );
    checkLimit("entries", names.length * image.bands[0].values.length, folder);
    images.push({ ...image, bands: [{ ...image.bands[0], name }] });
  }
  return containerOfImage({ ...images[0], bands: images.map(({ bands }) => bands[0]) }, folder);
}
