import assert from "node:assert/strict";
import { eventually } from "../workbench.js";
import { openSmall, studyText } from "./fixture.js";

export const language = [
  {
    name: "a misspelt key gets one diagnostic and a quick fix, and the code lens runs the study",
    async run(editor) {
      const { page } = editor;
      const problems = page.locator('[id="status.problems"]');
      const problemCount = async () =>
        (await problems.innerText()).match(/\d+/g).reduce((sum, count) => sum + Number(count), 0);
      await openSmall(editor, { study: studyText.replace('"bandwidth": 3', '"bandwith": 3') });
      await editor.openFile("small.sampler.json");
      await eventually(async () => assert.equal(await problemCount(), 1));

      await page.locator(".view-lines").getByText("bandwith").click();
      await page.locator(".lightBulbWidget, .codicon-gutter-lightbulb, .codicon-gutter-lightbulb-auto-fix").waitFor();
      // Just after the cursor moves, the editor may find no actions although it shows the light bulb.
      await eventually(async () => {
        await page.keyboard.press("ControlOrMeta+.");
        await page.locator(".action-widget").getByText("bandwidth").waitFor({ timeout: 5000 });
      });
      await page.keyboard.press("Enter");
      await eventually(async () => assert.equal(await problemCount(), 0));

      // The fix is not saved: a run takes the study as the editor shows it.
      // The lens is redrawn after an edit, and a click in that moment is lost.
      const results = page.getByRole("tab", { name: /Results/ }).first();
      await eventually(async () => {
        if (await results.isVisible()) return;
        await page.locator(".codelens-decoration").getByText("Design Sampler").click({ timeout: 3000 });
        await results.waitFor({ timeout: 5000 });
      });
      await editor.headline("4 of 8 stations");
    },
  },
];
