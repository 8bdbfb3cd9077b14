// Measurements, which print their figures and judge none.
import { copyShared, withoutShared } from "./fixture.js";

/** The milliseconds between changes: a person's pace. */
const PAUSE = 1500;

const cases = [
  {
    set: "molene",
    files: ["paper-method.sampler.json", "temperature.csv", "stations.csv"],
    field: /^Budget: stations/,
  },
  { set: "movielens", files: ["design-only.sampler.json", "users.mtx", "movies.mtx"], field: /^Budget/ },
];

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
  const box = editor.panel.getByRole("textbox", { name: field });
  const budget = Number(await box.inputValue());
  const times = [];
  for (let more = 1; more <= 7; more++) {
    await editor.view("Selection");
    await box.fill(String(budget + more));
    await editor.page.waitForTimeout(PAUSE);
    await heading.evaluate(watchRedraw);
    await box.press("Enter");
    times.push(Math.round(await heading.evaluate(() => globalThis.redraw)));
  }
  console.log(`      median ${times.toSorted((a, b) => a - b)[3]} ms of ${times.join(", ")}`);
}

export const timings = [
  ...cases.map((each) => ({
    name: `from a budget change to the redraw, on ${each.set}`,
    skip: withoutShared,
    run: (editor) => timeRedraws(editor, each),
  })),
  {
    name: "the extension host's longest stall during a run of the moving figure",
    run: async (editor) => console.log(`      ${(await editor.runSuite("stall.cjs")).at(-1)}`),
  },
];
