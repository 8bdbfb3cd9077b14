// Measurements, which print their figures and judge none.
import { copyShared, withoutShared } from "./fixture.js";

/** The milliseconds between changes: a person's pace. */
const PAUSE = 1500;

const cases = [
  { set: "molene", files: ["temperature.csv", "stations.csv"], field: "Stations" },
  { set: "molene", files: ["paper-method.sampler.json", "temperature.csv", "stations.csv"], field: "Stations" },
  { set: "movielens", files: ["design-only.sampler.json", "users.mtx", "movies.mtx"], field: "Picks in all" },
];

const rightClicks = [
  ...["wind", "pm10", "traffic", "ozone"].map((name) => [`networks/${name}`, "signal.csv"]),
  ["networks/metro", "signal.npy"],
  ["era5", "t2m.nc"],
  ["published/canada-grid", "NRCAN_SECan_1981-2010.nc"],
];

const median = (times) => `median ${times.toSorted((a, b) => a - b)[times.length >> 1]} ms of ${times.join(", ")}`;

/** Runs in the view. Resolves to the milliseconds from the next Enter until a frame with the new design is painted whole. */
function watchRedraw(heading) {
  globalThis.redraw = new Promise((resolve) => {
    let started;
    addEventListener("keydown", () => (started = performance.now()), { capture: true, once: true });
    const painted = () =>
      requestAnimationFrame(() =>
        setTimeout(() =>
          document.querySelector('[aria-busy="true"]') ? painted() : resolve(performance.now() - started),
        ),
      );
    new MutationObserver(painted).observe(heading, { subtree: true, characterData: true, childList: true });
  });
}

async function timeRedraws(editor, { set, files, field }) {
  copyShared(editor, set, files);
  await editor.open();
  await editor.rightClick(files[0], "Design Sampler");
  const heading = editor.panel.getByRole("heading", { level: 1 });
  const box = editor.field(field);
  const budget = Number(await box.inputValue());
  const times = [];
  for (let more = 1; more <= 7; more++) {
    await editor.settled();
    await editor.view("Selection");
    await box.fill(String(budget + more));
    await editor.page.waitForTimeout(PAUSE);
    await heading.evaluate(watchRedraw);
    await box.press("Enter");
    times.push(Math.round(await heading.evaluate(() => globalThis.redraw)));
  }
  console.log(`      ${median(times)}`);
}

/** Runs in the view. Moves a slider a step at a time, and gives the milliseconds until each frame is painted. */
async function slide(slider) {
  const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const times = [];
  for (let step = 1; step <= 11; step++) {
    await new Promise((resolve) => setTimeout(resolve, 300));
    const started = performance.now();
    slider.value = step % (Number(slider.max) + 1);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    do await painted();
    while (document.querySelector('[aria-busy="true"]'));
    times.push(Math.round(performance.now() - started));
  }
  return times;
}

async function timeSlider(editor) {
  const [set, file] = rightClicks.at(-1);
  copyShared(editor, set);
  await editor.open();
  await editor.rightClick(file, "Design Sampler");
  await editor.acceptDefaults();
  await editor.headline("15,036");
  const view = await editor.view("Reconstruction");
  console.log(`      ${median(await view.getByRole("slider").evaluate(slide))}`);
}

/** From the click on the menu's entry, with the likeliest answer to any question, to the headline with its error. */
async function timeHeadline(editor, [set, file]) {
  copyShared(editor, set);
  await editor.open();
  await editor.page.waitForTimeout(4 * PAUSE);
  await editor.rightClick(file, "Design Sampler");
  const started = Date.now();
  await editor.acceptDefaults();
  await editor.headline(/off by/);
  console.log(`      ${Date.now() - started} ms`);
}

export const timings = [
  { name: "a frame of the time slider, on canada-grid", skip: withoutShared, run: timeSlider },
  ...rightClicks.map((each) => ({
    name: `from a right-click to the headline, on ${each[0]}`,
    skip: withoutShared,
    run: (editor) => timeHeadline(editor, each),
  })),
  ...cases.map((each) => ({
    name: `from a budget change to the redraw, on ${each.set}/${each.files[0]}`,
    skip: withoutShared,
    run: (editor) => timeRedraws(editor, each),
  })),
  {
    name: "the extension host's longest stall during a run of the moving figure",
    run: async (editor) => console.log(`      ${(await editor.runSuite("stall.cjs")).at(-1)}`),
  },
];
