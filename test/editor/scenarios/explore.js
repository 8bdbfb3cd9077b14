import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { eventually } from "../workbench.js";
import { designSmall, signalCsv, stations, studyText } from "./fixture.js";

const longStudy = {
  version: 1,
  factors: [{ name: "steps", graph: { kind: "path", size: 6000 }, bandwidth: 2000 }],
  budget: { nodes: 2500 },
  method: "a-optimal",
};

export const explore = [
  {
    name: "a budget change edits the study and keeps its comments, and the panel outlives a tab switch and a reload",
    async run(editor) {
      await designSmall(editor);
      await editor.headline("4 of 8 stations");
      await editor.setField("Budget: stations", "2");
      assert.match(await editor.panel.getByRole("alert").innerText(), /bandwidth/);
      await editor.setField("Budget: stations", "6");
      await editor.headline("6 of 8 stations");
      await eventually(() => assert.equal(editor.read("small.sampler.json"), studyText.replace("[8, 4]", "[8, 6]")));

      await editor.view("Errors");
      await editor.openFile("signal.csv");
      await editor.page.getByRole("tab", { name: "small: Results" }).click();
      await editor.panel.getByRole("tab", { name: "Errors", selected: true }).waitFor();
      await Promise.all([editor.page.waitForEvent("load"), editor.command("Developer: Reload Window")]);
      await editor.headline("6 of 8 stations");
      await editor.panel.getByRole("tab", { name: "Errors", selected: true }).waitFor();
    },
  },
  {
    name: "pinning a node redesigns, and undoing it in the study restores the design",
    async run(editor) {
      await designSmall(editor);
      await editor.view("Selection");
      const pin = editor.panel.getByRole("button", { name: "Pin cedar", exact: true });
      await pin.click();
      await editor.panel.getByRole("button", { name: "Unpin cedar" }).waitFor();
      await eventually(() => assert.match(editor.read("small.sampler.json"), /"include": \[\s*"cedar"\s*\]/));

      await editor.panel.getByRole("button", { name: "More…" }).click();
      await editor.panel.getByRole("button", { name: "Open Study" }).click();
      await editor.page.locator(".monaco-editor.focused .view-lines").getByText("cedar").waitFor();
      await editor.page.keyboard.press("ControlOrMeta+z");
      await editor.page.keyboard.press("ControlOrMeta+s");
      await pin.waitFor();
      assert.equal(editor.read("small.sampler.json"), studyText);
    },
  },
  {
    name: "a row of Compare is adopted with one click, and a chart zooms and saves as SVG and PNG",
    async run(editor) {
      await designSmall(editor);
      await (await editor.view("Compare")).getByRole("button", { name: "Adopt Method: log-det" }).click();
      await editor.panel.getByRole("row", { name: /log-det.*in use/ }).waitFor();
      await eventually(() => assert.match(editor.read("small.sampler.json"), /"method": "log-det"/));

      const selection = await editor.view("Selection");
      const chart = selection.getByRole("img", { name: "Sequence of stations" });
      assert.match(await chart.textContent(), /ash|birch/);
      for (let times = 0; times < 2; times++) await selection.getByRole("button", { name: "Zoom In" }).first().click();
      await eventually(async () => assert.doesNotMatch(await chart.textContent(), /ash|birch/));
      for (const [format, content] of [
        ["svg", /^<svg.*Sequence of stations/],
        ["png", /^.PNG/],
      ]) {
        await selection.getByRole("button", { name: `Save "Sequence of stations" as ${format}` }).click();
        await editor.choosePath("Save Chart", `chart.${format}`);
        await editor.notification(`Saved chart.${format}`).waitFor();
        assert.match(editor.read(`chart.${format}`), content);
      }
    },
  },
  {
    name: "Cancel stops a long run, and a newer run replaces one",
    async run(editor) {
      await designSmall(editor, { study: JSON.stringify(longStudy) });
      const status = editor.panel.getByRole("status");
      const working = status.filter({ hasText: "…", hasNotText: /Starting|Reading/ });
      await working.getByRole("button", { name: "Cancel" }).click();
      await status.getByText("Cancelled").waitFor();
      assert.equal(await editor.panel.getByRole("heading", { level: 1 }).count(), 0);
      await status.getByRole("button", { name: "Run Again" }).click();
      await working.waitFor();
      editor.write("small.sampler.json", studyText);
      await editor.headline("4 of 8 stations");
    },
  },
  {
    name: "markup in a label stays text in the panel and the report",
    async run(editor) {
      const labels = ["<img src=x onerror=alert(1)>", "</script><b>bold</b>", ...stations.slice(2)];
      const showsText = async (root) => {
        for (const label of labels) await root.getByRole("table").getByText(label, { exact: true }).waitFor();
        assert.equal(await root.locator('img[src="x"], b:text("bold")').count(), 0);
      };
      await designSmall(editor, { signal: signalCsv(labels) });
      await showsText(editor.panel);
      await editor.command("Graph Sampler: Export Report");
      await editor.choosePath("Export Report", "report.html");
      await editor.notification("Saved report.html").waitFor();
      await editor.page.goto(pathToFileURL(join(editor.folder, "report.html")).href);
      await showsText(editor.page);
    },
  },
];
