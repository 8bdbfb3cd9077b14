import type { Cache } from "../cache";
import type { Notify } from "../errors";
import type { Axis } from "../graph/axis";
import type { Graph, Shift } from "../graph/graph";
import type { Matrix } from "../linalg/matrix";
import type { Method } from "../sampling/select";
import type { FactorModel, Parameters } from "./factor";
import type { Objective, Past } from "./model";

/** What a study says of one factor's model. */
export interface FactorOptions {
  /** The frequencies kept, where the model has a bandwidth. */
  band: number[] | null;
  shift: Shift;
  /** The user's own basis. */
  basis: Matrix | null;
}

export interface FactorRequest extends FactorOptions {
  /** The factor's place among the axes, and its nodes. */
  index: number;
  axis: Axis;
  count: number;
  past: Past | null;
  cache: Cache;
  notify: Notify;
}

export interface FittedFactor extends FactorModel {
  objective: Objective;
  /** Where the model learns from the history: its blocks, each with the model learned without it. */
  folds?(): { start: number; end: number; model: FactorModel }[];
}

/** One value of a study's `model`. */
export interface FactorType<Own extends Parameters = Parameters> {
  /** In plain words, for a control. */
  label: string;
  defaultMethod: Method;
  hasBandwidth: boolean;
  /** Whether it knows a node only from that node's own history. */
  needsHistory: boolean;
  /** What a factor lacks for this model, and how to get it; null if nothing. */
  lack(factor: Axis & { basis: Matrix | null }, hasHistory: boolean): { reason: string; key?: string } | null;
  fit(request: FactorRequest): FittedFactor;
  restore(parameters: Own, mean: Matrix | null, graph: Graph | null): FactorModel;
}
