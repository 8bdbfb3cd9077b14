// Photographs every view of the real data sets, for a person to look over. It judges only the view's console.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { copyShared, withoutShared } from "./fixture.js";

/** The folder of each, and its files. The first is right-clicked. */
const sets = {
  molene: ["molene", "temperature.csv", "stations.csv"],
  pacific: ["published/pacific-sst", "sst_ndjfm_anom.nc"],
  era5: ["era5", "t2m.nc"],
  rain: ["sic97", "observed.csv"],
  dancer: ["dancer", "path.sampler.json", "samba.npy"],
  movielens: ["movielens", "paper.sampler.json", "movielens.mat", "users.mtx", "movies.mtx"],
  "new-users": ["movielens", "new-users.sampler.json", "movielens.mat"],
};
const themes = { dark: "Dark Modern", light: "Light Modern" };
/** Window widths. The activity bar and the Explorer take about 350 pixels of each. */
const widths = { wide: 1400, narrow: 830 };

async function photograph(editor, set, folder) {
  const { page, panel } = editor;
  const [source, ...files] = sets[set];
  copyShared(editor, source, files);
  await editor.open();
  await editor.rightClick(files[0], "Design Sampler");
  await editor.acceptDefaults();
  await editor.settled();
  for (const [theme, name] of Object.entries(themes)) {
    await editor.useTheme(name);
    for (const [size, width] of Object.entries(widths)) {
      await page.setViewportSize({ width, height: size === "wide" ? 900 : 1400 });
      for (const [at, view] of (await panel.getByRole("tab").allInnerTexts()).entries()) {
        await editor.view(view);
        await page.waitForTimeout(400);
        await page.locator(".part.editor").screenshot({ path: join(folder, `${set}-${theme}-${size}-${at}.png`) });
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
