// What a user does in VS Code, as functions of a Playwright page.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const PATIENCE = 60_000;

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

    async setField(name, text) {
      const field = panel.getByRole("textbox", { name });
      await field.fill(text);
      await field.press("Enter");
    },
  };
}
