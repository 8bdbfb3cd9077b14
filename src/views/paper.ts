import type { StudyEdit } from "../core/errors";
import { DEFAULT_KIND } from "../core/models/models";
import { presentCount } from "../study/comparisons";
import type { Run } from "../study/run";

/** Of a factor that was measured whole, the paper's method picks this share, and at most so many. */
const PICKED = { share: 0.5, most: 300 };

/** The edits that run the paper's method: a few frequencies of each graph, thinned by the frame potential. Null where no factor has a graph, or it runs already. */
export function paperEdits(run: Run): StudyEdit[] | null {
  const { factors, result } = run.design;
  const hasGraph = factors.map(({ graph }) => Boolean(graph));
  const isRunning = result.factors.every(
    ({ model, method }, f) => !hasGraph[f] || (model === DEFAULT_KIND && method === "frame-potential"),
  );
  if (isRunning || result.added) return null;
  const perFactor = factors.map(({ whole, size, exclude }, f) => {
    if (!whole) return presentCount(run, f);
    return hasGraph[f] ? Math.min(PICKED.most, Math.ceil(PICKED.share * (size - exclude.length))) : "all";
  });
  return [
    { key: ["budget"], value: { perFactor } },
    { key: ["schedule"] },
    { key: ["method"], value: "frame-potential" },
    ...factors.flatMap((_, f) => (hasGraph[f] ? { key: ["factors", f, "model"], value: DEFAULT_KIND } : [])),
  ];
}
