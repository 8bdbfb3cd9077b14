// What must hold for every model, method, schedule and job, on seeded data with gaps and a late station.
import { describe, expect, it } from "vitest";
import { once } from "../../src/core/cache";
import type { KeyPath } from "../../src/core/errors";
import { modelKinds } from "../../src/core/models/factor-types";
import { shuffled, uniformSource } from "../../src/core/random";
import { methods } from "../../src/core/selection/select";
import { range, type Tensor } from "../../src/core/tensor";
import { editedCopy } from "../../src/formats/jsonc";
import { reconstruction } from "../../src/study/output/signal-files";
import { changed, designOf, estimateOf, filesOf, LATE, PLACES, studyOf, type Weather, weather } from "../support/jobs";

const candidates = { points: range(0, 12).map((at) => [3 + 7 * (at % 4), 2 + 9 * Math.floor(at / 4) + (at % 3)]) };

interface Case {
  name: string;
  job: "thin" | "add" | "fill" | "elsewhere";
  study: any;
}

const cases: Case[] = modelKinds.flatMap((model): Case[] => [
  ...methods.map((method): Case => ({
    name: `${model}, ${method}`,
    job: "thin",
    study: studyOf({ model }, { method }),
  })),
  { name: `${model}, rotating`, job: "thin", study: studyOf({ model }, { schedule: "rotating" }) },
  { name: `${model}, auto`, job: "thin", study: studyOf({ model }, { schedule: "auto", budget: { samples: 192 } }) },
  {
    name: `${model}, fewer steps`,
    job: "thin",
    study: studyOf({ model }, { budget: { perFactor: [24, 4] } }, { model: "smooth" }),
  },
  ...(model === "bandlimited" ? [] : methods).map((method): Case => ({
    name: `${model}, ${method}`,
    job: "add",
    study: studyOf({ model, candidates }, { method, budget: { add: 2 } }),
  })),
  { name: model, job: "fill", study: studyOf({ model }) },
  { name: model, job: "elsewhere", study: studyOf({ model }) },
]);

/** What a job answers: the labels picked at a step, and each place's estimates by its label. */
async function answer({ job, study }: Case, data: Weather, order?: number[]) {
  const files = filesOf(data, order);
  const byLabel = (labels: string[], { data }: Tensor) =>
    Object.fromEntries(labels.map((label, node) => [label, [...data].filter((_, e) => e % labels.length === node)]));
  if (job === "fill" || job === "elsewhere") {
    const { axes, values, notices } = await estimateOf(study, files, job === "fill" ? undefined : "/at.csv");
    return { panels: [], estimates: byLabel(axes[1].labels!, values), notices };
  }
  const run = await designOf(study, files);
  const { factors, result } = run.design;
  const labels = factors[1].labels!;
  const panels = (result.rotation?.panels ?? [factors[1].selected]).map((panel) =>
    panel.map((node) => labels[node]).sort(),
  );
  const estimates = result.added
    ? { expected: result.added.sensors.map(({ expectedRmse }) => expectedRmse) }
    : byLabel(labels, reconstruction(run)!);
  return { panels, estimates, notices: result.notices };
}

type Answer = Awaited<ReturnType<typeof answer>>;

function largestChange(
  from: Answer,
  to: Answer,
  undo = (value: number) => value,
  spared?: [label: string, step: number],
) {
  const changes = Object.entries(from.estimates).flatMap(([label, series]) =>
    series.map((value, t) =>
      label === spared?.[0] && t === spared[1] ? 0 : Math.abs(undo(to.estimates[label][t]) - value),
    ),
  );
  return Math.max(...changes);
}

describe.each(cases.map((own, seed) => ({ ...own, seed })))("$job with $name", (own) => {
  const { job, study, seed } = own;
  const data = weather(seed);
  const plain = once(() => answer(own, data));

  // Under the random method every choice is a tie.
  it.runIf(study.method !== "random" && (job === "thin" || job === "add"))(
    "picks the same places in any order",
    async () => {
      const order = shuffled(range(0, PLACES), uniformSource(seed));
      expect((await answer(own, data, order)).panels).toEqual((await plain()).panels);
    },
  );

  it("scales its estimate with the unit", async () => {
    const scaled = await answer(
      own,
      changed(data, (value) => 1000 * value),
    );
    expect(scaled.panels).toEqual((await plain()).panels);
    expect(largestChange(await plain(), scaled, (value) => value / 1000)).toBeLessThan(1e-3);
  });

  it("treats one wild reading like a gap, and says so", async () => {
    const { panels } = await plain();
    const held = job === "thin" ? 48 : 0;
    const isRead = (t: number, site: number) => !Number.isNaN(data.values[t][site]) && site !== LATE;
    // A reading that every schedule takes: the first one of a picked place, after the history where one is held out.
    const run = job === "thin" ? await designOf(study, filesOf(data)) : null;
    const { nodes, values } = run?.tested!.readings ?? { nodes: [[70], range(0, PLACES)], values: null };
    const at = range(0, nodes[1].length).find(
      (a) => isRead(held + nodes[0][0], nodes[1][a]) && !Number.isNaN(values?.data[a]),
    )!;
    const [step, site] = [nodes[0][0], nodes[1][at]];
    const [wild, blank] = await Promise.all(
      [850, NaN].map((reading) =>
        answer(
          own,
          changed(data, (value, t, s) => (t === held + step && s === site ? reading : value)),
        ),
      ),
    );
    expect(wild.panels).toEqual(job === "thin" ? panels : blank.panels);
    expect(largestChange(blank, wild, undefined, [`S${site}`, step])).toBeLessThan(0.5);
    expect(wild.notices.map(({ text }) => text).join()).toContain("850");
  });

  it.runIf(job === "thin" || job === "add")("obeys its constraints", async () => {
    const rules =
      job === "add"
        ? { exclude: ["at 3 2"], include: ["at 10 3"] }
        : { exclude: ["S0", "S5"], include: ["S2"], minSpacing: 9 };
    const factors = study.factors.with(1, { ...study.factors[1], ...rules });
    const { panels } = await answer({ ...own, study: { ...study, factors } }, data);
    for (const panel of panels) {
      expect(panel).toEqual(expect.arrayContaining(rules.include));
      expect(panel.filter((label) => rules.exclude.includes(label))).toEqual([]);
      const sites = job === "add" ? [] : data.sites.filter(({ id }) => panel.includes(id));
      expect(sites.filter((a) => sites.some((b) => a !== b && Math.hypot(a.x - b.x, a.y - b.y) < 9))).toEqual([]);
    }
  });

  const keys: [KeyPath, unknown][] = [
    [["factors", 1, "covariates"], ["height"]],
    [["factors", 1, "range"], 7],
    [["factors", 1, "bandwidth"], { indices: [0, 3] }],
    [["factors", 1, "shift"], "adjacency"],
    [["history", "period"], 7],
    [["slack"], job === "thin" ? 3 : PLACES - 2],
    [["factors", 0, "model"], "bandlimited"],
  ];
  // The methods and schedules of a model share its keys between them.
  const tried = keys.filter((_, k) => job !== "thin" || (k + seed) % 3 === 0);
  it.runIf(!study.method || study.method === "a-optimal").each(tried)(
    "either uses %j or reports it",
    async (key, value) => {
      const stated = await answer({ ...own, study: editedCopy(study, [{ key, value }]) }, data);
      const isReported = stated.notices.some(({ place }) => String(place?.key?.slice(0, key.length)) === String(key));
      const changes =
        String(stated.panels) !== String((await plain()).panels) || largestChange(await plain(), stated) > 1e-9;
      expect(isReported || changes).toBe(true);
      if (
        stated.notices.some(({ code, place }) => code === "unused-key" && String(place?.key) === String(key)) &&
        key[1] !== 0
      )
        expect(changes).toBe(false);
    },
  );
});
