import { derive } from "../core/cache";
import { DENSE_WEIGHTS } from "../core/linalg/factor-operator";
import { rowOf } from "../core/linalg/matrix";
import type { Model } from "../core/models/model";
import { campaignModel } from "./design/campaign";
import type { Design } from "./design/result";

const MOST = 5;
/** A weight below this share of the largest is left out. */
const FAINT = 0.1;

/**
 * The picked nodes whose readings weigh most in the estimate of a node, the heaviest first. For a picked node, those that
 * would stand in if it were lost. A run gives its own `model`, which spares fitting the campaign's.
 */
export function standIns(
  design: Design,
  factor: number,
  node: number,
  model: Model = campaignModel(design.campaign),
): { node: number; weight: number }[] {
  const { selected, size } = design.factors[factor];
  const own = size * selected.length <= DENSE_WEIGHTS ? model.marginal(factor) : null;
  if (!own || design.result.horizon?.factor === factor) return [];
  const at = selected.indexOf(node);
  let weights: Float64Array;
  if (at < 0) {
    weights = rowOf(
      derive(selected, "weights", () => own.operator(selected).weights()),
      node,
    );
  } else {
    const { length } = selected;
    const others = {
      rows: length,
      cols: length,
      data: new Float64Array(length ** 2).map((_, e) => Number(e % (length + 1) === 0 && e !== at * (length + 1))),
    };
    const filler = derive(selected, "fillers", () => own.fillers(selected)).at(-1);
    weights = filler?.without([at])?.fill(others).data ?? new Float64Array();
  }
  const ranked = Array.from(weights, (weight, j) => ({ node: selected[j], weight })).sort(
    (a, b) => Math.abs(b.weight) - Math.abs(a.weight),
  );
  return ranked.slice(0, MOST).filter(({ weight }) => Math.abs(weight) > FAINT * Math.abs(ranked[0].weight));
}
