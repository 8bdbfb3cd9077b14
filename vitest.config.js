import { defineConfig } from "vitest/config";

/** Whole jobs on real data, released programs and fuzzing. `npm run test:quick` leaves them out. */
const slow = [
  "test/{cases,cli,released,scripts}/**",
  "test/**/real-data.test.ts",
  "test/study/{additions,constraints,faults,gaps,honesty,invariants,one-path,schedules}.test.ts",
  "test/core/graph/basis.test.ts",
  "test/formats/damage.test.ts",
  // These mock modules, and so cannot share them.
  "test/formats/node-files.test.ts",
  "test/dataset/stored.test.ts",
];

export default defineConfig(({ mode }) => ({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/editor/**", ...(mode === "quick" ? slow : [])],
    // Shared modules spare most of the time that a short file takes.
    isolate: mode !== "quick",
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
}));
