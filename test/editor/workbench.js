// What a user does in VS Code, as functions of a Playwright page.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const PATIENCE = Number(process.env.EDITOR_PATIENCE ?? 90_000);

/** Repeats a check until it stops throwing. */
export async function eventually(check, patience = PATIENCE) {
  for (const deadline = Date.now() + patience; ; await delay(100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export function workbench(page, server, folder) {
  const panel = page.frameLocator("iframe.webview.ready:visible").frameLocator("iframe#active-frame");
  const file = (name) => page.locator(".explorer-folders-view").getByRole("treeitem", { name, exact: true });
  const quickInput = page.locator(".quick-input-widget");
  const brief = { timeout: 3000 };
  return {
    page,
    panel,
    server,
    folder,
    quickInput,
    read: (name) => readFileSync(join(folder, name), "utf8"),
    /** The text of a file, once it is there. VS Code holds back a notification that closely follows others. */
    written: (name) => eventually(() => readFileSync(join(folder, name), "utf8")),
    write: (name, text) => writeFileSync(join(folder, name), text),
    open: (query = "") => page.goto(`http://${server.host}/?folder=${encodeURIComponent(folder)}${query}`),
    headline: (text) => panel.getByRole("heading", { level: 1 }).filter({ hasText: text }).innerText(),
    notification: (text) => page.locator(".notification-toast").filter({ hasText: text }),

    /** Runs a module that exports `run()` inside the extension host. Returns what it logged. */
    async runSuite(name) {
      const lines = [];
      let status;
      await page.exposeFunction("codeAutomationLog", (_, args) => lines.push(args.join(" ")));
      await page.exposeFunction("codeAutomationExit", (code) => (status = code));
      const remote = (path) => `vscode-remote://${server.host}${path}`;
      const payload = [
        ["extensionDevelopmentPath", remote(server.extension)],
        ["extensionTestsPath", remote(fileURLToPath(new URL(name, import.meta.url)))],
      ];
      await this.open(`&payload=${encodeURIComponent(JSON.stringify(payload))}`);
      await eventually(() => assert.notEqual(status, undefined, lines.join("\n")), 3 * PATIENCE);
      assert.equal(status, 0, lines.join("\n"));
      return lines;
    },

    async openFile(name) {
      await file(name).dblclick();
      await page.locator(`.monaco-editor[data-uri$="${name}"] .view-lines`).waitFor();
    },

    /** An extension's entries appear a moment after the window, so the menu is reopened until they do. */
    async rightClick(name, entry) {
      await file(name).waitFor();
      await eventually(async () => {
        await page.keyboard.press("Escape");
        await file(name).click({ button: "right", ...brief });
        await page.getByRole("menuitem", { name: entry }).waitFor({ timeout: 1000 });
        await page.getByRole("menuitem", { name: entry }).click({ delay: 300, ...brief });
      });
    },

    async command(title) {
      await page.locator(".explorer-folders-view").waitFor();
      await eventually(async () => {
        await page.keyboard.press("Escape");
        if (!(await quickInput.isVisible())) await page.locator(".command-center-center").click(brief);
        await quickInput.locator("input[type=text]").fill(`>${title}`, brief);
        await quickInput.getByRole("option", { name: title }).first().click(brief);
      });
    },

    /** Answers a file dialog, which in the browser is a quick input. */
    async choosePath(title, name) {
      await quickInput.getByText(title).waitFor();
      await quickInput.getByRole("option").first().waitFor();
      const input = quickInput.locator("input[type=text]");
      await eventually(async () => {
        await input.fill(join(folder, name), brief);
        await input.press("Enter", brief);
        await quickInput.getByText(title).waitFor({ state: "hidden", ...brief });
      });
    },

    /** Opens one of the panel's views and waits for all that it computes. */
    async view(name) {
      await panel.getByRole("tab", { name }).click();
      const view = panel.getByRole("tabpanel", { name });
      await view.locator("svg, canvas, table").first().waitFor();
      await view.locator('[aria-busy="true"]').first().waitFor({ state: "detached" });
      return view;
    },

    field: (name) => panel.getByRole("textbox", { name, exact: true }),
    button: (name) => panel.getByRole("button", { name, exact: true }),

    async setField(name, text) {
      await this.field(name).fill(text);
      await this.field(name).press("Enter");
    },

    async choose(name, option) {
      await panel.getByRole("combobox", { name, exact: true }).click();
      await panel.getByRole("option", { name: option }).click();
    },

    /** Waits until no run is under way, and none has failed. */
    async settled() {
      await panel.getByRole("group", { name: "Settings" }).waitFor();
      await panel.getByRole("status").waitFor({ state: "detached" });
    },

    /** Gives each question its first answer, until there is a headline. */
    async acceptDefaults() {
      const option = panel.getByRole("group", { name: "Question" }).getByRole("button").first();
      const heading = panel.getByRole("heading", { level: 1 });
      for (;;) {
        await option.or(heading).first().waitFor();
        if (await heading.isVisible()) return;
        await option.click(brief).catch(() => {});
      }
    },

    async useTheme(name) {
      await this.command("Preferences: Color Theme");
      await quickInput.getByPlaceholder(/Color Theme/).fill(name);
      await quickInput.getByRole("option", { name }).first().click();
      await panel.locator(`body[data-vscode-theme-name="${name}"]`).waitFor();
    },

    /** Saves a file by an entry of the panel's More menu, or by its one export button. Returns the file's text. */
    async save(entry, title, name) {
      if (!(await this.button(entry).isVisible())) await this.button("More…").click();
      await this.button(entry).click();
      await this.choosePath(title, name);
      return this.written(name);
    },

    /** Has the panel reconstruct a file of readings, and returns the view that shows them. */
    async reconstruct(name) {
      await this.button("More…").click();
      await this.button("Reconstruct from Readings").click();
      await this.choosePath("Choose the Readings", name);
      await panel.getByRole("region", { name: "Findings" }).waitFor();
      return this.view("Reconstruction");
    },

    /** The named figures in a part of the panel, as numbers. */
    async figures(part) {
      const pairs = await part.locator("dl > div").allInnerTexts();
      const number = (text) => Number(/-?[\d.]+/.exec(text.replaceAll(",", ""))[0]);
      return Object.fromEntries(pairs.map((pair) => pair.split("\n")).map((lines) => [lines[0], number(lines.at(-1))]));
    },
  };
}
