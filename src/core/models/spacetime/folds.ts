import { addScaled, rowRange } from "../../linalg/combine";
import { type Matrix, pickColumns, pickRows, rowOf } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { range } from "../../tensor";
import { blocksOf, groupsOf } from "../learning/snapshots";
import { decayShapes } from "./decay";
import { meanFitter, termsAt, type Wave } from "./mean";
import { joinScatters, type Scatter, scatterOf } from "./scatter";

/** A group of places in a block of time, and in the other blocks, both less the mean that those others give. */
export interface Fold {
  /** Of decay with distance. */
  shapes: Matrix[];
  train: Scatter;
  test: Scatter;
}

/** The places on which choices are validated. */
export interface Sample {
  groups: number[][];
  /** For each channel, steps × the places of one group after another. */
  channels: Matrix[];
  positions: Float64Array;
  layout: Matrix | null;
  even(series: Matrix): Matrix;
}

const FOLDS = 4;
/** Validation looks at a few groups of places, each about as large as a network of sensors. */
const GROUP = 48;
const GROUPS = 4;

export function validationGroups(size: number): number[][] {
  return groupsOf(size, GROUP, GROUPS);
}

/** `doubted` is as for `meanFitter`. */
export function foldsOf(
  { groups, channels, positions, layout, even }: Sample,
  waves: Wave[],
  centres: number[],
  doubted = false,
): Fold[] {
  const terms = termsAt(
    waves.map(({ frequency }) => frequency),
    positions,
  );
  const shapes = groups.map((nodes) => decayShapes(layout, nodes));
  return blocksOf(positions.length, FOLDS).flatMap(({ start, end }, f, blocks) => {
    const rest = blocks.length > 1 ? [...range(0, start), ...range(end, positions.length)] : range(start, end);
    const fit = meanFitter(
      waves,
      rest.map((t) => positions[t]),
      doubted,
    );
    const anomalies = channels.map((series) => {
      const result = { ...series, data: series.data.slice() };
      const learned = pickRows(series, rest);
      addScaled(result.data, -1, multiply(terms, fit(learned)).data);
      rest.forEach((step, t) => rowOf(result, step).set(rowOf(learned, t)));
      return even(result);
    });
    return groups.map((nodes, g) => {
      const first = groups.slice(0, g).flat().length;
      const own = anomalies.map((series) => pickColumns(series, range(first, first + nodes.length)));
      const scatters = blocksOf(own[0].rows, blocks.length).map((block) =>
        scatterOf(
          own.map((series) => rowRange(series, block.start, block.end)),
          centres,
        ),
      );
      return {
        shapes: shapes[g],
        train: joinScatters(blocks.length > 1 ? scatters.toSpliced(f, 1) : scatters),
        test: scatters[f],
      };
    });
  });
}
