import { it } from "vitest";
import { pickRows } from "../../../src/core/linalg/matrix";
import { withRowPool } from "../../../src/core/linalg/row-pool";
import { expectClose, oracle, randomMatrix } from "../../support/matrices";

it.each([3, 40])("subtracts the squared products with %i rows from the rows that remain", (count) => {
  const [matrix, others, scores] = [randomMatrix(7, 5), randomMatrix(count, 5, 2), new Float64Array(6)];
  withRowPool(matrix, (pool) => {
    pool.drop(1);
    pool.subtractSquares(others, scores);
  });
  const products = oracle(pickRows(matrix, [0, 6, 2, 3, 4, 5])).mmul(oracle(others).transpose());
  expectClose(scores, products.pow(2).neg().sum("row"));
});
