import type { Design } from "../study/design";
import { quantityOf } from "../study/inspect/inspect";
import type { NamedSuspect } from "../study/suspects";
import { nodesOf } from "./nodes";
import type { FieldView, SuspectView } from "./shown";
import { fieldOf, type Subject, testSuspects } from "./subject";

function channelsOf({ study, channels, units, factors }: Design): Pick<FieldView, "channels" | "isCloud"> {
  const names = channels ?? [quantityOf(study) ?? "value"];
  const isPoint = /^(x,y,z|\d,\d,\d)$/i.test(names.map((name) => name.slice(-1)).join());
  return {
    channels: names.map((name, c) => ({ name, unit: units[c] })),
    isCloud:
      isPoint &&
      new Set(units).size === 1 &&
      factors.length > 1 &&
      factors.some(({ points }) => points?.metric === "euclidean" && points.coordinates.cols === 3),
  };
}

function suspectView({ factor, node, channel, text, from, to }: NamedSuspect): SuspectView {
  return { factor, node, channel, text, steps: [from, to] };
}

export function readingsView({ design, readings }: Subject): FieldView | null {
  if (!readings) return null;
  const { suspects, notices, readings: given } = readings.reconstruction;
  return {
    ...channelsOf(design),
    of: "readings",
    title: readings.name,
    serial: Date.now(),
    axes: given.axes.map((axis, f) =>
      design.factors[f].whole || design.result.horizon?.factor === f ? nodesOf(axis, 0) : null,
    ),
    suspects: suspects.map(suspectView),
    notices: notices.filter(({ code }) => code !== "suspect-readings"),
  };
}

/** The study's own signal: as reconstructed in its test or, where it has no test, as it is. */
export function ownField(subject: Subject): FieldView | null {
  const { design, run } = subject;
  const common = { ...channelsOf(design), serial: 0, suspects: [], notices: [] };
  if (run?.tested)
    return { ...common, of: "test", title: "Test", axes: [], suspects: testSuspects(run).map(suspectView) };
  if (!run?.dataset.signal || !design.result.added) return null;
  return { ...common, of: "data", title: "Data", axes: fieldOf(subject, "data").axes.map((axis) => nodesOf(axis, 0)) };
}
