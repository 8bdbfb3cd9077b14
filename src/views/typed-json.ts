// JSON that also holds typed arrays, as their bytes in base64. It runs in Node and in the report's page.
const kinds = { Uint8Array, Int32Array, Float32Array, Float64Array };

interface Packed {
  $typed: keyof typeof kinds;
  bytes: string;
}

/** The most bytes that are passed as the arguments of one call. */
const CHUNK = 8192;

export function base64Of(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += CHUNK) text += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  return btoa(text);
}

export function stringifyTyped(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => {
    if (!ArrayBuffer.isView(item)) return item;
    const bytes = base64Of(new Uint8Array(item.buffer, item.byteOffset, item.byteLength));
    return { $typed: item.constructor.name, bytes };
  });
}

export function parseTyped(text: string): unknown {
  return JSON.parse(text, (_, item: Packed | null) => {
    if (!item?.$typed) return item;
    const letters = atob(item.bytes);
    return new kinds[item.$typed](new Uint8Array(letters.length).map((_, i) => letters.charCodeAt(i)).buffer);
  });
}
