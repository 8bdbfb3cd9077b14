import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { designNetwork, designSmall, rowsOf, stations, temperatureAt } from "./fixture.js";

/** Plans two days ahead, fills the plan in with what then happens, and checks what the panel makes of it. */
async function planAhead(editor, moving) {
  const { panel } = editor;
  await designNetwork(editor);
  const schedule = await editor.view("Schedule");
  await schedule.getByRole("checkbox", { name: "Plan for the future" }).click();
  await editor.setField("Ahead", "48");
  await schedule.getByText(/48 hours from 2024-06-21 00:00 to 2024-06-22 23:00.*test on the past/).waitFor();
  if (moving) {
    await panel.getByRole("checkbox", { name: "Sensors can move" }).click();
    await schedule.getByText(/take turns/).waitFor();
    await schedule.getByText(/sensors that move have an error of [\d.]+ °C.*fixed sensors.*less often/).waitFor();
  }
  const [header, ...plan] = rowsOf(await editor.save("Export Sampling Plan", "Export Sampling Plan", "plan.csv"));
  assert.equal(plan.length, 48 * 4);
  assert.equal(plan[0][0], "2024-06-21T00:00");
  assert.equal(new Set(plan.map((row) => row[1])).size > 4, moving);
  editor.write("plan.csv", [header, ...plan.map((row) => row.with(-1, temperatureAt(...row)))].join("\n"));

  const view = await editor.reconstruct("plan.csv");
  await view.getByRole("img", { name: "Estimate: 2024-06-21 00:00" }).waitFor();
  await view.getByText("No reading looks suspect").waitFor();
  const [[, ...names], ...rows] = rowsOf(await editor.save("Export Values", "Export Reconstruction", "full.csv"));
  const errors = rows.flatMap(([stamp, ...values]) =>
    values.map((value, at) => value - temperatureAt(stamp, names[at])),
  );
  assert.equal(errors.length, 48 * 8);
  // The waves alone, which no daily mean predicts, have a deviation of 1.
  assert.ok(Math.hypot(...errors) / Math.sqrt(errors.length) < 0.3);

  await editor.save("Export Report", "Export Report", "field.html");
  await editor.page.goto(pathToFileURL(join(editor.folder, "field.html")).href);
  await editor.page.getByRole("slider", { name: "hours" }).fill("30");
  await editor.page.getByRole("img", { name: "Estimate: 2024-06-22 06:00" }).waitFor();
}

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
      await editor.save("Export Values", "Export Reconstruction", "full.csv");
      // A constant lies in every band, so it comes back exactly.
      const [names, ...rows] = editor.read("full.csv").trim().split(/\r?\n/);
      assert.deepEqual(names.split(",").slice(1), stations);
      const values = rows.flatMap((row) => row.split(",").slice(1));
      assert.equal(values.filter((value) => Math.abs(value - 7) < 1e-9).length, 24 * 8);
    },
  },
  {
    name: "a plan for the future, with fixed sensors, is filled in and reconstructed",
    run: (editor) => planAhead(editor, false),
  },
  {
    name: "a plan for the future, with sensors that move, is filled in and reconstructed",
    run: (editor) => planAhead(editor, true),
  },
  {
    name: "Estimate fills the gaps in the data",
    async run(editor) {
      const isGap = (stamp, station) => station === "elm" && stamp.startsWith("2024-06-15");
      await designNetwork(editor, {}, (stamp, station) => (isGap(stamp, station) ? "" : temperatureAt(stamp, station)));
      await editor.command("Graph Sampler: Estimate Gaps or Other Places");
      await editor.quickInput.getByRole("option", { name: "Fill the gaps" }).click();
      await editor.choosePath("Save the Estimate", "filled.csv");
      const [names, ...rows] = rowsOf(await editor.written("filled.csv"));
      const filled = rows.filter(([stamp]) => isGap(stamp, "elm"));
      assert.equal(filled.length, 24);
      for (const row of filled)
        assert.ok(Math.abs(row[names.indexOf("elm")] - temperatureAt(row[0], "elm")) < 0.5, row);
    },
  },
  {
    name: "the suite that also runs in desktop VS Code passes",
    run: (editor) => editor.runSuite("suite.cjs"),
  },
];
