// NetCDF's classic format with 64-bit offsets (CDF-2): a header, then each variable whole. All numbers are big-endian.

export interface NetcdfVariable {
  name: string;
  dimensions: string[];
  /** Text is written as characters, along a further dimension. */
  data: Float64Array | string[];
  attributes: Record<string, string | number | number[]>;
}

export interface Netcdf {
  dimensions: Map<string, number>;
  variables: NetcdfVariable[];
  attributes: NetcdfVariable["attributes"];
}

const TAG = { dimensions: 10, variables: 11, attributes: 12 };
const TYPE = { char: 2, double: 6 };

function joined(parts: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return bytes;
}

function ints(...values: number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  values.forEach((value, at) => view.setUint32(4 * at, value));
  return new Uint8Array(view.buffer);
}

function doubles(values: ArrayLike<number>): Uint8Array {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  for (let at = 0; at < values.length; at++) view.setFloat64(8 * at, values[at]);
  return new Uint8Array(view.buffer);
}

const padded = (bytes: Uint8Array): Uint8Array => joined([bytes, new Uint8Array(-bytes.length & 3)]);

function text(value: string): Uint8Array {
  const bytes = new TextEncoder().encode(value);
  return joined([ints(bytes.length), padded(bytes)]);
}

function list(tag: number, items: Uint8Array[]): Uint8Array {
  return joined([ints(items.length && tag, items.length), ...items]);
}

function attributeList(attributes: NetcdfVariable["attributes"]): Uint8Array {
  const items = Object.entries(attributes).map(([name, value]) =>
    joined([
      text(name),
      ...(typeof value === "string"
        ? [ints(TYPE.char), text(value)]
        : [ints(TYPE.double, [value].flat().length), doubles([value].flat())]),
    ]),
  );
  return list(TAG.attributes, items);
}

/** Returns a function that turns any text into a name that every reader takes, and that it has not given before. */
export function netcdfNames(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    const plain = wanted
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/\W+/g, "_")
      .replace(/^(?![A-Za-z])/, "v");
    let name = plain;
    for (let n = 2; taken.has(name); n++) name = `${plain}_${n}`;
    taken.add(name);
    return name;
  };
}

export function writeNetcdf(file: Netcdf): Uint8Array {
  const dimensions = new Map(file.dimensions);
  const variables = file.variables.map(({ name, dimensions: own, data, attributes }) => {
    if (!Array.isArray(data)) return { name, own, attributes, type: TYPE.double, body: doubles(data) };
    const words = data.map((word) => new TextEncoder().encode(word));
    const width = words.reduce((most, { length }) => Math.max(most, length), 1);
    const body = new Uint8Array(width * words.length);
    words.forEach((word, at) => body.set(word, at * width));
    const length = `${name}__length`;
    dimensions.set(length, width);
    return {
      name,
      own: [...own, length],
      attributes: { ...attributes, _Encoding: "utf-8" },
      type: TYPE.char,
      body: padded(body),
    };
  });
  const names = [...dimensions.keys()];
  const header = (start: number): Uint8Array =>
    joined([
      new TextEncoder().encode("CDF\x02"),
      ints(0),
      list(
        TAG.dimensions,
        [...dimensions].map(([name, size]) => joined([text(name), ints(size)])),
      ),
      attributeList(file.attributes),
      list(
        TAG.variables,
        variables.map(({ name, own, attributes, type, body }) => {
          const offset = ints(Math.floor(start / 2 ** 32), start % 2 ** 32);
          start += body.length;
          const shape = ints(own.length, ...own.map((dimension) => names.indexOf(dimension)));
          return joined([text(name), shape, attributeList(attributes), ints(type, body.length), offset]);
        }),
      ),
    ]);
  return joined([header(header(0).length), ...variables.map(({ body }) => body)]);
}
