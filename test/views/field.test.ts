import { expect, it } from "vitest";
import { attempt } from "../../src/study/comparisons";
import { answerQuery } from "../../src/views/answer";
import { overview, readingsView } from "../../src/views/overview";
import type { Answers, Query } from "../../src/views/shown";
import type { Subject } from "../../src/views/subject";
import { firstViewpoint } from "../../src/views/viewpoint";
import { design, field, history, inField, mapped, nearest, time, wide } from "../support/field";

const { rows, xy } = field(400, 20, { memory: 0.95 });
const study = {
  history,
  factors: [time, { name: "sites", model: "learned", graph: nearest }],
  budget: { perFactor: ["all", 10] },
};
const { run, picked } = await design(wide(rows), study, xy);
const subject = { design: run.design, run };
const ask = <Q extends Query>(of: Subject, query: Q) => answerQuery(of, query) as Promise<Answers[Q["kind"]]>;

it("opens field readings on a faulty sensor, and keeps its reading off the map around it", async () => {
  const [faulty] = picked;
  const hours = rows.map((_, t) => t).slice(200);
  const later = mapped(rows.slice(200), (value, t, i) =>
    picked.includes(i) ? value + (i === faulty && t >= 50 && t < 80 ? 30 : 0) : NaN,
  );
  const read = { ...subject, readings: { name: "r.csv", reconstruction: await inField(run, wide(later, hours)) } };
  const { at } = firstViewpoint(overview(read), readingsView(read)!);
  expect(at).toEqual([50, faulty]);
  const cut = { of: "readings", at: [60, faulty], channel: 0 } as const;
  const trace = await ask(read, { kind: "trace", along: 0, ...cut, at });
  expect(trace.truth[60]).toBeCloseTo(later[60][faulty], 4);
  const { estimate } = (await ask(read, { kind: "surface", place: 1, ...cut, at: [...cut.at] }))!;
  expect(Math.max(...estimate!.filter(Number.isFinite))).toBeLessThan(5);
});

it("compares schedules on no more readings than the design takes, and lets its sensors move", async () => {
  const all = await Promise.all(
    [0, 1, 2, 3].map((index) => ask(subject, { kind: "alternative", among: "schedules", index })),
  );
  const [fixed, moving, seldom, equal] = all.map(({ result }) => result!);
  expect([fixed, moving, seldom].map(({ samples }) => samples)).toEqual([2000, 2000, 2000]);
  expect(seldom.factors.map(({ selected }) => selected.length)).toEqual([100, 20]);
  expect(equal.samples).toBeLessThan(2000);
  expect(equal.evaluation!.rmseAll).toBeLessThanOrEqual(fixed.evaluation!.rmseAll!);
  const toggled = attempt(run, { label: "", edits: overview(subject).schedule!.toggle!, current: false });
  expect(toggled.result!.rotation).toEqual(moving.rotation);
});

it("has the design itself on its curve of budgets", async () => {
  const { total } = await ask(subject, { kind: "budget", index: 0 });
  const points = await Promise.all(
    Array.from({ length: total }, (_, index) => ask(subject, { kind: "budget", index })),
  );
  const own = points.filter(({ current }) => current);
  expect(own.map(({ count }) => count)).toEqual([10]);
  expect(own[0].value).toBeCloseTo(run.design.result.evaluation!.rmse!, 10);
  expect(own[0].overall).toBeCloseTo(run.design.result.evaluation!.rmseAll!, 10);
  expect(points.map(({ count }) => count)).toContain(points.at(-1)!.knee);
});
