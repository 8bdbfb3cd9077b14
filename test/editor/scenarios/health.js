import assert from "node:assert/strict";
import { eventually } from "../workbench.js";
import { stations, temperatureAt } from "./fixture.js";

const stamps = Array.from({ length: 480 }, (_, hour) =>
  new Date(Date.UTC(2024, 5, 1, hour)).toISOString().slice(0, 16),
);

/** Right-clicks a synthetic table in which elm reads 4 degrees too high from 12 June, and fir sticks for two days. */
async function checkSick(editor) {
  const reading = (stamp, station) => {
    if (station === "fir" && /-06-0[56]/.test(stamp)) return 14.2;
    return temperatureAt(stamp, station) + (station === "elm" && stamp >= "2024-06-12" ? 4 : 0);
  };
  const rows = stamps.map((stamp) => [stamp, ...stations.map((station) => reading(stamp, station).toFixed(3))]);
  editor.write("sick.csv", [["time", ...stations.map((name) => `${name} (°C)`)], ...rows].join("\n"));
  await editor.open();
  await editor.rightClick("sick.csv", "Check Sensors");
  const view = editor.panel.getByRole("tabpanel", { name: "Health" });
  await view.getByText(/2 of 8 sensors have faults\. elm.* needs repair/).waitFor();
  return view;
}

export const health = [
  {
    name: "a right-click on sick data opens the Health view, where a period is restored and discarded again",
    async run(editor) {
      const view = await checkSick(editor);
      const study = () => JSON.parse(editor.read("sick.sampler.json"));
      const reasons = () => study().signal.discard.map(({ why }) => why);
      await view.getByText(/elm.* has read 4 °C too high since 2024-06-12.00:00/).waitFor();
      await view.getByRole("img", { name: /elm/ }).waitFor();
      assert.deepEqual(reasons(), ["offset", "stuck"]);
      assert.match(String(study().factors[1].exclude), /^elm/);

      await editor.button("Restore").click();
      await eventually(() => assert.deepEqual([reasons(), study().factors[1].exclude], [["stuck"], undefined]));
      await editor.button("Discard").click();
      await eventually(() => assert.deepEqual(reasons(), ["stuck", "offset"]));

      await view.getByRole("button", { name: /^fir/ }).click();
      await view.getByText(/fir.* was stuck at 14.2 °C from 2024-06-05.00:00 to 2024-06-06.23:00/).waitFor();
    },
  },
];
