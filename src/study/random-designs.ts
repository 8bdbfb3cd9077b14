import { shuffled, uniformSource } from "../core/random";
import { geometricCounts } from "../core/selection/allocate";
import { noiseGain } from "../core/selection/frame";
import { leadingPotentials, unitRows } from "../core/selection/frame-potential";
import { admit, allowedNodes } from "../core/selection/rules";
import { rulesOf } from "./design/constraints";
import type { Run } from "./run";

export interface RandomComparison {
  /** 1,000, or fewer where a bandwidth in the hundreds makes each draw slow. */
  draws: number;
  /** The share of the draws that do not determine the signal. */
  singularShare: number;
  /** Of the other draws: the best, and the 5%, 50% and 95% quantiles. Null where none is left or no model has a basis. */
  noiseGain: { best: number; low: number; median: number; high: number } | null;
  /** For each sampled factor, the same quantiles of the frame potential against the nodes kept. */
  bands: ({ kept: number[]; low: number[]; median: number[]; high: number[] } | null)[];
}

const DRAWS = 1000;
const BAND_DRAWS = 40;
/** The multiplications that either part of the comparison may take. */
const WORK = 6e9;

function quantiles(values: number[]): { low: number; median: number; high: number } {
  const sorted = Float64Array.from(values).sort();
  const [low, median, high] = [0.05, 0.5, 0.95].map((share) => sorted[Math.floor(share * sorted.length)]);
  return { low, median, high };
}

/** Random designs with the same counts as the run's, and without any repair. */
export function compareRandom({ task, proposal, design }: Run): RandomComparison {
  const { choices } = proposal;
  const uniform = uniformSource(task.study.seed ?? 1);
  const rules = choices.map((_, f) => rulesOf(task, f));
  const allowed = rules.map(allowedNodes);
  const bases = choices.map((choice) => choice?.objective?.basis);
  const counts = design.factors.map(({ selected }) => selected.length);
  const work = bases.reduce((sum, basis, f) => sum + (basis ? (counts[f] + basis.cols) * basis.cols ** 2 : 0), 1);
  const draws = Math.max(20, Math.min(DRAWS, Math.floor(WORK / work)));
  const gains = Array.from({ length: draws }, () =>
    bases.reduce((product, basis, f) => {
      if (!basis) return choices[f] ? product : product * counts[f];
      return product * noiseGain(basis, admit(shuffled(allowed[f], uniform), rules[f], counts[f]));
    }, 1),
  );
  const regular = gains.filter(Number.isFinite);
  const bands = choices.map((choice, f) => {
    if (!choice?.objective) return null;
    const unit = unitRows(choice.objective.directions());
    const kept = geometricCounts(counts[f], Math.max(counts[f], allowed[f].length), 24);
    const length = Math.max(5, Math.min(BAND_DRAWS, Math.floor(WORK / 4 / (unit.rows * unit.cols ** 2))));
    const curves = Array.from({ length }, () => leadingPotentials(unit, shuffled(allowed[f], uniform), kept));
    const spread = kept.map((_, at) => quantiles(curves.map((curve) => curve[at])));
    return {
      kept,
      low: spread.map((q) => q.low),
      median: spread.map((q) => q.median),
      high: spread.map((q) => q.high),
    };
  });
  const comparable = design.result.noiseGain !== null && regular.length > 0;
  return {
    draws,
    singularShare: 1 - regular.length / draws,
    noiseGain: comparable ? { best: Math.min(...regular), ...quantiles(regular) } : null,
    bands,
  };
}
