export type { ModelKind } from "../models/kinds";
