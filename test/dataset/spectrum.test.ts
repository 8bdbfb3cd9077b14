import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { graphBasis } from "../../src/core/graph/fourier";
import { range } from "../../src/core/tensor";
import { loadDataset } from "../../src/dataset/load";
import { createReader } from "../../src/infer/files/reader";
import { largestGap } from "../support/datasets";
import { memoryFiles } from "../support/files";

const nodes = range(0, 144);

test.each(
  Object.entries({
    cycle: nodes.map((i) => [i, (i + 1) % 144]),
    grid: nodes.flatMap((i) => [...(i % 12 ? [[i, i - 1]] : []), ...(i >= 12 ? [[i, i - 12]] : [])]),
    star: nodes.slice(1).map((i) => [0, i]),
    "disconnected graph": nodes.flatMap((i) => (i % 48 ? [[i, i - 1]] : [])),
  }),
)("the spectrum of a %s given as a file is a dense solver's", async (_, edges) => {
  const study: any = { version: 1, factors: [{ name: "n", graph: { kind: "file", file: "g.csv" } }], budget: {} };
  const { factors } = await loadDataset(
    study,
    createReader("/s.json", memoryFiles({ "/g.csv": edges.join("\n") }), () => {}),
  );
  const adjacency = Matrix.zeros(144, 144);
  for (const [i, j] of edges) adjacency.set(i, j, 1).set(j, i, 1);
  const { realEigenvalues } = new EigenvalueDecomposition(Matrix.diag(adjacency.sum("row")).sub(adjacency));
  const { values } = graphBasis(factors[0].graph!, "laplacian", 10);
  expect(largestGap(values, realEigenvalues.slice(0, 10))).toBeLessThan(1e-9);
});
