// AssemblyScript. Pointers are byte addresses; sizes and strides count entries.
// Inner loops are exported so that they are not inlined: the engine optimises a function only between its calls.
export * from "./dense";
export * from "./panel";
export * from "./product";
export * from "./vector";
