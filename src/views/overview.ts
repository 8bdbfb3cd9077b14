import { type PlacedFactor, placeFactor, type Places } from "../dataset/places/places";
import { headline, howTested } from "../study/summary";
import { methodChoices, modelChoices } from "./choices";
import { ownField } from "./fields";
import { nodesOf } from "./nodes";
import type { Command } from "./protocol";
import { scheduleView } from "./schedules";
import type { FactorView, Overview, Region } from "./shown";
import type { Subject } from "./subject";
import { isPlane } from "./viewpoint";

export function placesOf({ run }: Subject, f: number): Places | undefined {
  return (run?.dataset.factors[f] as PlacedFactor | undefined)?.places;
}

function regionView({ name, role, polygons, least, most }: Places["regions"][number]): Region {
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
  const ranks = selected.map((_, rank) => rank).sort((a, b) => (importance ? importance[b] - importance[a] : 0));
  const { candidates = [], regions = [], barred = [], grid = [] } = placesOf(subject, f) ?? {};
  const isBarred = new Set(barred);
  return {
    nodes: nodesOf(factor, offset),
    whole,
    picked: ranks.map((rank) => selected[rank]),
    importance: importance && ranks.map((rank) => importance[rank] - overall),
    pinned: include,
    forbidden: exclude.filter((node) => !isBarred.has(node)),
    candidates,
    unnamed: selected.filter((node) => grid.includes(node)),
    regions: regions.map(regionView),
    // A measured node's error can be rounding alone.
    errors: errors && Float32Array.from(errors, (error) => (error < 1e-9 * overall ? 0 : error)),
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
    estimate: run?.dataset.signal,
    saveDesign: run,
  };
  return (Object.keys(applies) as Command[]).filter((command) => applies[command]);
}

/** What the panel shows at once. All else it asks for when it is needed. */
export function overview(subject: Subject): Overview {
  const { design, run } = subject;
  const { study, result, units } = design;
  const factors = design.factors.map((_, f) => factorView(subject, f));
  const { rotation } = result;
  const place = run ? placeFactor(run.dataset) : -1;
  return {
    headline: headline(design),
    howTested: howTested(design),
    study,
    result,
    notices: result.notices,
    hasRun: run !== null,
    abridged: !!subject.abridged,
    unit: new Set(units).size === 1 ? units[0] : null,
    factors,
    field: ownField(subject),
    counts: factors.map(({ whole, picked }, f) =>
      whole ? "all" : (f === rotation?.place ? rotation.panels[0] : picked).length,
    ),
    methods: methodChoices,
    schedule: scheduleView(subject),
    canAdd: place >= 0 && isPlane(factors[place].nodes) && !factors[place].nodes.cells,
    commands: commandsOf(subject, factors),
  };
}
