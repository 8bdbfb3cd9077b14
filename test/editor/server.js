// Starts code-server on a fresh profile that holds only the packaged extension.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, openSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";

const settings = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Light Modern",
  "workbench.tips.enabled": false,
  "workbench.reduceMotion": "on",
  "git.enabled": false,
  "extensions.autoUpdate": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "json.schemaDownload.enable": false,
  "security.workspace.trust.startupPrompt": "never",
  "files.autoSave": "off",
  "chat.commandCenter.enabled": false,
};

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** With `restricted`, no folder is trusted. */
export async function startServer(entry, vsix, home, restricted = false) {
  const [profile, extensions, config] = ["profile", "extensions", "config.yaml"].map((name) => join(home, name));
  mkdirSync(join(profile, "User"), { recursive: true });
  writeFileSync(join(profile, "User", "settings.json"), JSON.stringify(settings));
  writeFileSync(config, "{}");
  const log = openSync(join(home, "server.log"), "w");
  const options = { env: { ...process.env, EXTENSIONS_GALLERY: "{}" }, stdio: ["ignore", log, log] };
  const base = [entry, "--user-data-dir", profile, "--extensions-dir", extensions, "--config", config];
  execFileSync(process.execPath, [...base, "--install-extension", vsix], options);

  const host = `127.0.0.1:${await freePort()}`;
  const disabled = ["telemetry", "update-check", "getting-started-override", "proxy"];
  if (!restricted) disabled.push("workspace-trust");
  const flags = ["--bind-addr", host, "--auth", "none", "--ignore-last-opened"];
  // A process group of its own, since extension hosts outlive the browser.
  const server = spawn(process.execPath, [...base, ...flags, ...disabled.map((name) => `--disable-${name}`)], {
    ...options,
    detached: true,
  });
  process.on("exit", () => server.exitCode === null && process.kill(-server.pid, "SIGKILL"));
  server.unref();

  const isUp = () => fetch(`http://${host}/healthz`).then(Boolean, () => false);
  for (let tries = 0; !(await isUp()); tries++) {
    if (tries > 600 || server.exitCode !== null) throw new Error(`code-server did not start. See ${home}/server.log.`);
    await delay(100);
  }
  const installed = readdirSync(extensions).find((name) => name.includes("product-graph-sampler"));
  return { host, extension: join(extensions, installed) };
}
