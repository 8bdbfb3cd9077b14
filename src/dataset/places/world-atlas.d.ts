// Declared, so that the compiler does not read megabytes of coordinates to find their type.
declare module "world-atlas/countries-10m.json";
declare module "world-atlas/countries-50m.json";
declare module "world-atlas/countries-110m.json";
