import assert from "node:assert/strict";
import { designSmall, errorsIn, signalCsv } from "./fixture.js";

export const design = [
  {
    name: "the first example has a map, and clearly beats the best simple method",
    async run(editor) {
      await editor.open();
      await editor.command("Graph Sampler: Open Example");
      await editor.quickInput.getByRole("option").first().click();
      const { error, baseline } = errorsIn(await editor.headline(/of 80 sensors.*°C/));
      assert.ok(error < 0.6 * baseline);
      const map = (await editor.view("Selection")).getByRole("img", { name: "Map of sensors" });
      assert.ok((await map.locator("path.coast").getAttribute("d")).length > 1000);
    },
  },
  {
    name: "Open Example copies the Seattle study and runs it",
    async run(editor) {
      await editor.open();
      await editor.command("Graph Sampler: Open Example");
      await editor.quickInput.getByRole("option", { name: /Seattle/ }).click();
      await editor.headline(/of 364 days/);
      assert.match(editor.read("seattle/seattle.sampler.json"), /NOAA/);
    },
  },
  {
    name: "a malformed cell gives one message whose button opens its line, and mending the data refreshes the panel",
    async run(editor) {
      await designSmall(editor, { signal: signalCsv().replace(/(03:00),[^,]+/, "$1,1o.5") });
      const alert = editor.panel.getByRole("alert");
      assert.match(await alert.innerText(), /signal\.csv, line 5.*1o\.5/);
      await alert.getByRole("button", { name: "Show the Place" }).click();
      await editor.page.locator('[id="status.editor.selection"]').getByText("Ln 5,").waitFor();
      editor.write("signal.csv", signalCsv());
      await editor.headline("4 of 8 stations");
    },
  },
];
