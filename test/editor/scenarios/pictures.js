// Renews the pictures of the README and of the walkthrough.
import { designMolene, fromRoot, rowsOf, withoutShared } from "./fixture.js";

async function photograph(editor, part, name) {
  await editor.page.mouse.move(0, 0);
  await editor.page.waitForTimeout(800);
  await part.screenshot({ path: fromRoot(`media/${name}.png`) });
}

export const pictures = [
  {
    name: "the README's picture",
    skip: withoutShared,
    async run(editor) {
      await designMolene(editor);
      await editor.setField("Stations", "8");
      await editor.headline("Keep 8");
      await (await editor.view("Selection")).locator("tbody tr:not(.marked) .name button").nth(2).click();
      await editor.view("Selection");
      await photograph(editor, editor.page, "screenshot");
    },
  },
  {
    name: "the walkthrough's pictures",
    async run(editor) {
      const { page } = editor;
      const shoot = async (view, name) => {
        await editor.view(view);
        await photograph(editor, page.locator("iframe.webview.ready:visible"), `walkthrough/${name}`);
      };
      await page.setViewportSize({ width: 1400, height: 800 });
      await editor.open();
      await editor.command("Graph Sampler: Open Example");
      await editor.quickInput.getByRole("option").first().click();
      await editor.settled();
      await shoot("Selection", "example");
      await shoot("Data", "design");
      await shoot("How many?", "results");

      const [names, ...hours] = rowsOf(editor.read("sensors/temperature.csv"));
      const [header, ...plan] = rowsOf(await editor.save("Export Sampling Plan", "Export Sampling Plan", "plan.csv"));
      const isFaulty = (stamp, sensor) => sensor === plan[3][1] && /06-2[23]/.test(stamp);
      const reading = (stamp, sensor) =>
        Number(hours.find(([own]) => own === stamp)[names.indexOf(sensor)]) + (isFaulty(stamp, sensor) ? 5 : 0);
      editor.write("readings.csv", [header, ...plan.map((row) => row.with(-1, reading(...row)))].join("\n"));
      await editor.reconstruct("readings.csv");
      await editor.command("Notifications: Clear All Notifications");
      await shoot("Reconstruction", "field");
    },
  },
];
