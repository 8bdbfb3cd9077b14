import { range } from "../../src/core/tensor";
import { openData } from "../../src/infer/files/open-data";
import { memoryFiles } from "./files";
import { fixture } from "./fixtures";

/** Opens a fixture, or these bytes under that name. */
export const open = (name: string, bytes: Uint8Array | string = fixture(name), options = {}): Promise<any> =>
  openData(memoryFiles({ [`/${name}`]: bytes }), `/${name}`, options);

/** A table's header and rows, with commas between the cells. */
export const linesOf = ({ header, height, width, cell }: any) => [
  header.join(),
  ...range(0, height).map((row) =>
    range(0, width)
      .map((column) => cell(row, column))
      .join(),
  ),
];
