import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { copyShared, designSmall, fromRoot, signalCsv, stations, withoutShared } from "./fixture.js";

export const design = [
  {
    name: "a right-click on Molène's temperatures ends in the panel, with nothing typed",
    skip: withoutShared,
    async run(editor, { screenshot }) {
      copyShared(editor, "molene", ["temperature.csv", "stations.csv"]);
      await editor.open();
      await editor.rightClick("temperature.csv", "Design Sampler");
      const headline = await editor.headline(/of 32 stations/);
      const [, count, error, baseline] = /(\d+) of 32.*error (\d+\.\d+); interpolation gives (\d+\.\d+)/.exec(headline);
      assert.ok(error <= 0.8 * baseline, headline);
      assert.match(editor.read("temperature.sampler.json"), /stations\.csv/);

      const selection = await editor.view("Selection");
      const names = editor.read("temperature.csv").split(/\r?\n/)[0].split(",").slice(1);
      const listed = await selection.innerText();
      assert.ok(names.filter((name) => listed.includes(name)).length >= Math.min(count, 8), listed);
      if (screenshot) await editor.page.screenshot({ path: fromRoot("media/screenshot.png") });

      assert.match(await (await editor.view("Curves")).innerText(), /frame potential/i);
      assert.match(await (await editor.view("Compare")).innerText(), /a-optimal/i);
      assert.match(await (await editor.view("Spectrum")).innerText(), /energy/i);
      const errors = await (await editor.view("Errors")).innerText();
      for (const word of [/original/i, /reconstruction/i, /interpolation/i]) assert.match(errors, word);
    },
  },
  {
    name: "Open Example copies the Seattle study and runs it",
    async run(editor) {
      await editor.open();
      await editor.command("Graph Sampler: Open Example");
      await editor.quickInput.getByRole("option", { name: /Seattle/ }).click();
      await editor.headline(/of 364 days.* of 24 hours/);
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
  {
    name: "dates that read both ways bring a question, whose answer goes into the study",
    async run(editor) {
      const day = (_, hour) => `0${1 + Math.floor(hour / 12)}/06/2024 ${hour % 12}:00`;
      editor.write("signal.csv", signalCsv().replace(/2024-06-01 (\d\d):00/g, day));
      editor.write("places.csv", ["id,x,y", ...stations.map((name, at) => `${name},${at},${at % 3}`)].join("\n"));
      await editor.open();
      await editor.rightClick("signal.csv", "Design Sampler");
      await editor.quickInput.getByRole("option", { name: "Read the day first" }).click();
      await editor.headline("of 8");
      assert.match(editor.read("signal.sampler.json"), /"dateOrder": "day-first"/);
    },
  },
  {
    name: "a file that cannot be drafted gives a notification and no study",
    async run(editor) {
      editor.write("broken.npy", "not an array");
      await editor.open();
      await editor.rightClick("broken.npy", "Design Sampler");
      await editor.notification("broken.npy:").getByRole("button", { name: "Open broken.npy" }).waitFor();
      assert.ok(!existsSync(join(editor.folder, "broken.sampler.json")));
    },
  },
];
