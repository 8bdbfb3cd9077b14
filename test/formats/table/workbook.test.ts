import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { linesOf, open } from "../../support/opened";

interface Form {
  /** The code of the first column's format, or the number of a built-in one. */
  format?: string | number;
  values?: number[];
  from1904?: boolean;
  /** What stands before the rows. */
  lead?: string;
}

/** A workbook whose parts have other names than Excel gives them, and whose first sheet has a style and no value. */
function book({ format = 22, values = [43831.5], from1904 = false, lead = "<sheetData>" }: Form) {
  const code = typeof format === "string" ? `<numFmts><numFmt numFmtId="164" formatCode="${format}"/></numFmts>` : "";
  const rows = values.map((value) => `<row><c s="1"><v>${value}</v></c><c><v>1.5</v></c></row>`);
  const targets = [
    ["worksheet", "worksheets/blank.xml"],
    ["worksheet", "./worksheets/Data.xml"],
    ["styles", "/xl/styles2.xml"],
    ["sharedStrings", "../xl/strings.xml"],
  ].map(([role, target], id) => `<Relationship Id="r${id}" Type="relationships/${role}" Target="${target}"/>`);
  const parts = {
    "_rels/workbook.xml.rels": targets.join(""),
    "workbook.xml": `<workbookPr date1904="${from1904}"/><sheet name="blank" r:id="r0"/><sheet name="data" r:id="r1"/>`,
    "styles2.xml": `${code}<cellXfs><xf numFmtId="0"/><xf numFmtId="${code ? 164 : format}"/></cellXfs>`,
    "Strings.xml": "<si><t>time</t></si><si><t>v</t></si>",
    "worksheets/blank.xml": '<sheetData><row><c s="1"/></row></sheetData>',
    "worksheets/data.xml": `${lead}<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>${rows.join("")}</sheetData>`,
  };
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([name, xml]) => [`xl/${name}`, strToU8(`<x>${xml}</x>`)])),
  );
}

const millisecond = 1 / 864e5;

test.each<[string, Form, string]>([
  ["parts of any name", {}, "2020-01-01T12:00:00"],
  ["thousands of widths", { lead: `${'<col width="9"/>'.repeat(16_384)}<sheetData >\n` }, "2020-01-01T12:00:00"],
  ["a Thai date", { format: 71 }, "2020-01-01T12:00:00"],
  ["a sum that has drifted", { values: [43831.5 - 3 * millisecond] }, "2020-01-01T12:00:00"],
  ["a span that has drifted", { format: 46, values: [2 - 3 * millisecond] }, "48:00:00"],
  ["milliseconds", { format: "d h:mm:ss.000", values: [43831.5 + 3 * millisecond] }, "2020-01-01T12:00:00.003"],
  ["the first day of 1904", { values: [0], from1904: true }, "1904-01-01T00:00:00"],
  ["a clock of 1904", { format: "h:mm", values: [0.25], from1904: true }, "06:00:00"],
  ["a number too large for its date format", { values: [1e12] }, "1000000000000"],
])("a workbook with %s is read", async (_, form, cell) => {
  expect(linesOf((await open("a.xlsx", book(form))).table)).toEqual(["time,v", `${cell},1.5`]);
});

test("a workbook has limits on nesting, on its cells and on what it unpacks", async () => {
  await expect(open("a.xlsx", book({ lead: `${"<a>".repeat(40)}<sheetData>` }))).rejects.toThrow(/nesting/);
  const wide = '<row><c r="XFD1"><v>1</v></c></row>';
  await expect(open("a.xlsx", book({ lead: `<sheetData>${wide}`, values: Array(16_000).fill(1) }))).rejects.toThrow(
    /entries/,
  );
  const bytes = Buffer.from(book({}));
  // The method and the unpacked size of the first member in the archive's directory.
  const member = bytes.indexOf("PK\x01\x02");
  bytes.writeUInt16LE(0, member + 10);
  bytes.writeUInt32LE(2 ** 32 - 2, member + 24);
  await expect(open("a.xlsx", bytes)).rejects.toThrow(/unpacks to over .* bytes, which is the limit/);
});
