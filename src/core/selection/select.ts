import { shuffled, uniformSource } from "../random";
import { criteria } from "./criteria";
import { type Frame, noiseGain } from "./frame";
import { admit, allowedNodes, pack, type Rules } from "./rules";
import { exchange, grow, lossOf } from "./search";

export const methods = ["frame-potential", "a-optimal", "log-det", "min-eigenvalue", "random"] as const;
export type Method = (typeof methods)[number];

export interface SelectionRequest {
  frame: Frame;
  rules: Rules;
  count: number;
  seed: number;
  /** The frame-potential ranking, which the caller may have at hand. */
  ranking(): number[];
}

/** A design is poor when its noise gain is this many times that of an evenly spread, tight frame. */
export const POOR_GAIN = 4;
/** Beyond this ratio the reconstruction is noise. */
const SINGULAR_GAIN = 1e6;

function optimal(name: keyof typeof criteria): (request: SelectionRequest) => number[] {
  const criterion = criteria[name];
  return (request) => {
    const { frame, rules, count } = request;
    const starts = (rules.purse ? [false, true] : [false]).map((thrifty) =>
      completed(grow(frame, criterion, rules, count, { thrifty }), request),
    );
    const designs = starts.map((start) => exchange(frame, criterion, rules, start));
    return designs.reduce((a, b) => (lossOf(frame, criterion, b) < lossOf(frame, criterion, a) ? b : a));
  };
}

const pickers: Record<Method, (request: SelectionRequest) => number[]> = {
  "frame-potential": (request) => completed(admit(request.ranking(), request.rules, request.count), request),
  "a-optimal": optimal("a-optimal"),
  "log-det": optimal("log-det"),
  "min-eigenvalue": optimal("min-eigenvalue"),
  random: (request) => {
    const { rules, count, seed } = request;
    return completed(admit(shuffled(allowedNodes(rules), uniformSource(seed)), rules, count), request);
  },
};

/** A greedy choice can leave no room for the last nodes, where a dense packing still does. */
function completed(nodes: number[], { rules, count }: SelectionRequest): number[] {
  return nodes.length === count ? nodes : pack(rules, count);
}

export interface Selection {
  nodes: number[];
  /** Null where the model has no basis. */
  gain: number | null;
  /** The noise gain that the method itself reached, where exchanges had to repair it. */
  repairedFrom: number | null;
}

/** The noise gain of `count` rows of average length that form a tight frame. */
export function evenGain({ rows }: Frame, count: number): number {
  return (rows.cols * rows.rows) / count;
}

/** Picks the nodes of one factor, checks their conditioning, and repairs it where it is poor. */
export function select(method: Method, request: SelectionRequest): Selection {
  const { frame, rules, count } = request;
  const ascending = (nodes: number[]): number[] => nodes.toSorted((a, b) => a - b);
  const nodes = ascending(pickers[method](request));
  if (frame.prior) return { nodes, gain: null, repairedFrom: null };
  const gain = noiseGain(frame.rows, nodes);
  const tolerated = evenGain(frame, count) * (method === "random" ? SINGULAR_GAIN : POOR_GAIN);
  if (gain > tolerated && method !== "a-optimal") {
    const repairs = [exchange(frame, criteria["a-optimal"], rules, nodes), pickers["a-optimal"](request)];
    const [best] = repairs
      .map((repair) => ({ nodes: ascending(repair), gain: noiseGain(frame.rows, repair) }))
      .sort((a, b) => a.gain - b.gain || 0);
    if (best.gain < gain / 2) return { ...best, repairedFrom: gain };
  }
  return { nodes, gain, repairedFrom: null };
}
