// Compiles the AssemblyScript kernels into a module that holds their WebAssembly as text, so bundles need no side file.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

const folder = new URL("../src/core/linalg/", import.meta.url);
const options = [
  "--outFile kernels.wasm -O3 --noAssert --runtime stub --enable simd,threads --use abort=",
  "--importMemory --noExportMemory --sharedMemory --maximumMemory 65536",
].flatMap((line) => line.split(" "));
const { error, stderr } = await asc.main(["../assembly/index.ts", "--baseDir", fileURLToPath(folder), ...options], {
  writeFile(name, contents) {
    if (!name.endsWith(".wasm")) return;
    const names = WebAssembly.Module.exports(new WebAssembly.Module(contents)).filter(
      ({ kind }) => kind === "function",
    );
    const text = `export const binary: string = "${Buffer.from(contents).toString("base64")}";
export type KernelName = ${names.map((kernel) => `"${kernel.name}"`).join(" | ")};\n`;
    writeFileSync(new URL("kernels.generated.ts", folder), text);
  },
});
if (error) throw new Error(`The kernels did not compile.\n${stderr}`);
