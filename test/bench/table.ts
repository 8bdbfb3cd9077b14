// Usage: table.js FILE. Reads a table as a study's signal, and prints the seconds and the memory that this took.
import { basename } from "node:path";
import { absolutePath, nodeFiles } from "../../src/formats/node-files";
import { loadDataset } from "../../src/dataset/load";

const path = absolutePath(process.argv[2]);
const long = { layout: "long" as const, columns: ["time", "site"], values: ["value"] };
const signal = { file: basename(path), ...(basename(path).startsWith("long") && long) };
const factors = [{ name: "hours", graph: { kind: "path" as const } }, { name: "sites" }];
const [before, started] = [process.memoryUsage.rss(), performance.now()];
await loadDataset({ version: 1, signal, factors, budget: {} }, path, nodeFiles, console.warn);
const seconds = (performance.now() - started) / 1000;
console.log(JSON.stringify({ seconds, mebibytes: process.resourceUsage().maxRSS / 2 ** 10 - before / 2 ** 20 }));
