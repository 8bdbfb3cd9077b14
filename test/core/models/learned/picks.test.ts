import { solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { gram } from "../../../../src/core/linalg/multiply";
import { residualGains } from "../../../../src/core/models/learned/residual-gains";
import { candidateRevisits, scheduleOf } from "../../../../src/core/selection/rotation";
import { noRules } from "../../../../src/core/selection/rules";
import { sampleCount } from "../../../../src/core/selection/schedule";
import { searchShortlist } from "../../../../src/core/selection/search";
import { select } from "../../../../src/core/selection/select";
import { range } from "../../../../src/core/tensor";
import { chooseRevisit } from "../../../../src/core/validation/schedule-choice";
import { oracle, randomMatrix } from "../../../support/matrices";
import { changed, field, fit, pastOf } from "./synthetic";

describe("the picked places", () => {
  it.each([1, 2, 3])("cannot be improved by any exchange, by the explicit error (seed %i)", (seed) => {
    const [basis, core] = [randomMatrix(14, 6, seed), gram(randomMatrix(9, 6, seed + 9))];
    const [noise, weights] = [20, 30].map((more) => randomMatrix(14, 1, seed + more).data.map((x) => 0.1 + 5 * x * x));
    const covariance = oracle(basis).mmul(oracle(core)).mmul(oracle(basis).transpose());
    noise.forEach((variance, i) => covariance.set(i, i, covariance.get(i, i) + variance));
    const error = (nodes: number[]) => {
      const cross = covariance.selection(nodes, range(0, 14));
      const left = covariance.clone().sub(cross.transpose().mmul(solve(covariance.selection(nodes, nodes), cross)));
      return left.diag().reduce((sum, variance, i) => sum + weights[i] * variance, 0);
    };
    const picked = searchShortlist(
      residualGains({ basis, core, noise }, { weights, chances: noise.map(() => 1) }),
      noRules(14),
      5,
    )!;
    const others = range(0, 14).filter((node) => !picked.includes(node));
    const exchanged = picked.flatMap((_, at) => others.map((other) => error(picked.with(at, other))));
    expect(Math.min(...exchanged)).toBeGreaterThan(error(picked));
  });

  it("obey the rules", () => {
    const tooClose = (a: number, b: number) => Math.abs(a - b) < 3;
    const quotas = [{ name: "east", nodes: range(20, 30), least: 3, most: Infinity }];
    const rules = { ...noRules(30), include: [0], exclude: range(5, 12), tooClose, quotas };
    const picked = select(fit(pastOf(field(200, 30))).objective(1), "a-optimal", rules, 6).nodes;
    expect(picked).toContain(0);
    expect(picked.filter((node) => node >= 20).length).toBeGreaterThanOrEqual(3);
    expect(picked.filter((a) => rules.exclude.includes(a) || picked.some((b) => a !== b && tooClose(a, b)))).toEqual(
      [],
    );
  });

  it("pass over a sensor that seldom reports, but not one that was installed late", () => {
    const table = field(600, 12, { bumps: 3, noise: 0.05 });
    const best = (history = table) => select(fit(pastOf(history)).objective(1), "a-optimal", noRules(12), 1).nodes[0];
    const favourite = best();
    expect(best(changed(table, (value, t, i) => (i === favourite && t % 4 ? NaN : value)))).not.toBe(favourite);
    expect(best(changed(table, (value, t, i) => (i === favourite && t < 300 ? NaN : value)))).toBe(favourite);
  });
});

describe("schedules", () => {
  it.each([7, 100, 450, 1000, 5000])("spend at most %i samples, and most of them", (samples) => {
    const rules = { ...noRules(30), include: [3] };
    const objective = fit(pastOf(field(100, 30))).objective(1);
    const revisits = candidateRevisits(samples, 100, rules);
    expect(revisits[0].rotation).toBeNull();
    for (const revisit of revisits) {
      const schedule = scheduleOf(
        revisit,
        objective,
        rules,
        select(objective, "a-optimal", rules, revisit.count).nodes,
        0,
        100,
      );
      expect(sampleCount(schedule, [100, 30], null)).toBeLessThanOrEqual(samples);
      expect(sampleCount(schedule, [100, 30], null)).toBeGreaterThan(Math.min(samples, 3000) / 2);
      for (const panel of schedule.rotation?.panels ?? [schedule.selected[1]]) expect(panel).toContain(3);
    }
  });

  it("move where the signal changes slowly, and stay where it does not", () => {
    const [slow, fast] = [0.98, 0].map((memory) => {
      const training = pastOf(
        changed(field(400, 24, { memory, bumps: 12 }), (value, _, i) => value * (i % 8 === 3 ? 2 : 1)),
      );
      return chooseRevisit(candidateRevisits(300, 100, noRules(24)), training, fit(training).folds(), noRules(24));
    });
    expect(slow.revisit.every > 1 || slow.revisit.rotation !== null).toBe(true);
    expect(Math.min(...slow.errors)).toBeLessThan(0.6);
    expect(fast.revisit).toEqual({ every: 1, count: 3, rotation: null });
  });
});
