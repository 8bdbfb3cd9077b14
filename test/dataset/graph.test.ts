import { expect, test } from "vitest";
import { toDense } from "../../src/core/linalg/sparse";
import { runStudy } from "../../src/study/run";
import { memoryFiles } from "../support/files";
import { load } from "../support/load";

const graphOf = async (content: string, keys = {}) =>
  (await load({ "/g.csv": content }, { factors: [{ name: "n", graph: { kind: "file", file: "g.csv", ...keys } }] }))
    .factors[0].graph!;

test.each([
  "0,1\n1,2\n",
  "source,target\n1,2\n2,3\n",
  "from,to\na,b\nb,a\nb,c\nc,b\n",
  "001,002,5\n002,003,5\n",
  "weight,target,source\n1,b,a\n1,c,b\n",
  "0,1,0\n1,0,1\n0,1,0\n",
  ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
])("a path of three nodes is read from %j", async (content) => {
  const { weights } = await graphOf(content);
  expect([[...weights.offsets], [...weights.columns]]).toEqual([
    [0, 1, 3, 4],
    [1, 0, 2, 1],
  ]);
});

test("an asymmetric matrix or a Laplacian is never taken for an undirected graph", async () => {
  await expect(graphOf("0,1,0\n0,0,1\n1,0,0\n")).rejects.toThrow(/not symmetric. Set "directed"/);
  expect([...(await graphOf("0,1,0\n0,0,1\n1,0,0\n", { directed: "symmetrize" })).weights.values]).toEqual(
    Array(6).fill(0.5),
  );
  await expect(graphOf("1,-1,0,0\n-1,2,-1,0\n0,-1,2,-1\n0,0,-1,1\n")).rejects.toThrow(/Laplacian/);
});

test("text features are one-hot", async () => {
  const graph = { kind: "knn", k: 1, file: "f.csv", metric: "cosine" };
  const { factors } = await load(
    { "/f.csv": "id,age,job\na,1,x\nb,2,y\nc,3,x\n" },
    { factors: [{ name: "users", graph }] },
  );
  expect([...factors[0].points!.coordinates.data]).toEqual([1, 1, 0, 2, 0, 1, 3, 1, 0]);
});

test("an edge may be repeated, but not with another weight", async () => {
  expect([...(await graphOf("a,b,2\nb,c,3\na,b,2\n")).weights.values]).toEqual([2, 2, 3, 3]);
  await expect(graphOf("a,b,2\nb,c,3\na,b,4\n")).rejects.toThrow(/line 3: .* another weight on line 1/);
  await expect(graphOf("a,b,2\nb,c,-3\n")).rejects.toThrow(/from node b to c has the weight -3/);
});

test("a self-loop is dropped with a warning, and a node that no edge names stays, isolated", async () => {
  const { factors, warnings } = await load(
    { "/g.csv": "0,1\n1,1\n1,3\n" },
    { factors: [{ name: "n", graph: { kind: "file", file: "g.csv" } }] },
  );
  expect([...factors[0].graph!.weights.offsets]).toEqual([0, 1, 3, 3, 4]);
  expect(warnings.join()).toMatch(/self-loops/);
});

const run = (graph: object, content: string, bandwidth: number) =>
  runStudy("/s.json", {
    files: memoryFiles({ "/g.csv": content }),
    text: JSON.stringify({
      version: 1,
      factors: [{ name: "sites", graph: { file: "g.csv", ...graph }, bandwidth }],
      budget: { nodes: 3 },
    }),
  });

test("each separate part gets a pick where the bandwidth covers them, and a warning says where it does not", async () => {
  const parts = "0,1\n1,2\n4,5\n5,6\n";
  const { result } = (await run({ kind: "file" }, parts, 3)).design;
  expect(result.factors[0].selected.map((node) => Math.sign(node - 3))).toEqual([-1, 0, 1]);
  expect(result.warnings).toEqual([]);
  expect((await run({ kind: "file" }, parts, 2)).design.result.warnings.join()).toMatch(/3 separate parts/);
});

test("coincident points are joined to each other and never to themselves, and k must be below their number", async () => {
  const points = "x,y\n0,0\n0,0\n0,0\n1,0\n";
  const { data } = toDense((await run({ kind: "knn", k: 2 }, points, 1)).design.factors[0].graph!.weights);
  expect([0, 5, 10, 15].map((e) => data[e])).toEqual([0, 0, 0, 0]);
  expect([1, 2, 6].map((e) => data[e])).toEqual([1, 1, 1]);
  await expect(run({ kind: "knn", k: 4 }, points, 1)).rejects.toThrow(/k is 4, but there are only 4 sites/);
});

test.each([
  ["1,2\n3,4\n5,6\n", "0,1\n1,2\n"],
  ["site,t1,t2\na,1,2\nb,3,4\nc,5,6\n", "from,to\na,b\nb,c\n"],
])("a transposed signal is named as such (%#)", async (signal, edges) => {
  const factors = [{ name: "hours" }, { name: "sites", graph: { kind: "file", file: "g.csv" } }];
  await expect(load({ "/a.csv": signal, "/g.csv": edges }, { signal: { file: "a.csv" }, factors })).rejects.toThrow(
    /The signal seems transposed/,
  );
});
