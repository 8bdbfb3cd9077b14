// AssemblyScript: the loops that must be fast from their first run. Pointers are byte addresses; sizes and strides
// count entries. Inner loops are exported so that they are not inlined: the engine optimises a function only between
// its calls.
export * from "./batches";
export * from "./branches";
export * from "./dense";
export * from "./errors";
export * from "./forms";
export * from "./hartley";
export * from "./householder";
export * from "./matern";
export * from "./neighbours";
export * from "./ordering";
export * from "./panel";
export * from "./posterior";
export * from "./product";
export * from "./rough";
export { scratchOf } from "./scratch";
export * from "./sparse";
export * from "./sparse-cholesky";
export * from "./thinning";
export * from "./tridiagonal";
export * from "./vector";
