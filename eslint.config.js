import js from "@eslint/js";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import globals from "globals";
import { fileURLToPath } from "node:url";
import typescript from "typescript-eslint";
import { noCycle } from "./scripts/no-cycle.js";

const under = (folder, names) => names.map((name) => `${folder}/${name}`);

/** A layer may import only the layers before it. */
const layers = [
  "src/core/*.ts",
  ...under("src/core", ["linalg", "graph", "gaussian", "selection", "models", "estimation", "validation"]),
  ...under("src", ["time", "formats", "dataset", "infer", "study", "views"]),
  [...under("src", ["extension", "language", "cli", "index.ts"]), "webview"],
];
const hosts = layers.at(-1);
const zones = [
  ...layers.slice(0, -1).map((layer, index) => ({
    target: layer,
    from: layers.slice(index + 1).flat(),
    // A tensor unfolds into the plain matrix, which imports nothing.
    except: index === 0 ? ["matrix.ts"] : [],
    message: "Imports point towards the start of the layers in eslint.config.js.",
  })),
  {
    target: "src/core",
    from: "src",
    except: ["core"],
    message: "The mathematics knows nothing of files, studies or editors.",
  },
  {
    target: layers.slice(layers.indexOf("src/core/models") + 1).flat(),
    from: "src/core/models",
    except: ["model.ts", "models.ts"],
    message: "A model's insides stay in core/models. Use the interface in model.ts, or the table in models.ts.",
  },
  ...hosts.map((host) => ({
    target: host,
    from: hosts.filter((other) => other !== host),
    message: "Each of these is a program of its own. Move what they share into an earlier layer.",
  })),
];

const editor = { regex: "^vscode$", message: "Only src/extension talks to the editor." };
const node = { regex: "^node:", message: "This layer also runs without Node: read files through FileSystem." };
const toolkit = { regex: "^@vscode/webview-ui-toolkit", message: "Use webview/toolkit: the package is archived." };
const restrict = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { "no-restricted-imports": ["error", { patterns }] },
});
const extensions = [".ts", ".tsx"];

export default typescript.config(
  { ignores: ["dist", "build", ".vscode-test", "**/*.generated.ts", "test/cases/*/*/", "test/released/fixtures"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["src/**/*.ts", "webview/**/*.{ts,tsx}"],
    plugins: { "import-x": importX, local: { rules: { "no-cycle": noCycle } } },
    settings: { "import-x/extensions": extensions, "import-x/resolver-next": [createNodeResolver({ extensions })] },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "local/no-cycle": "error",
      "import-x/no-restricted-paths": ["error", { zones, basePath: fileURLToPath(new URL(".", import.meta.url)) }],
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  restrict(["src/**"], [editor], ["src/extension/**"]),
  restrict(["src/core/**", "webview/**"], [editor, node]),
  restrict(["webview/**"], [editor, node, toolkit], ["webview/toolkit.{ts,tsx}"]),
);
