// Packages that most runs never need are bundled apart, once for all entries, so that starting does not parse them.
const packages = [
  "chardet",
  "fflate",
  "geotiff",
  "graphology",
  "graphology-layout-forceatlas2",
  "h5wasm",
  "hyparquet",
  "hyparquet-compressors",
  "ml-matrix",
  "proj4",
  "proj4-list",
  "saxes",
  "temporal-polyfill",
];

/** Modules that are imported at start-up but seldom called. They are loaded when one of these names is first read. */
const deferred = {
  "ml-matrix": ["EigenvalueDecomposition", "Matrix"],
  // These are used whole, as their default export.
  proj4: null,
  "proj4-list": null,
  "temporal-polyfill": ["Temporal"],
  // Commander imports it for subcommands that are programs of their own.
  "node:child_process": ["spawn"],
  "node:worker_threads": ["Worker"],
};

export const vendorEntries = packages.map((name) => ({ in: name, out: `vendor/${name}` }));

const pathOf = (name) => (packages.includes(name) ? `./vendor/${name}.js` : name);

/** The esbuild plugin that makes a bundle in dist/ load those packages from dist/vendor/. */
export const fromVendor = {
  name: "vendor",
  setup(build) {
    build.onResolve({ filter: /^[^.]/ }, ({ path, importer, namespace }) => {
      if (namespace === "deferred") return { path: pathOf(path), external: true };
      if (path in deferred && (packages.includes(path) || /commander|node-threads/.test(importer)))
        return { path, namespace: "deferred" };
      return packages.includes(path) ? { path: pathOf(path), external: true } : undefined;
    });
    build.onLoad({ filter: /./, namespace: "deferred" }, ({ path }) => ({
      contents: !deferred[path]
        ? `const whole = () => require("${path}").default ?? require("${path}");
        module.exports = new Proxy(() => {}, {
          get: (_, name) => (name === "__esModule" ? false : whole()[name]),
          apply: (_, __, given) => whole()(...given),
        });`
        : `for (const name of ${JSON.stringify(deferred[path])})
        Object.defineProperty(exports, name, { enumerable: true, get: () => require("${path}")[name] });`,
    }));
  },
};
