import type { FieldView, Overview } from "./shown";

export type ViewName = "Selection" | "Reconstruction" | "How many?" | "Schedule" | "Compare" | "Spectrum" | "Data";

/** The views that have something to show, in the panel or, without `isLive`, in a report. */
export function offeredViews(overview: Overview, readings: FieldView | null, isLive: boolean): ViewName[] {
  const { hasRun, field, factors, result, schedule } = overview;
  const isSampled = factors.some(({ whole }) => !whole);
  const hasBand = result.factors.some(({ bandwidth }) => bandwidth !== null);
  const offered: Record<ViewName, unknown> = {
    Selection: true,
    Reconstruction: field ?? readings,
    "How many?": isSampled,
    Schedule:
      schedule &&
      (!factors[schedule.time].whole ||
        schedule.panels ||
        schedule.toggle ||
        result.horizon ||
        (isLive && schedule.canPlanAhead)),
    Compare: (hasRun && isSampled) || result.evaluation,
    // A spectrum takes long to compute, so a report has one only where the design rests on it.
    Spectrum: hasRun && !result.added && (hasBand || (isLive && factors.some(({ nodes }) => nodes.hasGraph))),
    Data: hasRun && isLive,
  };
  return (Object.keys(offered) as ViewName[]).filter((name) => offered[name]);
}
