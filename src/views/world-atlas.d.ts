// Declared, so that the compiler does not read megabytes of coordinates to find their type.
declare module "world-atlas/countries-10m.json" {
  import type { GeometryCollection, Topology } from "topojson-specification";
  const world: Topology<{ land: GeometryCollection; countries: GeometryCollection }>;
  export default world;
}
declare module "world-atlas/countries-50m.json" {
  export { default } from "world-atlas/countries-10m.json";
}
declare module "world-atlas/countries-110m.json" {
  export { default } from "world-atlas/countries-10m.json";
}
