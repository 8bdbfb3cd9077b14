// Runs inside the extension host, in an empty workspace: in desktop VS Code and in code-server alike.
/* eslint-disable @typescript-eslint/no-require-imports -- VS Code loads a suite as CommonJS. */
const assert = require("node:assert/strict");
const { readFileSync, rmSync, writeFileSync } = require("node:fs");
const { commands, languages, Uri, window, workspace } = require("vscode");

const at = (name) => Uri.joinPath(workspace.workspaceFolders[0].uri, "sensors", name);
const read = (name) => readFileSync(at(name).fsPath, "utf8");
const rows = (name) =>
  read(name)
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
const execute = (name, ...args) => commands.executeCommand(`graphSampler.${name}`, ...args);
const study = () => at("sensors.sampler.json");

const tests = {
  async "an example opens in a panel"({ eventually }) {
    await execute("openExample", "sensors");
    await eventually(() => assert.equal(window.tabGroups.activeTabGroup.activeTab.label, "sensors: Results"));
  },

  async "every export writes its file"() {
    const expected = [
      ["exportPlan", "plan.csv", /^hours,sensors,.*value/],
      ["exportNodes", "nodes.csv", /factor,index,label/],
      ["exportPlaces", "places.geojson", /"FeatureCollection"/],
      ["exportGraphs", "graph.gexf", /title="selected"/, "graph.sensors.gexf"],
      ["exportProductGraph", "product.gexf", /<gexf/],
      ["exportReconstruction", "own.csv", /hours,/],
      ["exportUncertainty", "own.deviation.csv", /hours,/],
      ["exportReport", "report.html", /16 of 80 sensors/],
      ["saveDesign", "saved.design.json", /"selected"/],
    ];
    for (const [command, name, content, written = name] of expected) {
      await execute(command, study(), { target: at(name) });
      assert.ok(content.test(read(written)), `${written} lacks ${content}`);
    }
  },

  async "a mistake in the study is underlined once"({ eventually }) {
    writeFileSync(at("wrong.sampler.json").fsPath, read("sensors.sampler.json").replace("positions.csv", "absent.csv"));
    await window.showTextDocument(at("wrong.sampler.json"));
    await eventually(() => assert.equal(languages.getDiagnostics(at("wrong.sampler.json")).length, 1));
    assert.match(languages.getDiagnostics(at("wrong.sampler.json"))[0].message, /absent\.csv/);
  },

  async "without the data, a saved design turns its filled plan into the design's own reconstruction"() {
    const [[, ...sensors], ...table] = rows("temperature.csv");
    const truth = new Map(table.map(([hour, ...values]) => [hour, values]));
    const [header, ...plan] = rows("plan.csv");
    const filled = plan.reverse().map((row) => row.with(-1, truth.get(row[0])[sensors.indexOf(row[1])]));
    writeFileSync(at("readings.csv").fsPath, [header, ...filled].join("\n"));
    rmSync(at("temperature.csv").fsPath);
    await execute("reconstruct", at("saved.design.json"), { readings: at("readings.csv"), target: at("full.csv") });
    for (const suffix of [".csv", ".deviation.csv"]) {
      const [found, own] = ["full", "own"].map((name) => rows(name + suffix).flat());
      assert.equal(found.length, own.length);
      own.forEach((cell, i) =>
        assert.ok(cell === found[i] || Math.abs(cell - found[i]) < 1e-9, `${cell} ≠ ${found[i]}`),
      );
    }
  },
};

exports.run = async () => {
  const helpers = await import("./workbench.js");
  for (const [name, test] of Object.entries(tests)) {
    await test(helpers);
    console.log(`ok    ${name}`);
  }
};
