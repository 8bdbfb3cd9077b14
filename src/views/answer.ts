import { attempt, variations } from "../study/compare";
import { compareRandom } from "../study/random-designs";
import { layoutOf } from "./layout";
import type { Answer, Query, Subject } from "./protocol";
import { cloudsOf, mapsOf, traceOf } from "./slices";
import { spectrumView } from "./spectrum-view";

export function answerQuery({ design, run }: Subject, query: Query): Answer {
  if (query.kind === "layout") return layoutOf(design.factors[query.factor]);
  if (!run) throw new Error("A saved design holds no data. Run its study to see this.");
  switch (query.kind) {
    case "random":
      return compareRandom(run);
    case "alternative": {
      const all = variations[query.among](run);
      return { ...attempt(run, all[query.index]), total: all.length };
    }
    case "spectrum":
      return spectrumView(run);
    case "maps":
      return mapsOf(run, query.axes, query.at, query.channel);
    case "trace":
      return traceOf(run, query.along, query.at, query.channel);
    case "clouds":
      return cloudsOf(run, query.points, query.along, query.at);
  }
}
