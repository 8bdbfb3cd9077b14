import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { standalone } from "../../scripts/manual.js";

it("the extension's page holds every page of the manual, and no link is broken", () => {
  const root = fileURLToPath(new URL("../..", import.meta.url));
  const { text, broken } = standalone(root, "README.md", { follow: true });
  expect(broken).toEqual([]);
  expect(text).toContain("](data:image/png;base64,iVBOR");
  const pages = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
  expect(pages.filter((name) => !text.includes(`<a id="docs-${name.replace(".", "-")}">`))).toEqual([]);
});

it("links lead within the page, code is left alone, and what leads nowhere is named", () => {
  const root = mkdtempSync(join(tmpdir(), "manual-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const code = "`a[0](b)`\n```sh\n# [no](link.md)\n```";
  mkdirSync(join(root, "docs"));
  writeFileSync(join(root, "p.png"), "abc");
  writeFileSync(
    join(root, "a.md"),
    `[\`Keys\`](docs/b.md#the-key) [Web](https://example.org) [File](p.png)\n${code}\n`,
  );
  writeFileSync(join(root, "docs/b.md"), "## The `key`\n![P](../p.png) [Back](../a.md) [x](#gone) [y](gone.md)\n");

  const { text, broken } = standalone(root, "a.md", { follow: true });
  expect(text).toContain(`[\`Keys\`](#docs-b-md--the-key) [Web](https://example.org) File\n${code}\n`);
  expect(text).toContain('## The `key`<a id="docs-b-md--the-key"></a>\n![P](data:image/png;base64,YWJj) [Back](#a-md)');
  expect(broken).toEqual(["docs/b.md: #gone", "docs/b.md: gone.md"]);
  expect(standalone(root, "a.md", { follow: false }).text).toMatch(/^`Keys` \[Web\]/m);
});
