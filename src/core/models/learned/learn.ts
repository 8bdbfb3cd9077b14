import {
  addDiagonal,
  addScaled,
  columnMoments,
  createMatrix,
  type Matrix,
  median,
  pickColumns,
  pickRows,
  rowOf,
  sideBySide,
  sumOf,
  unstack,
} from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { range } from "../../tensor";
import { type Anomalies, learnBands } from "./band-covariance";
import { type Bands, centresFor } from "./bands";
import { factorAnalysis } from "./factor-analysis";
import { drawGaps } from "./imputation";
import { patternOf } from "./known-pattern";
import { type Clock, latticeOf } from "./lattice";
import { evenSteps } from "./scatter";
import { candidateSeasons, meanFitter, termsAt, type Wave, wavesOf } from "./seasons";
import { type Choices, choose, type Shrinkage, validationGroups } from "./shrinkage";
import { byLevel, type Snapshots, type Standard, standardized } from "./snapshots";

export interface History {
  tables: Snapshots;
  standards: Standard[];
  hasGaps: boolean;
  clock: Clock;
  /** Of each step; null where the snapshots have no order. */
  positions: Float64Array | null;
  layout: Matrix | null;
  period: number[] | "auto";
}

/** The signal is a repeating mean, plus each channel's scale times anomalies that have the covariance of the bands. */
export interface Learned {
  frequencies: number[];
  /** For each channel, the mean's terms × places. */
  means: Matrix[];
  scales: number[];
  bands: Bands;
  /** Of a sparse table: for each channel, the scores that each snapshot's known entries suggest, and the digest of that pattern. */
  leaning?: { channels: { scores: Matrix; pattern: string }[]; core: Matrix };
}

/** Without an order, a table with this share of gaps says no more than its factors. */
const SPARSE = 0.7;
/** From this share of gaps on, they are drawn roughly to find the repeating mean, and then again around that. */
const REDRAWN = 0.1;
/** The mean has at most this many harmonics of a period, and fewer where fitting them would take more than `MEAN_WORK`. */
const HARMONICS = 64;
const MEAN_WORK = 5e8;
/** Series from which the cycles are chosen. */
const CYCLE_SAMPLE = 96;

/** The standardised tables at some steps, with each place centred on its own mean over those. */
function centred({ tables, standards }: History, steps: number[]): { tables: Snapshots; levels: Float64Array[] } {
  const copies = tables.map((table, c) => standardized(table, standards[c], steps, range(0, table.cols)));
  const levels = copies.map((copy, c) => {
    const { means: own, scale } = standards[c];
    const { counts, means } = columnMoments(copy);
    for (let t = 0, e = 0; t < copy.rows; t++) for (let i = 0; i < copy.cols; i++) copy.data[e++] -= means[i];
    const found = means.map((mean, i) => mean + own[i] / scale);
    const common = sumOf(found.filter((_, i) => counts[i])) / (counts.filter(Boolean).length || 1);
    return found.map((level, i) => (counts[i] ? level : common));
  });
  return { tables: copies, levels };
}

function fromFactors(history: History, steps: number[]): Learned {
  const { tables, levels } = centred(history, steps);
  const { offsets, loadings, noise, scores, leaning } = factorAnalysis(tables, levels, { usesPattern: true });
  const rank = loadings.cols;
  const { means: moments } = columnMoments(scores.moments);
  const scales = history.standards.map(({ scale }) => scale);
  return {
    frequencies: [],
    means: levels.map((level, c) =>
      createMatrix(1, level.length, (_, i) => (level[i] + rowOf(offsets, i)[c]) * scales[c]),
    ),
    scales,
    bands: {
      centres: [1],
      basis: loadings,
      cores: [createMatrix(rank, rank, (k, l) => moments[k * scores.means.cols + l])],
      noise: { rows: 1, cols: noise.length, data: noise },
    },
    leaning: leaning && {
      channels: unstack(leaning.scores, tables.length).map((own, c) => ({
        scores: own,
        pattern: patternOf(tables[c]),
      })),
      core: addDiagonal(createMatrix(rank, rank), leaning.variances),
    },
  };
}

/** Standardised tables without gaps, and the level that was taken from each place, in its channel's unit. */
interface Standardized {
  read(nodes: number[]): Matrix[];
  levels: Float64Array[];
}

/** The tables at some of their steps. */
function atSteps({ read, levels }: Standardized, steps: number[]): Standardized {
  return { levels, read: (nodes) => read(nodes).map((table) => pickRows(table, steps)) };
}

/** Draws the gaps around the repeating mean of an earlier draw, if there is one. */
function drawn(
  history: History,
  steps: number[],
  positions: Float64Array,
  slots: Int32Array | null,
  { earlier, isRough }: { earlier?: { source: Standardized; waves: Wave[] }; isRough?: boolean },
): Standardized {
  const { tables, levels } = centred(history, steps);
  const terms = termsAt(earlier?.waves.map(({ frequency }) => frequency) ?? [], positions);
  const cycles = earlier?.waves.length
    ? earlier.source.read(range(0, tables[0].cols)).map(meanFitter(earlier.waves, positions))
    : [];
  const shift = (sign: number): void =>
    cycles.forEach((cycle, c) => addScaled(tables[c].data, sign, multiply(terms, cycle).data));
  shift(-1);
  drawGaps(tables, levels, slots, isRough);
  shift(1);
  return {
    read: (nodes) => tables.map((table) => pickColumns(table, nodes)),
    levels: levels.map((level, c) => level.map((value) => value * history.standards[c].scale)),
  };
}

/** What was learned from a history, and what learns the same from some of its steps, under the same choices. */
export interface Learning {
  learned: Learned;
  choices: Choices;
  from(steps: number[]): Learned;
}

/** With so many values at a typical place, the draws owe next to nothing to any one block, and serve without it too. */
const PLENTY = 400;

function timeline(history: History, steps: number[]): { positions: Float64Array; slots: Int32Array | null } {
  const positions = Float64Array.from(steps, (t) => history.positions?.[t] ?? 0);
  return { positions, slots: history.positions && latticeOf(positions).slots };
}

/** Every choice is validated inside the history. */
export function learn(history: History): Learning {
  const { tables, standards, hasGaps, layout } = history;
  const [{ rows, cols: size }, channels] = [tables[0], tables.length];
  const all = range(0, rows);
  const missing = 1 - sumOf(standards.map(({ counts }) => sumOf(counts))) / (channels * rows * size);
  if (!history.positions && missing > SPARSE) {
    const from = (steps: number[]): Learned => fromFactors(history, steps);
    return { learned: from(all), choices: { seasons: [], shrinkage: null }, from };
  }
  const { positions, slots } = timeline(history, all);
  const asGiven = (steps: number[]): Standardized => ({
    read: (nodes) => tables.map((table, c) => standardized(table, standards[c], steps, nodes)),
    levels: standards.map(({ means }) => means),
  });
  const isRough = slots !== null && missing > REDRAWN;
  const first = hasGaps ? drawn(history, all, positions, slots, { isRough }) : asGiven(all);

  const harmonics = Math.max(4, Math.min(HARMONICS, MEAN_WORK / (2 * channels * rows * size)));
  const order = byLevel(standards[0].means);
  const few = sampleOf(order, Math.ceil(CYCLE_SAMPLE / channels));
  const candidates = slots
    ? candidateSeasons(sideBySide(first.read(few)), positions, history.clock, history.period, harmonics)
    : [];
  const source = isRough
    ? drawn(history, all, positions, slots, { earlier: { source: first, waves: wavesOf(candidates) } })
    : first;

  const groups = validationGroups(order);
  const sample = source.read(groups.flat());
  const choices = choose(
    { groups, channels: sample, positions, layout, even: evenSteps(slots, () => sample) },
    candidates,
    slots ? centresFor(rows) : [1],
    history.period === "auto",
  );
  const isPlenty = channels * median(standards[0].counts) >= PLENTY;
  const sourceAt = (steps: number[]): Standardized => {
    if (!hasGaps) return asGiven(steps);
    if (isPlenty) return atSteps(source, steps);
    const own = timeline(history, steps);
    const waves = isRough ? wavesOf(choices.seasons) : [];
    return drawn(history, steps, own.positions, own.slots, { earlier: { source: atSteps(source, steps), waves } });
  };
  return {
    learned: learnUnder(choices, history, all, source),
    choices,
    from: (steps) => learnUnder(choices, history, steps, sourceAt(steps)),
  };
}

function learnUnder(
  { seasons, shrinkage }: Choices & { shrinkage: Shrinkage },
  history: History,
  steps: number[],
  source: Standardized,
): Learned {
  const { tables, standards, layout } = history;
  const size = tables[0].cols;
  const { positions, slots } = timeline(history, steps);
  const order = byLevel(standards[0].means);
  const even = evenSteps(slots, () => source.read(validationGroups(order).flat()));
  const waves = wavesOf(seasons);
  const split = meanFitter(waves, positions, true);
  const means = tables.map(() => createMatrix(1 + 2 * waves.length, size));
  // Reading a place fits its mean, and the bands read every place.
  const read = (nodes: number[]): Matrix[] =>
    source.read(nodes).map((series, c) => {
      const { rows, cols, data } = split(series);
      for (let k = 0; k < rows; k++) {
        nodes.forEach(
          (node, j) =>
            (means[c].data[k * size + node] =
              data[k * cols + j] * standards[c].scale + (k ? 0 : source.levels[c][node])),
        );
      }
      return series;
    });
  const anomalies: Anomalies = { size, order, snapshots: tables.length * steps.length, layout, read, even };
  return {
    frequencies: waves.map(({ frequency }) => frequency),
    means,
    scales: standards.map(({ scale }) => scale),
    bands: learnBands(anomalies, shrinkage),
  };
}
