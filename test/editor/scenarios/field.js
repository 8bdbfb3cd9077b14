import assert from "node:assert/strict";
import { designSmall, stations } from "./fixture.js";

export const field = [
  {
    name: "a plan is exported and filled in, and the readings are reconstructed",
    async run(editor) {
      await designSmall(editor);
      await editor.panel.getByRole("button", { name: "Export Sampling Plan" }).click();
      await editor.choosePath("Export Sampling Plan", "plan.csv");
      await editor.notification("Saved plan.csv").waitFor();
      const [header, ...plan] = editor.read("plan.csv").trim().split(/\r?\n/);
      assert.equal(plan.length, 8 * 4);
      editor.write("plan.csv", [header, ...plan.map((row) => `${row}7`)].join("\n"));

      await editor.rightClick("small.sampler.json", "Reconstruct from Readings");
      await editor.choosePath("Choose the Readings", "plan.csv");
      await editor.choosePath("Reconstruct from Readings", "full.csv");
      await editor.notification("Saved full.csv").waitFor();
      // A constant lies in every band, so it comes back exactly.
      const [names, ...rows] = editor.read("full.csv").trim().split(/\r?\n/);
      assert.deepEqual(names.split(",").slice(1), stations);
      const values = rows.flatMap((row) => row.split(",").slice(1));
      assert.equal(values.filter((value) => Math.abs(value - 7) < 1e-9).length, 24 * 8);
    },
  },
  {
    name: "the suite that also runs in desktop VS Code passes",
    run: (editor) => editor.runSuite("suite.cjs"),
  },
];
