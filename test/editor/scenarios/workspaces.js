import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { eventually, PATIENCE } from "../workbench.js";
import { designSmall, openSmall, signalCsv, studyText } from "./fixture.js";

const showsPicture = ({ panel }) =>
  eventually(async () =>
    assert.ok(
      await panel
        .locator("img")
        .first()
        .evaluate((image) => image.naturalWidth),
    ),
  );

export const workspaces = [
  {
    name: "studies in two roots of a workspace are open side by side, each on its own data",
    async run(editor) {
      const roots = { north: [..."abcdef"], south: [..."abcdefg"] };
      for (const [root, labels] of Object.entries(roots)) {
        mkdirSync(join(editor.folder, root));
        editor.write(`${root}/signal.csv`, signalCsv(labels));
        editor.write(`${root}/${root}.sampler.json`, studyText);
      }
      editor.write("both.code-workspace", JSON.stringify({ folders: Object.keys(roots).map((path) => ({ path })) }));
      // VS Code at times opens a remote workspace file before it can read it, and then shows no folder.
      await eventually(async () => {
        await editor.page.goto(`http://${editor.server.host}/?workspace=${join(editor.folder, "both.code-workspace")}`);
        await editor.page.locator(".explorer-folders-view").waitFor({ timeout: PATIENCE / 3 });
      });
      await editor.command("Graph Sampler: Show Results");
      await editor.quickInput.getByRole("option", { name: /south/ }).click();
      await editor.headline("4 of 7 stations");
      await editor.rightClick("north.sampler.json", "Design Sampler");
      await editor.headline("4 of 6 stations");
      await editor.page.getByRole("tab", { name: "south: Results" }).click();
      await editor.headline("4 of 7 stations");
    },
  },
  {
    name: "a study runs in a workspace that is not trusted",
    restricted: true,
    async run(editor) {
      await openSmall(editor);
      // The banner moves the page when it appears, which closes any menu.
      await editor.page.getByText("Restricted Mode is intended").first().waitFor();
      await editor.rightClick("small.sampler.json", "Design Sampler");
      await editor.headline("4 of 8 stations");
      await editor.page.locator(".statusbar").getByText("Restricted Mode").waitFor();
    },
  },
  {
    name: "a saved design opens in the panel without its data",
    async run(editor) {
      await designSmall(editor);
      await editor.headline("4 of 8 stations");
      await editor.command("Graph Sampler: Save Design");
      await editor.choosePath("Save Design", "kept.design.json");
      await editor.notification("Saved kept.design.json").waitFor();
      editor.write("signal.csv", "");
      await editor.rightClick("kept.design.json", "Show Results");
      await editor.page.getByRole("tab", { name: "kept: Results", selected: true }).waitFor();
      await editor.panel.getByText("kept.design.json").waitFor();
      await editor.headline("4 of 8 stations");
      assert.match(await (await editor.view("Frame potential")).innerText(), /Frame potential of stations/);
    },
  },
  {
    name: "the walkthrough shows its steps and their pages",
    async run(editor) {
      await openSmall(editor);
      await editor.command("Welcome: Open Walkthrough");
      await editor.quickInput.getByRole("option", { name: /Product Graph Sampler/ }).click();
      // A page that is still loading would replace the one that is asked for next.
      await showsPicture(editor);
      await editor.page.getByText("Measure and reconstruct").first().click();
      await editor.panel.getByText(/plan/i).first().waitFor();
      await showsPicture(editor);
    },
  },
  {
    name: "the extension's page holds the picture and the manual, offline",
    async run(editor) {
      const { page, panel } = editor;
      await openSmall(editor);
      await page.locator(".explorer-folders-view").waitFor();
      await page.locator(".activitybar .codicon-extensions-view-icon").click();
      await page.locator(".extension-list-item").filter({ hasText: "Product Graph" }).first().click();
      await showsPicture(editor);
      await panel.locator('a[href="#docs-command-line-md"]').first().click();
      const top = () => panel.locator("#docs-command-line-md").evaluate((page) => page.getBoundingClientRect().top);
      await eventually(async () => assert.ok(Math.abs(await top()) < 100));
    },
  },
  {
    name: "the palette offers only the commands that apply",
    async run(editor) {
      const offered = async (expected) => {
        await editor.page.keyboard.press("Escape");
        await editor.page.locator(".command-center-center").click();
        await editor.quickInput.locator("input[type=text]").fill(">Graph Sampler:");
        await editor.quickInput.getByRole("option", { name: expected }).waitFor({ timeout: 3000 });
        return (await editor.quickInput.getByRole("option").allInnerTexts()).join("\n");
      };
      await openSmall(editor);
      assert.doesNotMatch(await eventually(() => offered("Open Example")), /Export|Reconstruct|Save Design/);
      await editor.rightClick("small.sampler.json", "Design Sampler");
      await editor.headline("4 of 8 stations");
      // These stations have no positions.
      assert.doesNotMatch(await eventually(() => offered("Export Sampling Plan")), /GeoJSON/);
    },
  },
];
