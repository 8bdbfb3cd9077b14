import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  designMolene,
  designNetwork,
  designSmall,
  rowsOf,
  stations as names,
  temperatureAt,
  withoutShared,
} from "./fixture.js";

/** With EDITOR_SHOTS set to a folder, each answer is pictured there: light, dark and narrow. */
async function shoot(editor, name) {
  const { page } = editor;
  if (!process.env.EDITOR_SHOTS) return;
  const full = page.viewportSize();
  for (const [look, theme, width] of [
    ["dark", "Dark Modern", full.width],
    ["narrow", "Light Modern", 850],
    ["light", null, full.width],
  ]) {
    if (theme) await editor.useTheme(theme);
    await page.setViewportSize({ ...full, width });
    await page.waitForTimeout(700);
    await page.screenshot({ path: join(process.env.EDITOR_SHOTS, `${name}-${look}.png`) });
  }
}

export const decisions = [
  {
    name: "a manager's questions about Molène are answered by mouse: frost, the mean, my own set, money and a page",
    skip: withoutShared,
    async run(editor) {
      const { panel } = editor;
      await designMolene(editor);
      const [, ...stations] = rowsOf(editor.read("stations.csv"));
      editor.write("prices.csv", ["id,yearly", ...stations.map(([id], at) => `${id},${1000 + 50 * at}`)].join("\n"));

      // Will I still catch frost?
      const field = await editor.view("Reconstruction");
      const events = field.getByRole("region", { name: "Events" });
      await editor.button("Below").click();
      await editor.setField("Threshold", "0");
      await events.getByText("Values below 0 °C").waitFor();
      await field.getByRole("searchbox", { name: "Go to hours" }).fill("2014-01-20 06:00");
      await editor.page.keyboard.press("Enter");
      await field.getByRole("img", { name: "Chance: 2014-01-20 06:00" }).locator("canvas").waitFor();
      const even = await editor.figures(events);
      assert.ok(even.Events > 50 && even.Caught + even.Missed === even.Events, JSON.stringify(even));
      await events.getByRole("slider", { name: "Chance" }).click({ position: { x: 15, y: 5 } });
      await events.getByText(/chance of (5|1\d)%/).waitFor();
      await editor.settled();
      const eager = await editor.figures(events);
      assert.ok(eager.Caught > even.Caught && eager["False alarms"] > even["False alarms"]);
      await shoot(editor, "events");

      // A time in the history shows its readings, and one outside the data is refused.
      await field.getByRole("searchbox", { name: "Go to hours" }).fill("2019-01-03 06:00");
      await editor.page.keyboard.press("Enter");
      await field.getByRole("alert").waitFor();
      await field.getByRole("searchbox", { name: "Go to hours" }).fill("2014-01-03 06:00");
      await editor.page.keyboard.press("Enter");
      await field.getByRole("img", { name: /: 2014-01-03 06:00$/ }).waitFor();
      await (await editor.view("How many?")).getByRole("columnheader", { name: "Caught" }).waitFor();

      // Is yours better than my three? What about the mean, and the worst place?
      await editor.view("Selection");
      await editor.button("Try My Own Set").click();
      for (const name of ["KERPERT", "LOUARGAT", "AURAY"]) await editor.button(name).click();
      await shoot(editor, "own-set");
      await editor.button("Compare It").click();
      await panel.getByText(/"My set", with 3, has \d+% more error/).waitFor();
      await panel.getByRole("img", { name: "My set: 3 stations" }).waitFor();
      await panel.getByText(/The mean over all places is typically off by [\d.]+ °C.*The worst place is/).waitFor();
      await shoot(editor, "compare");
      await editor.choose("Weights", "yearly (prices.csv)");
      await editor.view("Selection");
      await editor.settled();

      // I have 10,000 a year.
      await editor.choose("Limit", "Cost");
      await editor.choose("Cost column", "yearly (prices.csv)");
      await editor.setField("Cost", "10000");
      await panel.getByText(/^It costs (9,\d{3}|10,000) of the whole network's 5\d,\d{3}, and saves/).waitFor();
      assert.match(editor.read("temperature.sampler.json"), /"weights": \{\s*"file": "prices.csv"/);
      await editor.settled();
      await editor.button("Pin KERPERT").click();
      await editor.button("Unpin KERPERT").waitFor();
      await shoot(editor, "money");

      // Is the design still good?
      editor.write("readings.csv", editor.read("temperature.csv"));
      await (await editor.reconstruct("readings.csv")).getByText(/^The design still holds/).waitFor();
      await shoot(editor, "holds");

      // What do I give my manager?
      await editor.view("Selection");
      await editor.save("Export Report", "Export Report", "report.html");
      await editor.page.goto(pathToFileURL(join(editor.folder, "report.html")).href);
      const summary = editor.page.getByRole("tabpanel", { name: "Summary" });
      await summary.getByRole("img", { name: "Map of stations" }).locator("path.coast").waitFor();
      assert.match(await summary.innerText(), /Kept \(\d\)[^]*KERPERT[^]*Dropped[^]*below 0 °C[^]*and saves[^]*Risks/);
      const path = process.env.EDITOR_SHOTS && join(process.env.EDITOR_SHOTS, "report.pdf");
      const pdf = await editor.page.pdf({ path, format: "A4", margin: { top: 40, bottom: 40, left: 40, right: 40 } });
      assert.equal(pdf.toString("latin1").match(/\/Type \/Page\b/g).length, 1);
    },
  },
  {
    name: "each of two instruments has its own error, and the count that it needs",
    async run(editor) {
      const stamps = Array.from({ length: 240 }, (_, hour) =>
        new Date(Date.UTC(2024, 5, 1, hour)).toISOString().slice(0, 16),
      );
      const rows = stamps.flatMap((stamp, hour) =>
        names.map((name) => [stamp, name, temperatureAt(stamp, name), (1010 + 8 * Math.sin(hour / 11)).toFixed(1)]),
      );
      const study = {
        version: 1,
        signal: {
          file: "signal.csv",
          layout: "long",
          columns: ["time", "site"],
          values: ["air", "pressure"],
          unit: ["°C", "hPa"],
        },
        history: { factor: "hours", fraction: 0.5 },
        factors: [{ name: "hours" }, { name: "stations", model: "learned" }],
        budget: { perFactor: ["all", 3] },
      };
      await designSmall(editor, {
        study: JSON.stringify(study),
        signal: ["time,site,air,pressure", ...rows].join("\n"),
      });
      const curve = await editor.view("How many?");
      await curve.getByText(/air \(off by [\d.]+ °C\) at \d; pressure \(off by [\d.]+ hPa\) at \d\./).waitFor();
      await curve.getByText(/is at \d stations: [\d.]+ °C of air\./).waitFor();
      await shoot(editor, "channels");
    },
  },
  {
    name: "one click runs the paper's method, whose curves are in view, in a panel that moves and narrows",
    async run(editor) {
      const { panel, page } = editor;
      await designNetwork(editor);
      await editor.choose("Method", "At random");
      await editor.settled();
      await editor.button("Paper's Method").click();
      await editor.headline(/^(Measure|This network).* 120 of 240 hours/);
      for (const name of [/^The picked grid on stations × hours/, "Frame potential of stations"]) {
        const { y, height } = await panel.getByRole("img", { name }).boundingBox();
        assert.ok(height > 100 && y + height < page.viewportSize().height, String(name));
      }
      await shoot(editor, "paper");
      await editor.view("Selection");
      await editor.openFile("small.sampler.json");
      for (const where of ["Right Group", "Group Below", "Left Group"]) {
        await page.getByRole("tab", { name: /small: Results/ }).click();
        await editor.command(`View: Move Editor into ${where}`);
        await editor.headline("hours");
        if (where !== "Right Group") continue;
        await editor.button("Details and Settings").waitFor();
        const { y } = await panel.getByRole("tabpanel").boundingBox();
        assert.ok(y < page.viewportSize().height / 2, `The views begin at ${y}`);
      }
    },
  },
];
