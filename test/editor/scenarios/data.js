import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { eventually } from "../workbench.js";
import { copyShared, designNetwork, signalCsv, stations, temperatureAt, withoutShared } from "./fixture.js";

const answer = (editor, name) =>
  editor.panel.getByRole("group", { name: "Question" }).getByRole("button", { name }).click();

async function namesIn(editor) {
  await editor.settled();
  return (await editor.view("Selection")).locator("td.name button").allInnerTexts();
}

export const data = [
  {
    name: "the EPA's daily table ends in a map of its sites, by name",
    skip: withoutShared,
    async run(editor) {
      copyShared(editor, "published/epa-daily");
      await editor.open();
      await editor.rightClick("ad_viz_plotval_data.csv", "Design Sampler");
      await editor.headline(/ of [57] /);
      const names = (await namesIn(editor)).join();
      for (const site of ["Padonia", "Essex", "Edgewood", "Oldtown"]) assert.ok(names.includes(site), names);
      await editor.panel
        .getByRole("img", { name: /^Map of/ })
        .getByText(/^39\.\d°N$/)
        .first()
        .waitFor();
      assert.match(await (await editor.view("Data")).innerText(), /365 days/);
    },
  },
  {
    name: "Beijing's folder asks which quantity, beside its first rows, and ends in its four stations",
    skip: withoutShared,
    async run(editor) {
      copyShared(editor, "published/beijing", null, "beijing");
      await editor.open();
      await editor.rightClick("beijing", "Design Sampler");
      await editor.panel.getByRole("columnheader", { name: "PM10" }).waitFor();
      await answer(editor, /^PM2\.5/);
      await editor.headline(" of 4 ");
      assert.deepEqual((await namesIn(editor)).sort(), ["Aotizhongxin", "Changping", "Dingling", "Dongsi"]);
    },
  },
  {
    name: "the line under the headline says what was read, and its menu turns to another quantity",
    async run(editor) {
      editor.write(
        "house.csv",
        readFileSync(new URL("../../cases/reading/mixed-quantities-wide/house.csv", import.meta.url)),
      );
      await editor.open();
      await editor.rightClick("house.csv", "Design Sampler");
      await answer(editor, /^T\b/);
      await editor.panel.getByText(/^T at 5 sensors, hourly, .* 2 other quantities not used/).waitFor();
      await editor.choose("Quantity", "RH");
      await editor.panel.getByText(/^RH at 5 sensors/).waitFor();
      await eventually(() => assert.match(editor.read("house.sampler.json"), /"values": \["RH_1"/));
    },
  },
  {
    name: "the Pacific's grid ends in a map of its sea cells, across the date line",
    skip: withoutShared,
    async run(editor) {
      copyShared(editor, "published/pacific-sst");
      await editor.open();
      await editor.rightClick("sst_ndjfm_anom.nc", "Design Sampler");
      await editor.headline(" of 450 ");
      for (const name of await namesIn(editor)) assert.match(name, /\d\.5\D.*\d\.5/);
      const map = editor.panel.getByRole("img", { name: /^Map of/ });
      assert.match(await map.textContent(), /150°E.*160°W/);
      await map.locator("canvas").waitFor();
    },
  },
  {
    name: "changing a column's role in the Data view edits the study",
    async run(editor) {
      await designNetwork(editor, {
        factors: [
          { name: "hours", graph: { kind: "path" } },
          { name: "stations", model: "learned" },
        ],
      });
      const view = await editor.view("Data");
      await view.getByText(/480 hours.*8 stations/).waitFor();
      await view.getByRole("combobox", { name: "Role of oak" }).selectOption("ignored");
      await editor.headline("4 of 7 stations");
      await view.getByText(/480 hours.*7 stations/).waitFor();
      await eventually(() => assert.match(editor.read("small.sampler.json"), /oak|larch/));
    },
  },
  {
    name: "a code for no value gets a notice, whose remedy turns it into gaps",
    async run(editor) {
      const isLost = (stamp, station) => station === "elm" && stamp.startsWith("2024-06-15");
      await designNetwork(editor, {}, (stamp, station) =>
        isLost(stamp, station) ? -9999 : temperatureAt(stamp, station),
      );
      const view = await editor.view("Data");
      await view.getByRole("listitem").filter({ hasText: "-9999" }).getByRole("button").first().click();
      await view.getByRole("img", { name: "Gaps: 24 values are missing" }).waitFor();
    },
  },
  {
    name: "dates that read both ways bring a question above the first rows, whose answer goes into the study",
    async run(editor) {
      const day = (_, hour) => `0${1 + Math.floor(hour / 12)}/06/2024 ${hour % 12}:00`;
      editor.write("signal.csv", signalCsv().replace(/2024-06-01 (\d\d):00/g, day));
      editor.write("places.csv", ["id,x,y", ...stations.map((name, at) => `${name},${at},${at % 3}`)].join("\n"));
      await editor.open();
      await editor.rightClick("signal.csv", "Design Sampler");
      await editor.panel
        .getByRole("tabpanel", { name: "Data" })
        .getByRole("cell", { name: "01/06/2024 2:00" })
        .waitFor();
      await answer(editor, "Read the day first");
      await editor.headline("of 8");
      assert.match(editor.read("signal.sampler.json"), /"dateOrder": "day-first"/);
    },
  },
  {
    name: "a list of stations with other labels is named, and its unnamed coordinates are asked about",
    async run(editor) {
      const list = (suffix) =>
        ["id,a,b", ...stations.map((name, at) => `${name}${suffix},${8.1234 + at / 7},${45.4321 + (at % 3) / 7}`)].join(
          "\n",
        );
      editor.write("signal.csv", signalCsv());
      editor.write("stations.csv", list("-2").replace("a,b", "lon,lat"));
      await editor.open();
      await editor.rightClick("signal.csv", "Design Sampler");
      await editor.panel
        .getByRole("group", { name: "Question" })
        .getByText(/ash-2, birch-2/)
        .waitFor();
      await answer(editor, /^Stop/);
      editor.write("stations.csv", list(""));
      await editor.rightClick("signal.csv", "Design Sampler");
      await editor.panel.getByText("Which column of stations.csv is the latitude?").waitFor();
      await answer(editor, /^b/);
      await editor.headline("of 8");
      assert.match(editor.read("signal.sampler.json"), /"columns": \["b", "a"\]/);
    },
  },
  {
    name: "a file that cannot be drafted opens on its first rows and gets no study, until it is mended",
    async run(editor) {
      editor.write("signal.csv", "colour,shape\nred,round\nblue,square\n");
      await editor.open();
      await editor.rightClick("signal.csv", "Design Sampler");
      await answer(editor, /^Stop/);
      assert.match(await editor.panel.getByRole("alert").innerText(), /^signal\.csv/);
      await editor.panel.getByRole("tabpanel", { name: "Data" }).getByRole("cell", { name: "square" }).waitFor();
      assert.ok(!existsSync(join(editor.folder, "signal.sampler.json")));
      editor.write("places.csv", ["id,x,y", ...stations.map((name, at) => `${name},${at},${at % 3}`)].join("\n"));
      editor.write("signal.csv", signalCsv());
      await editor.headline("of 8");
    },
  },
];
