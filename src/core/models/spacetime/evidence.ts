import { once } from "../../cache";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import { gapCount, range } from "../../tensor";
import { type Bands, sharesOf, withoutMemory } from "./bands";
import type { Lattice } from "./clock";
import { type Cycle, cycleOf } from "./cycle";
import { type Measured, measuredAt, type Operator } from "./operator";
import { type Pattern, patternsOf } from "./patterns";

/** One channel's readings, laid out for conditioning on them. */
export interface Evidence {
  /** At all places. */
  bands: Bands;
  measured: Measured;
  /** Null where the steps are independent. */
  cycle: Cycle | null;
  /** The row of `table` that holds each step. */
  slots: Int32Array;
  /** The anomalies at the measured places, with NaN where there is no reading. */
  table: Matrix;
  /** The number of readings. */
  count: number;
  /** The covariance of the measured places at one step, and in each band. */
  total: Operator;
  inBands(): Operator[];
  patterns(): { all: Pattern[]; ofRow: Pattern[] };
}

/** Readings that fill a larger table than this are taken one step at a time. */
const LARGEST_TABLE = 2 ** 23;

/** `anomalies` has a row for each of the `steps`, and a column for each of the `nodes`, which all have a reading. */
export function evidenceOf(
  all: Bands,
  lattice: Lattice,
  steps: number[],
  nodes: number[],
  anomalies: Matrix,
): Evidence {
  const wanted = all.centres.length > 1 && nodes.length ? cycleOf(lattice, all.centres) : null;
  const cycle = wanted && wanted.length * nodes.length <= LARGEST_TABLE ? wanted : null;
  const bands = cycle || all.centres.length === 1 ? all : withoutMemory(all);
  const slots = cycle ? lattice.slots : lattice.slots.map((_, t) => t);
  const table = createMatrix(cycle?.length ?? slots.length, nodes.length);
  table.data.fill(NaN);
  steps.forEach((step, t) =>
    table.data.set(anomalies.data.subarray(t * nodes.length, (t + 1) * nodes.length), slots[step] * nodes.length),
  );
  const measured = measuredAt(bands, nodes);
  const total = measured.at(sharesOf(bands.centres));
  const each = range(0, bands.centres.length);
  return {
    bands,
    measured,
    cycle,
    slots,
    table,
    count: anomalies.data.length - gapCount({ shape: [anomalies.data.length], data: anomalies.data }),
    total,
    inBands: once(() => (cycle ? each.map((b) => measured.at(each.map((other) => Number(other === b)))) : [total])),
    patterns: once(() => patternsOf(table, total)),
  };
}
