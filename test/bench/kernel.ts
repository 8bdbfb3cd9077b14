import { useThreads } from "../../src/core/linalg/kernels";
import { createMatrix } from "../../src/core/linalg/matrix";
import { multiply } from "../../src/core/linalg/multiply";
import { uniformSource } from "../../src/core/random";
import { useNodeEngine } from "../../src/formats/node-threads";

useNodeEngine();
useThreads({ count: 1, start() {} });
const size = 768;
const matrix = createMatrix(size, size, uniformSource(1));
const times = Array.from({ length: 7 }, () => {
  const start = performance.now();
  multiply(matrix, matrix);
  return performance.now() - start;
}).sort((a, b) => a - b);
console.log(`Product kernel, ${size}²: ${((2 * size ** 3) / times[3] / 1e6).toFixed(1)} GFLOP/s`);
