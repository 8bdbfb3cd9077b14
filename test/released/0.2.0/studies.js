// The studies of the fixtures. Between them they use every model, schedule and saved part that version 0.2.0 added.
const path = { kind: "path" };
const near = { kind: "knn", k: 3, file: "stations.csv", id: "id", columns: ["lat", "lon"], metric: "haversine" };
const history = { factor: "hours", fraction: 0.5 };
const horizon = { steps: 24 };
const learned = { model: "learned" };
const kriging = { model: "kriging" };
const late = { file: "late.csv", unit: "°C" };
const weather = {
  file: "weather.csv",
  layout: "long",
  columns: ["time", "station"],
  values: ["temperature", "humidity"],
  unit: ["°C", "%"],
};

const study = (hours, stations, budget, rest = {}) => ({
  version: 1,
  signal: { file: "temperature.csv" },
  factors: [
    { name: "hours", graph: path, ...hours },
    { name: "stations", graph: near, ...stations },
  ],
  budget: Array.isArray(budget) ? { perFactor: budget } : budget,
  history,
  ...rest,
});

export const studies = {
  learned: study({}, { ...learned, names: { file: "stations.csv", id: "id", column: "name" } }, ["all", 4], {
    history: { ...history, period: 24 },
  }),
  "learned-thinned": study({ model: "smooth" }, learned, [20, 4]),
  "learned-time": study(learned, learned, [20, 4]),
  kriging: study({}, { ...kriging, covariates: ["height"] }, ["all", 4]),
  "kriging-range": study({}, { ...kriging, range: 80 }, ["all", 4], { history: undefined }),
  late: study({}, learned, ["all", 4], { signal: late }),
  "late-included": study({}, { ...learned, include: ["S4"] }, ["all", 4], { signal: late }),
  rotation: study({}, learned, ["all", 3], { schedule: "rotating" }),
  "rotation-kriging": study({}, kriging, ["all", 3], { schedule: "rotating", horizon }),
  // So many readings are solved to a tolerance, where the estimate depends on the solver's path.
  "rotation-long": study({}, learned, ["all", 5], { schedule: "rotating", horizon: { steps: 110 } }),
  "rotation-kriging-long": study({}, kriging, ["all", 5], { schedule: "rotating", horizon: { steps: 110 } }),
  auto: study({}, learned, { samples: 120 }, { schedule: "auto" }),
  horizon: study({}, learned, { rmse: 1 }, { horizon }),
  "horizon-bandlimited": study({ bandwidth: 12 }, { bandwidth: 3 }, [20, 5], { horizon }),
  channels: study({}, learned, ["all", 4], { signal: weather }),
  "channels-kriging": study({}, kriging, ["all", 4], { signal: weather }),
  groups: study(
    {},
    { model: "smooth", groups: [{ column: "cost", most: 2 }], costs: { file: "stations.csv", column: "cost" } },
    { cost: 9 },
  ),
  add: study({}, { candidates: { grid: { count: 8 } } }, { add: 2 }, { horizon }),
  "add-learned": study(
    {},
    {
      ...learned,
      candidates: {
        points: [
          [8.5, 45.2],
          [8.9, 45.1],
        ],
      },
    },
    { add: 1 },
    { horizon },
  ),
  "three-learned": {
    version: 1,
    signal: { file: "cube.npy" },
    factors: [{ name: "steps" }, { name: "rows", ...learned }, { name: "columns", ...learned }].map((factor) => ({
      ...factor,
      graph: path,
    })),
    budget: { perFactor: ["all", 2, 3] },
    history: { factor: "steps", fraction: 0.5 },
  },
};
