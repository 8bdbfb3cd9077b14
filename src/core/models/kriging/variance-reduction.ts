import { once } from "../../cache";
import { choleskySolve } from "../../linalg/cholesky";
import { dot, sumOf } from "../../linalg/combine";
import { rootOf } from "../../linalg/definite";
import { createMatrix, type Matrix, rowOf } from "../../linalg/matrix";
import { multiplyTransposed, rowDots } from "../../linalg/multiply";
import { type KernelCovariance, MEAN_VARIANCE } from "./matern";
import { patchesOf, systemOf, weightsOf } from "./ordinary-kriging";

/** Candidates that share their measured nodes. Errors in different parts are taken to be independent. */
interface Neighbourhood {
  members: number[];
  /** The covariance of the members' errors with those of the given nodes. */
  errorsWith(nodes: number[]): Matrix;
  /** R: members × targets. */
  reach: Matrix;
}

/** One candidate's columns of C, the covariance of the errors, and of G = R Rᵀ. */
interface Columns {
  errors: Float64Array;
  products: Float64Array;
}

/**
 * What measuring each node of a pool would take off the error variance of the targets, kept current as nodes come and
 * go. Candidates are numbered by their place in the pool.
 */
export class VarianceReduction {
  /** What the picked nodes have taken off the targets' variances. */
  private explained = 0;
  private readonly totals: (() => number)[] = [];
  private readonly variances: Float64Array;
  /** The sum, over the targets, of each candidate's squared error covariance with them. */
  private readonly spreads: Float64Array;
  private readonly partOf: Neighbourhood[] = [];
  private readonly known = new Map<number, Columns>();
  private picked: number[] = [];

  constructor(
    private readonly covariance: KernelCovariance,
    fixed: readonly number[],
    private readonly pool: readonly number[],
    targets: readonly number[],
  ) {
    this.variances = new Float64Array(pool.length);
    this.spreads = new Float64Array(pool.length);
    const [place, isTarget] = [new Map(pool.map((node, at) => [node, at])), new Set(targets)];
    // A target of a sample stands for many nodes, but its nugget is its own.
    const foreign = covariance.kernel.nugget * (1 - Math.sqrt(targets.length / covariance.positions.rows));
    for (const patch of patchesOf(covariance.positions, fixed, [...new Set([...pool, ...targets])])) {
      const system = fixed.length ? systemOf(covariance, patch.measured) : null;
      const weigh = (nodes: number[]): ReturnType<typeof weightsOf> =>
        system
          ? weightsOf(covariance, system, patch.measured, nodes)
          : {
              weights: createMatrix(nodes.length, 0),
              offsets: new Float64Array(nodes.length).fill(MEAN_VARIANCE),
              variances: Float64Array.from(nodes, (node) => covariance.own(node) + MEAN_VARIANCE),
            };
      const served = patch.targets.filter((node) => isTarget.has(node));
      const nodes = patch.targets.filter((node) => place.has(node));
      this.totals.push(once(() => sumOf(weigh(served).variances)));
      const { weights, offsets, variances } = weigh(nodes);
      const errorsWith = (others: number[]): Matrix => {
        const { data, cols } = covariance.between(nodes, others);
        const explained = system && multiplyTransposed(weights, covariance.between(others, patch.measured)).data;
        for (let i = 0, e = 0; i < nodes.length; i++) {
          for (let j = 0; j < cols; j++, e++) data[e] += offsets[i] - (explained ? explained[e] : 0);
        }
        return { rows: nodes.length, cols, data };
      };
      const part = { members: nodes.map((node) => place.get(node) as number), errorsWith, reach: errorsWith(served) };
      const column = new Map(served.map((node, at) => [node, at]));
      nodes.forEach((node, i) => column.has(node) && (rowOf(part.reach, i)[column.get(node) as number] -= foreign));
      rowDots(part.reach).forEach((spread, i) => {
        this.partOf[part.members[i]] = part;
        this.spreads[part.members[i]] = spread;
        this.variances[part.members[i]] = variances[i];
      });
    }
  }

  /** The sum of the targets' error variances. */
  total(): number {
    return this.totals.reduce((sum, part) => sum + part(), -this.explained);
  }

  gain(candidate: number): number {
    return this.spreads[candidate] / Math.max(this.variances[candidate], this.covariance.kernel.nugget);
  }

  add(candidate: number): void {
    this.update(candidate, 1);
    this.picked.push(candidate);
  }

  remove(candidate: number): void {
    this.picked = this.picked.filter((other) => other !== candidate);
    this.update(candidate, -1);
  }

  private columnsOf(candidate: number): Columns {
    const known = this.known.get(candidate);
    if (known) return known;
    const { members, reach, errorsWith } = this.partOf[candidate];
    const columns = { errors: new Float64Array(this.pool.length), products: new Float64Array(this.pool.length) };
    const [errors, own] = [errorsWith([this.pool[candidate]]).data, members.indexOf(candidate) * reach.cols];
    members.forEach((member, i) => {
      columns.errors[member] = errors[i];
      columns.products[member] = dot(reach.data, i * reach.cols, reach.data, own, reach.cols);
    });
    this.known.set(candidate, columns);
    return columns;
  }

  /**
   * With S picked, what is new at s has the weights a = e_s − C_SS⁻¹ C_Ss. For u = C a, t = u / u_s and
   * h = G a − C_·S C_SS⁻¹ (G a)_S, each variance falls by t u, and each spread by 2 t h − t² h_s.
   */
  private update(candidate: number, sign: 1 | -1): void {
    const picked = this.picked.filter((other) => this.partOf[other] === this.partOf[candidate]);
    const columns = picked.map((other) => this.columnsOf(other));
    const lower = rootOf(createMatrix(picked.length, picked.length, (i, j) => columns[i].errors[picked[j]]));
    const solve = (vector: Float64Array): Float64Array =>
      choleskySolve(
        lower,
        createMatrix(picked.length, 1, (i) => vector[picked[i]]),
      ).data;
    const less = (vector: Float64Array, weights: Float64Array, key: keyof Columns): Float64Array => {
      const rest = vector.slice();
      columns.forEach(({ [key]: column }, i) => {
        for (let c = 0; c < rest.length; c++) rest[c] -= weights[i] * column[c];
      });
      return rest;
    };
    const own = this.columnsOf(candidate);
    const weights = solve(own.errors);
    const [u, g] = [less(own.errors, weights, "errors"), less(own.products, weights, "products")];
    const h = less(g, solve(g), "errors");
    const variance = Math.max(u[candidate], this.covariance.kernel.nugget);
    for (let c = 0; c < u.length; c++) {
      const t = u[c] / variance;
      this.variances[c] -= sign * t * u[c];
      this.spreads[c] -= sign * t * (2 * h[c] - t * h[candidate]);
    }
    this.explained += (sign * h[candidate]) / variance;
  }
}
