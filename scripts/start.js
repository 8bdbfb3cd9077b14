// The end of `npm start`: shows the bundled example's design and says how to install the extension.
import { node, readJson } from "./run.js";

const [{ folder, title, study }] = readJson("dist/examples/index.json");
console.log(`\nExample: ${title}\n`);
node("dist/cli.js", "design", `dist/examples/${folder}/${study}`);
console.log(`
The extension is ready. Install it with

    code --install-extension product-graph-sampler.vsix

or with "Extensions: Install from VSIX..." in VS Code. Then right-click a data file and choose "Design Sampler".`);
