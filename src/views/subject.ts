import { derive } from "../core/cache";
import { type Axis, axisOn } from "../core/graph/axis";
import type { Readings } from "../core/models/model";
import { range, take, type Tensor } from "../core/tensor";
import type { Signal } from "../dataset/dataset";
import { nodesWithoutData, placeFactor } from "../dataset/places/places";
import type { Design } from "../study/design/design-types";
import { type NamedSuspect, namedSuspects } from "../study/output/flags";
import { deviation, reconstruction } from "../study/output/signal-files";
import type { Reconstruction } from "../study/reconstruct";
import type { Run } from "../study/run";
import type { FieldView } from "./shown";

/** What the views show. A saved design has no run. */
export interface Subject {
  design: Design;
  run: Run | null;
  /** Field readings, reconstructed with the design. `name` is their file's. */
  readings?: { name: string; reconstruction: Reconstruction };
  /** Whether to try fewer other designs, as a report does where each takes long. */
  abridged?: boolean;
}

/** A whole signal as estimated, with what it was estimated from. Each tensor has an axis of channels. */
export interface Field {
  axes: Axis[];
  estimate: Tensor;
  deviation: Tensor | null;
  truth: Tensor | null;
  /** The entries on which errors count; null for all. */
  judged: Uint8Array | null;
  readings: Pick<Readings, "nodes" | "values">;
  suspects: NamedSuspect[];
  /** Earlier values at the same places. */
  history: Tensor | null;
}

export function testSuspects({ tested, design }: Run): NamedSuspect[] {
  return namedSuspects(tested?.estimate.suspects ?? [], design.factors, design.channels);
}

/** The data as it is, at the places that have any. */
function dataField({ dataset }: Run): Field {
  const f = placeFactor(dataset);
  const offered = new Set(nodesWithoutData(dataset, f));
  const stations = range(0, dataset.factors[f].size).filter((node) => !offered.has(node));
  const axes: Axis[] = dataset.factors.map((axis, g) => (g === f ? axisOn(axis, stations) : axis));
  const values = take((dataset.signal as Signal).values, f, stations);
  const readings = { nodes: axes.map(({ size }) => range(0, size)), values };
  return { axes, estimate: values, deviation: null, truth: null, judged: null, readings, suspects: [], history: null };
}

export function fieldOf({ design, run, readings }: Subject, of: FieldView["of"]): Field {
  const history = run?.task.history?.problem.signal?.values ?? null;
  if (of === "readings" && readings) {
    const { signal, deviation, readings: given, suspects } = readings.reconstruction;
    const estimated = { estimate: signal.values, deviation: deviation?.values ?? null, truth: null, judged: null };
    return derive(readings, "field", () => ({ ...estimated, axes: given.axes, readings: given, suspects, history }));
  }
  if (of === "data" && run) return derive(run.dataset, "field", () => dataField(run));
  const tested = of === "test" && run?.tested;
  if (!tested) throw new Error("There is no signal to draw.");
  return derive(run, "field", () => ({
    axes: design.factors,
    estimate: reconstruction(run) as Tensor,
    deviation: deviation(run),
    truth: run.truth,
    judged: run.task.problem.signal?.test ?? null,
    readings: tested.readings,
    suspects: testSuspects(run),
    history,
  }));
}
