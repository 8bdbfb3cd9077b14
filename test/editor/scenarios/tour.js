// Photographs every view of the real data sets, for a person to look over. It judges only the view's console.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { copyShared, withoutShared } from "./fixture.js";

const sets = {
  molene: ["paper-method.sampler.json", "temperature.csv", "stations.csv"],
  movielens: ["paper.sampler.json", "movielens.mat", "users.mtx", "movies.mtx"],
  dancer: ["path.sampler.json", "samba.npy"],
};
const views = ["Selection", "Curves", "Compare", "Spectrum", "Errors"];
const themes = { light: "Light Modern", dark: "Dark Modern", contrast: "Dark High Contrast" };
/** Window widths. The activity bar and the Explorer take about 350 pixels of each. */
const widths = { wide: 1500, narrow: 830 };

async function photograph(editor, set, folder) {
  const { page, panel } = editor;
  copyShared(editor, set, sets[set]);
  await editor.open();
  await editor.rightClick(sets[set][0], "Design Sampler");
  await editor.headline("Measure");
  for (const [theme, name] of Object.entries(themes)) {
    await editor.command("Preferences: Color Theme");
    await editor.quickInput.getByPlaceholder(/Color Theme/).fill(name);
    await editor.quickInput.getByRole("option", { name }).first().click();
    await panel.locator(`body[data-vscode-theme-name="${name}"]`).waitFor();
    for (const [size, width] of Object.entries(widths)) {
      for (const view of views) {
        await page.setViewportSize({ width, height: 1000 });
        await editor.view(view);
        const height = await panel.locator("#root").evaluate((root) => root.scrollHeight);
        await page.setViewportSize({ width, height: height + 130 });
        await page.waitForTimeout(400);
        await page.locator(".part.editor").screenshot({ path: join(folder, `${set}-${view}-${theme}-${size}.png`) });
      }
    }
  }
}

export const tour = Object.keys(sets).map((set) => ({
  name: `every view of ${set}`,
  skip: withoutShared,
  run(editor, { tour: folder }) {
    mkdirSync(folder, { recursive: true });
    return photograph(editor, set, folder);
  },
}));
