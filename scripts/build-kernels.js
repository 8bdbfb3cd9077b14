// Compiles the AssemblyScript kernels into a module that holds their WebAssembly as text, so bundles need no side file.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

const folder = new URL("../src/core/linalg/", import.meta.url);

async function compiled(features) {
  const options = [
    `--outFile kernels.wasm -O3 --noAssert --runtime stub --enable ${features} --use abort=`,
    "--importMemory --noExportMemory --sharedMemory --maximumMemory 65536",
  ].flatMap((line) => line.split(" "));
  let binary;
  const { error, stderr } = await asc.main(["../assembly/index.ts", "--baseDir", fileURLToPath(folder), ...options], {
    writeFile(name, contents) {
      if (name.endsWith(".wasm")) binary = Buffer.from(contents);
    },
  });
  if (error) throw new Error(`The kernels did not compile.\n${stderr}`);
  return binary;
}

const [plain, fused] = [await compiled("simd,threads"), await compiled("simd,threads,relaxed-simd")];
const names = WebAssembly.Module.exports(new WebAssembly.Module(plain)).filter(({ kind }) => kind === "function");
const text = `export const plain: string = "${plain.toString("base64")}";
export const fused: string = "${fused.toString("base64")}";
export type KernelName = ${names.map((kernel) => `"${kernel.name}"`).join(" | ")};\n`;
writeFileSync(new URL("kernels.generated.ts", folder), text);
