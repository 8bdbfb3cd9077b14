import { type FactorData, haveOneUnit, placeFactor, type Places } from "../dataset/dataset";
import { statedBounds } from "../dataset/quality/range";
import { quantityOf } from "../infer/quantity-name";
import { isCheckable } from "../study/check/health";
import { keptAmong } from "../study/design/decisions";
import { thresholdOf } from "../study/design/events";
import type { Design } from "../study/design/result";
import { leadChannel } from "../study/design/verdict";
import { commonUnit, errorUnit } from "../study/output/figures";
import { eventName, findingsIn } from "../study/output/findings";
import type { NamedSuspect } from "../study/output/flags";
import { unusedQuantities } from "../study/output/reading-line";
import { headline, howTested } from "../study/output/summary";
import { methodChoices, modelChoices } from "./choices";
import { nodesOf } from "./nodes";
import { paperEdits } from "./paper";
import { scheduleView } from "./schedule-view";
import type { Command, FactorView, FieldView, Overview, RegionView, SuspectView } from "./shown";
import { fieldOf, type Subject, testSuspects } from "./subject";
import { isPlane } from "./viewpoint";

function channelsOf({ study, channels, units, factors }: Design): Pick<FieldView, "channels" | "isCloud"> {
  const names = channels ?? [quantityOf(study) ?? "value"];
  const bounds = statedBounds(study.signal, units.length);
  const isPoint = /^(x,y,z|\d,\d,\d)$/i.test(names.map((name) => name.slice(-1)).join());
  return {
    channels: names.map((name, c) => ({
      name,
      unit: units[c],
      ...(bounds && { bounds: Float64Array.from(bounds[c]) }),
    })),
    isCloud:
      isPoint &&
      haveOneUnit(units) &&
      factors.length > 1 &&
      factors.some(({ points }) => points?.metric === "euclidean" && points.coordinates.cols === 3),
  };
}

function suspectView({ factor, node, channel, text, from, to }: NamedSuspect): SuspectView {
  return { factor, node, channel, text, steps: [from, to] };
}

export function readingsView({ design, readings }: Subject): FieldView | null {
  if (!readings) return null;
  const { suspects, notices, readings: given, design: check } = readings.reconstruction;
  return {
    ...channelsOf(design),
    of: "readings",
    title: readings.name,
    serial: Date.now(),
    axes: given.axes.map((axis, f) =>
      design.factors[f].whole || design.result.horizon?.factor === f ? nodesOf(axis, 0) : null,
    ),
    suspects: suspects.map(suspectView),
    notices: notices.filter(({ code }) => code !== "suspect-readings" && code !== "design-outdated"),
    check,
  };
}

/** All of the data as it is. */
export function dataFieldView(subject: Subject): FieldView {
  const axes = fieldOf(subject, "data").axes.map((axis) => nodesOf(axis, 0));
  return { ...channelsOf(subject.design), of: "data", title: "Data", serial: 0, axes, suspects: [], notices: [] };
}

/** The study's own signal: as reconstructed in its test or, where it has no test, as it is. */
function ownField(subject: Subject): FieldView | null {
  const { design, run } = subject;
  if (!run?.tested) return run?.dataset.signal && design.result.added ? dataFieldView(subject) : null;
  const suspects = testSuspects(run).map(suspectView);
  return { ...channelsOf(design), of: "test", title: "Test", serial: 0, axes: [], suspects, notices: [] };
}

export function placesOf({ run }: Subject, f: number): Places | undefined {
  return (run?.dataset.factors[f] as FactorData | undefined)?.places;
}

function regionView({ name, role, polygons, least, most }: Places["regions"][number]): RegionView {
  const quota = [least && `at least ${least}`, most !== undefined && `at most ${most}`].filter(Boolean).join(", ");
  return {
    role,
    polygons,
    name: { allowed: "Only here", forbidden: "None here", grid: "", group: `${name}: ${quota}` }[role],
  };
}

function factorView(subject: Subject, f: number): FactorView {
  const { design, run } = subject;
  const factor = design.factors[f];
  const { selected, whole, include, exclude, errors } = factor;
  const { evaluation, factors } = design.result;
  const { importance, offset } = factors[f];
  const overall = evaluation?.rmseAll ?? 0;
  // A node's errors pool the channels, as did its importance in designs of earlier formats.
  const hasOneUnit = haveOneUnit(design.units);
  const ranks = selected.map((_, rank) => rank).sort((a, b) => (importance ? importance[b] - importance[a] : 0));
  const { candidates = [], regions = [], barred = [], grid = [] } = placesOf(subject, f) ?? {};
  const isBarred = new Set(barred);
  return {
    nodes: nodesOf(factor, offset),
    whole,
    picked: ranks.map((rank) => selected[rank]),
    importance: importance && hasOneUnit ? ranks.map((rank) => importance[rank] - overall) : null,
    pinned: include,
    forbidden: exclude.filter((node) => !isBarred.has(node)),
    candidates,
    unnamed: selected.filter((node) => grid.includes(node)),
    regions: regions.map(regionView),
    // A measured node's error can be rounding alone.
    errors: errors && hasOneUnit ? Float32Array.from(errors, (error) => (error < 1e-9 * overall ? 0 : error)) : null,
    models: run && !whole ? modelChoices(run, f) : [],
  };
}

function commandsOf({ design, run }: Subject, factors: FactorView[]): Command[] {
  const applies: Record<Command, unknown> = {
    exportPlan: true,
    reconstruct: true,
    exportReport: true,
    exportNodes: true,
    exportPlaces: factors.some(({ nodes }) => isPlane(nodes)),
    exportGraphs: design.factors.some(({ graph }) => graph),
    exportProductGraph: design.factors.length > 1 && design.factors.every(({ graph }) => graph),
    exportReconstruction: run?.tested,
    exportUncertainty: run?.calibration,
    exportChance: run?.calibration && design.study.threshold,
    estimate: run?.dataset.signal,
    saveDesign: run,
  };
  return (Object.keys(applies) as Command[]).filter((command) => applies[command]);
}

/** What the panel shows at once. All else it asks for when it is needed. */
export function overview(subject: Subject): Overview {
  const { design, run } = subject;
  const { study, result } = design;
  const lead = leadChannel(design);
  const factors = design.factors.map((_, f) => factorView(subject, f));
  const names = study.signal?.quantities ?? [];
  const unused = unusedQuantities(study);
  const used = names.filter((name) => !unused.includes(name));
  const { rotation } = result;
  const threshold = thresholdOf(study, design);
  const place = run ? placeFactor(run.dataset) : -1;
  return {
    headline: headline(design),
    howTested: howTested(design),
    findings: findingsIn(design),
    threshold: threshold && { ...threshold, name: eventName(design) },
    kept: keptAmong(design.factors),
    paper: run && paperEdits(run),
    quantities: { names, current: used.length === 1 ? used[0] : null },
    study,
    result,
    notices: result.notices,
    hasRun: run !== null,
    abridged: !!subject.abridged,
    unit: commonUnit(design),
    lead: lead === undefined ? null : { channel: lead, unit: errorUnit(design) },
    factors,
    field: ownField(subject),
    counts: factors.map(({ whole, picked }, f) =>
      whole ? "all" : (f === rotation?.place ? rotation.panels[0] : picked).length,
    ),
    methods: methodChoices,
    schedule: scheduleView(subject),
    canAdd: place >= 0 && isPlane(factors[place].nodes) && !factors[place].nodes.cells,
    canCheck: !!run && isCheckable(run.dataset) && run.dataset.factors.length > 1,
    commands: commandsOf(subject, factors),
  };
}
