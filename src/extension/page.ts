import { randomUUID } from "node:crypto";
import { Uri, type Webview } from "vscode";

/** The page that loads the results view from the folder of bundles. It holds no text of the user's. */
export function pageHtml(webview: Webview, bundles: Uri): string {
  const nonce = randomUUID();
  const address = (name: string): string => webview.asWebviewUri(Uri.joinPath(bundles, name)).toString();
  const policy = [
    // Nothing loads, and nothing leaves, unless a rule below allows it.
    "default-src 'none'",
    // Only our own bundle runs.
    `script-src 'nonce-${nonce}'`,
    // Each chart holds a <style>, and the toolkit's controls set inline styles.
    `style-src ${webview.cspSource} 'unsafe-inline'`,
    // Legends, heat maps and charts being saved are images made in memory.
    "img-src data: blob:",
  ];
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${address("webview.css")}">
  </head>
  <body>
    <div id="root"></div>
    <script nonce="${nonce}" src="${address("webview.js")}"></script>
  </body>
</html>`;
}
