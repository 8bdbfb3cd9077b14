import { derive, fingerprint, once } from "../../cache";
import { sumOf } from "../../linalg/combine";
import { range } from "../../tensor";
import { blocksOf, snapshotsOf, standardOf } from "../learning/snapshots";
import type { FitOptions, FittedModel, Model, Past, SavedModel, Trial } from "../model";
import { clockOf, positionsOf } from "./clock";
import { layoutOf } from "./decay";
import { explainChoices } from "./explain";
import type { Choices } from "./choices";
import { type History, learn } from "./learn";
import { modelOf } from "./model";
import type { Worth } from "./residuals";
import { restored } from "./saved";

/** The history is cut into this many blocks, and as many of the latest are tried as this many entries allow. */
const BLOCKS = 4;
const TRIAL_ENTRIES = 1.5e6;
/** However short the history, a fit costs as much as this many more steps. */
const STEPS_A_FIT = 30;
const LEAST_CHANCE = 1e-3;
/** The common chance to report counts as this many of a place's own steps, so that a few gaps decide nothing. */
const CHANCE_PULL = 30;

/**
 * A sensor's chance to report counts from its first reading, among the steps that have any. Items such as movies also
 * matter in proportion to it: an error counts where someone would have answered.
 */
function worthOf({ tables, standards, hasGaps, positions }: History): Worth {
  const { rows, cols } = tables[0];
  const ones = new Float64Array(cols).fill(1);
  if (!hasGaps) return { chances: ones, weights: ones };
  const offered = new Float64Array(cols);
  for (const { data } of tables) {
    const started = new Uint8Array(cols).fill(positions ? 0 : 1);
    for (let t = 0; t < rows; t++) {
      const row = data.subarray(t * cols, (t + 1) * cols);
      if (row.every(Number.isNaN)) continue;
      for (let i = 0; i < cols; i++) offered[i] += started[i] ||= Number(!Number.isNaN(row[i]));
    }
  }
  const reports = offered.map((_, i) => sumOf(standards.map(({ counts }) => counts[i])));
  const common = sumOf(reports) / sumOf(offered) || 1;
  const chances = offered.map((count, i) =>
    Math.max(LEAST_CHANCE, (reports[i] + CHANCE_PULL * common) / (count + CHANCE_PULL)),
  );
  return { chances, weights: positions ? ones : chances };
}

function historyOf({ axes, values, time }: Past, layout: History["layout"], period: FitOptions["period"]): History {
  const tables = snapshotsOf(values, 1 - time);
  const standards = tables.map(standardOf);
  const clock = { ...clockOf(axes[time], axes[time]), start: 0 };
  return {
    tables,
    standards,
    hasGaps: standards.some(({ counts }) => counts.some((count) => count < tables[0].rows)),
    clock,
    positions: axes[time].role === "time" ? positionsOf(clock, axes[time]) : null,
    layout,
    period,
  };
}

function trialsOf(history: History, time: number, { chances, weights }: Worth, choices: Choices): Trial[] {
  const { tables, clock, positions } = history;
  const [{ rows, cols }] = tables;
  const affordable = Math.max(
    1,
    Math.floor(TRIAL_ENTRIES / (tables.length * (rows + STEPS_A_FIT) * cols * (history.hasGaps ? 4 : 1))),
  );
  const blocks = rows < 2 ? [] : blocksOf(rows, BLOCKS).slice(-affordable);
  return blocks.map(({ start, end }) => {
    const { learned } = learn(history, [...range(0, start), ...range(end, rows)], choices);
    return {
      start,
      end,
      model: modelOf({ ...learned, chances, weights, time, clock: { ...clock, start: positions?.[start] ?? start } }),
    };
  });
}

/**
 * Learns how a signal on two factors, the history's and one of places, varies between the places and from step to
 * step. The fit does not depend on the budget, and is kept for as long as `past.values` lives.
 */
export function fitSpacetime(past: Past, options: FitOptions): FittedModel {
  const { axes, time } = past;
  const layout = layoutOf(axes[1 - time]);
  const arrays = [layout?.data, axes[time].times].map((array) => (array ? fingerprint(array) : ""));
  const key = ["spacetime", time, axes[time].role, options.period, ...arrays].join("/");
  const fit = derive(past.values, key, () => {
    const history = historyOf(past, layout, options.period);
    const { learned, choices } = learn(history, range(0, axes[time].size));
    const knowledge = { ...learned, ...worthOf(history), time, clock: history.clock };
    return {
      knowledge,
      choices,
      model: modelOf(knowledge),
      trials: once(() => trialsOf(history, time, knowledge, choices)),
    };
  });
  explainChoices(past, options, fit.choices);
  const { estimate, save } = modelOf({ ...fit.knowledge, clock: clockOf(axes[time], options.axes[time]) });
  return { ...fit.model, estimate, save, trials: fit.trials };
}

export function restoreSpacetime(saved: SavedModel): Model {
  return modelOf(restored(saved));
}
