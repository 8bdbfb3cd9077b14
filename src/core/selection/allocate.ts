/** One size that a factor could have. Prices and losses add up over factors. */
export interface Option {
  count: number;
  price: number;
  loss: number;
}

export interface BudgetSplit {
  counts: number[];
  price: number;
  loss: number;
}

/** Every split within `limit` that no cheaper one beats, by rising price and falling loss. */
export function efficientSplits(options: Option[][], limit: number): BudgetSplit[] {
  let frontier: BudgetSplit[] = [{ counts: [], price: 0, loss: 0 }];
  for (const choices of options) {
    const pairs = frontier
      .flatMap((from) =>
        choices.map(({ count, price, loss }) => ({ from, count, price: from.price + price, loss: from.loss + loss })),
      )
      .filter(({ price }) => price <= limit + 1e-12)
      .sort((a, b) => a.price - b.price || a.loss - b.loss);
    frontier = [];
    for (const { from, count, price, loss } of pairs) {
      const last = frontier.at(-1);
      if (!last || loss < last.loss) frontier.push({ counts: [...from.counts, count], price, loss });
    }
  }
  return frontier;
}

/** At most `steps` whole numbers from `low` to `high`, both included, in about equal ratios. */
export function geometricCounts(low: number, high: number, steps: number): number[] {
  if (high - low < steps) return Array.from({ length: high - low + 1 }, (_, i) => low + i);
  return [...new Set(Array.from({ length: steps }, (_, i) => Math.round(low * (high / low) ** (i / (steps - 1)))))];
}
