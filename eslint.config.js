import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** A layer may import only the layers before it. */
const layers = ["core", "formats", "dataset", "study", "views", "extension", "language", "cli"];
const editor = { regex: "^vscode$", message: "Only src/extension talks to the editor." };
const node = { regex: "^node:", message: "This layer also runs without Node: read files through FileSystem." };
const restrict = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { "no-restricted-imports": ["error", { patterns }] },
});
const later = (index) => ({
  regex: `^(\\.\\./)+(${[...layers.slice(index + 1), "webview"].join("|")})/`,
  message: `Imports point towards the start of: ${layers.join(", ")}.`,
});

export default typescript.config(
  { ignores: ["dist", "build", ".vscode-test", "**/*.generated.ts", "test/cases/*/*/", "test/released/fixtures"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["src/**/*.ts", "webview/**/*.{ts,tsx}"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  ...layers.map((layer, index) =>
    restrict(
      [`src/${layer}/**`],
      [later(index), ...(layer === "extension" ? [] : [editor]), ...(layer === "core" ? [node] : [])],
    ),
  ),
  restrict(
    ["webview/**"],
    [editor, node, { regex: "^@vscode/webview-ui-toolkit", message: "Use webview/toolkit: the package is archived." }],
    ["webview/toolkit.{ts,tsx}"],
  ),
);
