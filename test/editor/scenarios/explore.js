import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { eventually } from "../workbench.js";
import { designNetwork, designSmall, signalCsv, stations, studyText } from "./fixture.js";

const longStudy = {
  version: 1,
  factors: [{ name: "steps", graph: { kind: "path", size: 6000 }, bandwidth: 2000 }],
  budget: { nodes: 2500 },
  method: "a-optimal",
};

export const explore = [
  {
    name: "a bad budget is refused at its field, a good one edits the study and keeps its comments, and the panel outlives a tab switch and a reload",
    async run(editor) {
      await designSmall(editor);
      await editor.headline("4 of 8 stations");
      for (const text of ["abc", "0", "9"]) {
        await editor.setField("Stations", text);
        assert.match(await editor.panel.getByRole("alert").innerText(), /Enter a whole number from 1 to 8/);
      }
      await editor.choose("Limit", "A total");
      assert.equal(await editor.field("Picks in all").inputValue(), "12");
      await editor.choose("Limit", "How many of each");
      assert.ok(await editor.button("Undo").isDisabled());
      assert.equal(editor.read("small.sampler.json"), studyText);

      await editor.setField("Stations", "2");
      await editor.panel.getByRole("alert").filter({ hasText: "bandwidth" }).waitFor();
      await editor.setField("Stations", "6");
      await editor.headline("6 of 8 stations");
      await eventually(() => assert.equal(editor.read("small.sampler.json"), studyText.replace("[8, 4]", "[8, 6]")));

      await editor.view("Reconstruction");
      await editor.openFile("signal.csv");
      await editor.page.getByRole("tab", { name: "small: Results" }).click();
      await editor.panel.getByRole("tab", { name: "Reconstruction", selected: true }).waitFor();
      await Promise.all([editor.page.waitForEvent("load"), editor.command("Developer: Reload Window")]);
      await editor.headline("6 of 8 stations");
      await editor.panel.getByRole("tab", { name: "Reconstruction", selected: true }).waitFor();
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

      await editor.button("Open Study").click();
      await editor.page.locator(".monaco-editor.focused .view-lines").getByText("cedar").waitFor();
      await editor.page.keyboard.press("ControlOrMeta+z");
      await editor.page.keyboard.press("ControlOrMeta+s");
      await pin.waitFor();
      assert.equal(editor.read("small.sampler.json"), studyText);
    },
  },
  {
    name: "each change is one step to undo and redo, by key and by button",
    async run(editor) {
      const { page } = editor;
      const study = () => editor.read("small.sampler.json");
      await designSmall(editor);
      await editor.setField("Stations", "6");
      await editor.headline("6 of 8 stations");
      await editor.button("Forbid cedar").click();
      await editor.button("Allow cedar").waitFor();
      await page.keyboard.press("ControlOrMeta+z");
      await editor.button("Forbid cedar").waitFor();
      assert.equal(await editor.field("Stations").inputValue(), "6");
      await eventually(() => assert.equal(study(), studyText.replace("[8, 4]", "[8, 6]")));
      await page.keyboard.press("ControlOrMeta+Shift+z");
      await editor.button("Allow cedar").waitFor();
      for (let times = 0; times < 2; times++) await editor.button("Undo").click();
      await editor.headline("4 of 8 stations");
      await eventually(() => assert.equal(study(), studyText));
      await editor.button("Redo").click();
      await editor.headline("6 of 8 stations");
    },
  },
  {
    name: "a click on the map only inspects, and a dragged box forbids its stations or becomes a region",
    async run(editor) {
      const { page, panel } = editor;
      await designNetwork(editor);
      const map = (await editor.view("Selection")).getByRole("img", { name: "Map of stations" });
      const dragOverNorth = async () => {
        const { x, y, width, height } = await map.boundingBox();
        await editor.button("Select a Box").click();
        await page.mouse.move(x + 5, y + 5);
        await page.mouse.down();
        await page.mouse.move(x + width - 5, y + height / 4, { steps: 4 });
        await page.mouse.up();
      };
      // The first dots are those of the stations, in their order.
      await map.locator("circle").nth(2).click({ force: true });
      await panel.getByRole("row", { name: /cedar/, selected: true }).waitFor();
      await panel.getByRole("region", { name: "Details" }).getByRole("img", { name: "Trace of cedar" }).waitFor();
      assert.ok(await editor.button("Undo").isDisabled());

      await dragOverNorth();
      await editor.button("Forbid these 2").click();
      await eventually(() =>
        assert.deepEqual(JSON.parse(editor.read("small.sampler.json")).factors[1].exclude, ["larch", "oak"]),
      );
      await editor.button("Undo").click();
      await editor.button("Forbid oak").waitFor();
      await dragOverNorth();
      await editor.button("None Here").click();
      await map.locator(".region").getByText("None here").waitFor();
      assert.equal(await panel.locator("tr.marked", { hasText: /larch|oak/ }).count(), 0);
    },
  },
  {
    name: "Compare keeps its last column in sight, with long names and a unit",
    async run(editor) {
      const study = studyText
        .replace('"stations"', '"roadside monitoring stations"')
        .replace('"signal.csv"', '"signal.csv", "unit": "µg/m³"');
      await designSmall(editor, { study });
      const table = (await editor.view("Compare")).locator(".choices");
      for (const width of [1400, 1250, 1175, 900]) {
        await editor.page.setViewportSize({ width, height: 900 });
        await eventually(async () => assert.ok((await table.evaluate(({ clientWidth }) => clientWidth)) < width - 350));
        const hidden = await table.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth);
        assert.equal(hidden, 0, `${hidden} pixels are cut off in a window of ${width}`);
      }
    },
  },
  {
    name: "a row of Compare is adopted with one click, and a chart zooms and saves as SVG and PNG",
    async run(editor) {
      await designSmall(editor);
      await (await editor.view("Compare")).getByRole("button", { name: "Adopt Method: Most information" }).click();
      await editor.panel.getByRole("row", { name: /Most information.*in use/ }).waitFor();
      await eventually(() => assert.match(editor.read("small.sampler.json"), /"method": "log-det"/));

      const selection = (await editor.view("Selection")).getByRole("region", { name: "Stations" });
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
        assert.match(await editor.written(`chart.${format}`), content);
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
    name: "markup in a label stays text in the panel and the report, which opens in the editor and in a browser",
    async run(editor) {
      const labels = ["<img src=x onerror=alert(1)>", "</script><b>bold</b>", ...stations.slice(2)];
      const showsText = async (root) => {
        await root.getByRole("tab", { name: "Selection" }).click();
        for (const label of labels)
          await root.getByRole("table", { name: "Nodes of stations" }).getByText(label, { exact: true }).waitFor();
        assert.equal(await root.locator('img[src="x"], b:text("bold")').count(), 0);
      };
      await designSmall(editor, { signal: signalCsv(labels) });
      await showsText(editor.panel);
      await editor.command("Graph Sampler: Export Report");
      await editor.choosePath("Export Report", "report.html");
      await editor.notification("Saved report.html").getByRole("button", { name: "Open" }).click();
      await editor.page.getByRole("tab", { name: "report.html", selected: true }).waitFor();
      await editor.panel.locator("body.report").waitFor();
      await showsText(editor.panel);
      await editor.page.goto(pathToFileURL(join(editor.folder, "report.html")).href);
      await showsText(editor.page);
    },
  },
];
