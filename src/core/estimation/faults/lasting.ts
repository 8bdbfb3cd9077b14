// Offsets, drifts, changes of gain and added noise, found one by one so that none hides another or blames a peer.
import { derive } from "../../cache";
import { quantile } from "../../linalg/matrix";
import { range } from "../../tensor";
import { type Fault, type Inquiry, TYPICAL } from "./residuals";
import { blockCounts, contrastOf, type TraitName, traits } from "./scan";
import { type Suspicion, suspicionOf } from "./suspicion";

/** A fault is this many times the change that its peers show meanwhile, once it is set aside. Less is weather. */
const STANDING_OUT = { long: 2.5, brief: 4 };

/** Whether the peers agree with each other without the suspect. One that shares a brief episode makes it a real event. */
function standsOut(inquiry: Inquiry, { fault: { series, steps }, name, brief, size }: Suspicion): boolean {
  const contrasts = inquiry.relations.peers[series]
    .map((peer) => contrastOf(inquiry, peer, name, steps[0], steps[steps.length - 1]))
    .filter(Number.isFinite);
  // The closest peer may be the one at fault.
  if (contrasts.length < 2 || contrasts[0] > size) return false;
  return brief
    ? size > STANDING_OUT.brief * quantile(contrasts, 1)
    : size > STANDING_OUT.long * quantile(contrasts, TYPICAL);
}

/** Sets the worst fault aside, judges the series that it bore on anew, and so on until none is left. */
export function lastingFaults(inquiry: Inquiry): Fault[] {
  const { record, relations } = inquiry;
  const counts = blockCounts(record.cols);
  const names = Object.keys(traits) as TraitName[];
  const suspicionsOf = (series: number): Suspicion[] =>
    derive(inquiry.residuals(series), "suspicions", () =>
      counts.flatMap((count) => names.flatMap((name) => suspicionOf(inquiry, series, name, count) ?? [])),
    );
  // A wrong gain spoils its peers' predictions in every way, so it goes first.
  const rank = ({ name, size }: Suspicion): number => (name === "gain" ? size : 0);
  const keyOf = ({ fault, name }: Suspicion): string => `${name} ${fault.steps[0]}`;
  const cleared = range(0, record.rows).map(() => new Set<string>());
  const faults: Fault[] = [];
  for (;;) {
    const open = range(0, record.rows)
      .flatMap((series) => suspicionsOf(series).filter((own) => !cleared[series].has(keyOf(own))))
      .sort((a, b) => rank(b) - rank(a) || b.evidence - a.evidence);
    if (!open.length) return faults;
    // A series whose peer was found at fault is judged anew in the next round, and so is any that may be its echo.
    const waiting = new Set<number>();
    for (const suspicion of open) {
      const { series, steps } = suspicion.fault;
      const peers = relations.peers[series];
      if (waiting.has(series) || peers.some((peer) => waiting.has(peer))) {
        waiting.add(series);
        continue;
      }
      const restore = inquiry.setAside(series, steps);
      if (standsOut(inquiry, suspicion)) {
        faults.push(suspicion.fault);
        waiting.add(series);
        for (const other of inquiry.dependents[series]) cleared[other].clear();
      } else {
        restore();
        cleared[series].add(keyOf(suspicion));
      }
    }
  }
}
