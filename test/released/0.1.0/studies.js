// The studies of the fixtures. Between them they use every model, method, budget and kind of graph of version 0.1.0.
const path = { kind: "path" };
const near = { kind: "knn", k: 3, file: "stations.csv", id: "id", columns: ["lat", "lon"], metric: "haversine" };
const flows = (directed) => ({ kind: "file", file: "flows.csv", directed });
const history = { factor: "hours", fraction: 0.5 };
const learned = { model: "learned" };
const smooth = { model: "smooth" };
const weather = {
  file: "weather.csv",
  layout: "long",
  columns: ["time", "station"],
  values: ["temperature", "humidity"],
};

const study = (hours, stations, budget, rest = {}) => ({
  version: 1,
  signal: { file: "temperature.csv" },
  factors: [
    { name: "hours", graph: path, ...hours },
    { name: "stations", graph: near, ...stations },
  ],
  budget: Array.isArray(budget) ? { perFactor: budget } : budget,
  ...rest,
});
const box = (factors, perFactor, rest) => ({
  version: 1,
  signal: { file: "cube.npy" },
  factors: ["steps", "rows", "columns"].map((name, f) => ({ name, graph: path, ...factors[f] })),
  budget: { perFactor },
  ...rest,
});

export const studies = {
  count: study({ bandwidth: 10 }, { bandwidth: 3 }, { nodes: 18 }, { noise: 0.1, slack: 1, product: "strong" }),
  indices: study(
    { graph: { kind: "cycle" }, bandwidth: { indices: [0, 1, 2, 3, 4] } },
    { bandwidth: { indices: [0, 1, 3] }, shift: "normalized-laplacian" },
    [9, 5],
    { method: "log-det" },
  ),
  energy: study({ bandwidth: { energy: 0.995 } }, { bandwidth: { energy: 0.999 } }, { samples: 90 }),
  "own-basis": study({}, { graph: undefined, basis: { file: "basis.npy" } }, ["all", 4], { method: "min-eigenvalue" }),
  "auto-bandwidth": study({}, {}, [16, 5], { method: "a-optimal" }),
  random: study({ bandwidth: 4 }, { bandwidth: 2, shift: "adjacency" }, [14, 6], { method: "random", seed: 3 }),
  smooth: study(smooth, smooth, [12, 4]),
  "smooth-places": study({}, { ...smooth, include: ["S2"], exclude: ["S3"], minSpacing: 20 }, ["all", 4]),
  "learned-places": study({}, learned, ["all", 4], { history, description: "Synthetic.", $schema: "study.json" }),
  "learned-no-graph": study({}, { ...learned, graph: undefined }, { relativeError: 0.02 }, { history }),
  "learned-time": study(learned, {}, [6, "all"], { history: { factor: "stations", fraction: 0.6 } }),
  mixed: study({ bandwidth: 6 }, learned, [9, 4], { history }),
  "mixed-smooth": study(smooth, { bandwidth: 3 }, [12, 5]),
  channels: study({}, learned, ["all", 4], { signal: weather, history }),
  "channels-bandlimited": study(
    { bandwidth: 8 },
    { bandwidth: 3, graph: { kind: "knn", k: 3, from: "signal-mean", weights: "binary" } },
    [12, 5],
    { signal: weather },
  ),
  "three-factors": box([{ bandwidth: 5 }, smooth, { bandwidth: 3 }], [7, 3, 4]),
  "three-learned": box([{}, learned, learned], ["all", 3, 3], { history: { factor: "steps", fraction: 0.5 } }),
  directed: study({}, { graph: flows("eigen"), bandwidth: 3 }, ["all", 5]),
  symmetrized: study({}, { graph: flows("symmetrize"), ...smooth }, ["all", 5]),
  "no-signal": study({ graph: { ...path, size: 32 }, bandwidth: 8 }, { bandwidth: 3 }, [10, 4], { signal: undefined }),
  costs: study({}, { bandwidth: 3, costs: { file: "stations.csv", column: "cost" } }, { cost: 9 }),
  completion: study({ bandwidth: 8 }, { bandwidth: 3 }, [12, 5], {
    signal: { file: "temperature.csv", observed: { file: "observed.npy" }, test: { file: "test.npy" } },
    completion: { rank: 3, graphWeight: 0.1, ridge: 0.01, iterations: 10 },
  }),
  gaps: study({ dateOrder: "day-first" }, learned, ["all", 4], {
    signal: { file: "gaps.csv", layout: "wide", missing: ["mq", -999], decimal: ".", header: true, rowLabels: true },
    history,
  }),
  "heavy-tails": study({}, { ...learned, include: ["S4"] }, ["all", 4], { signal: { file: "rain.csv" }, history }),
  "heavy-tails-smooth": study({}, { ...smooth, include: ["S4"] }, ["all", 5], { signal: { file: "rain.csv" } }),
};
