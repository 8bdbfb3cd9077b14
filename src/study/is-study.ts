import type { FileSystem } from "../formats/files";
import { decodeText } from "../formats/text";

/** Tells a study from a data file: by its name, or for other JSON by its keys. */
export async function isStudy(path: string, files: FileSystem): Promise<boolean> {
  if (/\.sampler\.json$/i.test(path)) return true;
  if (!/\.jsonc?$/i.test(path)) return false;
  const text = decodeText(await files.read(path), path);
  return /"factors"\s*:\s*\[/.test(text) && /"budget"\s*:/.test(text);
}
