import { foldsOf, type Sample } from "./folds";
import { type Season, wavesOf } from "./periods";
import { inflated, learnShrinkage, lossOf, type Shrinkage } from "./shrinkage";

/** What validation chose. */
export interface Choices {
  seasons: Season[];
  /** Null where the factors that EM found are the model. */
  shrinkage: Shrinkage | null;
}

/** A season that nobody asked for must lower −2 log of the likelihood by this much, which chance seldom does. */
const UNASKED_MARGIN = 30;

/** Keeps each season that makes the held-out blocks likelier, and validates the shrinkage under those. */
export function choose(
  sample: Sample,
  candidates: Season[],
  centres: number[],
  unasked: boolean,
): Choices & { shrinkage: Shrinkage } {
  let [seasons, folds] = [candidates, foldsOf(sample, wavesOf(candidates), centres)];
  let shrinkage = learnShrinkage(folds, centres);
  const bands = shrinkage.centres;
  if (bands !== centres) folds = foldsOf(sample, wavesOf(seasons), bands);
  for (const season of candidates.toReversed()) {
    const fewer = seasons.filter((other) => other !== season);
    const without = foldsOf(sample, wavesOf(fewer), bands);
    if (lossOf(without, shrinkage) < lossOf(folds, shrinkage) + (unasked ? UNASKED_MARGIN : 0))
      [seasons, folds] = [fewer, without];
  }
  if (seasons !== candidates)
    shrinkage = learnShrinkage(bands === centres ? folds : foldsOf(sample, wavesOf(seasons), centres), centres);
  if (seasons.length || shrinkage.centres !== bands) folds = foldsOf(sample, wavesOf(seasons), shrinkage.centres, true);
  return { seasons, shrinkage: inflated(folds, shrinkage) };
}
