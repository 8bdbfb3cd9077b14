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
      // VS Code cancels the request if any extension registers code actions meanwhile, as its JSON support does at start-up.
      await eventually(async () => {
        await page.keyboard.press("ControlOrMeta+.");
        await page.locator(".action-widget").getByText("bandwidth").waitFor({ timeout: 5000 });
      });
      await page.keyboard.press("Enter");
      await eventually(async () => assert.equal(await problemCount(), 0));

      // The fix is not saved: a run takes the study as the editor shows it.
      // While other extensions start, VS Code shows the lens as inert text; only the button can be clicked.
      await page.locator(".codelens-decoration").getByRole("button", { name: "Design Sampler" }).click();
      await editor.headline("4 of 8 stations");
    },
  },
];
