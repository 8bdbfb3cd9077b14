// One known network, written in combinations of layout, clutter and headings. All of it is synthetic.
import { zipSync } from "fflate";
import { expect, it } from "vitest";
import { sumOf } from "../../src/core/linalg/matrix";
import { normalSource, uniformSource } from "../../src/core/random";
import { range } from "../../src/core/tensor";
import { inspected } from "../support/drafted";

const [STEPS, SITES, FILES] = [160, 6, 240];
const TOWNS = ["Ashby", "Brook End", "Corby", "Dunmow", "Elstow", "Fenwick"];
const stamp = (t: number) => new Date(Date.UTC(2024, 2, 1, t)).toISOString().slice(0, 16).replace("T", " ");
const csv = (rows: unknown[][]) => rows.map((row) => row.join(",")).join("\n");

function sources(seed: number) {
  const [uniform, normal] = [uniformSource(seed), normalSource(seed)];
  const wandering = (memory: number) => {
    let state = normal();
    return range(0, STEPS).map(() => (state = memory * state + Math.sqrt(1 - memory ** 2) * normal()));
  };
  const oneOf = <T>(items: T[]) => items[Math.floor(uniform() * items.length)];
  return { uniform, normal, wandering, oneOf };
}
type Sources = ReturnType<typeof sources>;

/** Each site's series: temperatures at levels of their own, or counts in proportion to each other. */
function network({ uniform, normal, wandering, oneOf }: Sources) {
  const common = wandering(0.9).map((slow, t) => 0.7 * slow + Math.sin((2 * Math.PI * t) / 24));
  const isCount = oneOf([true, false]);
  return range(0, SITES).map(() => {
    const [own, level, size] = [wandering(0.7), 12 + 2 * normal(), 40 * 10 ** uniform()];
    return common.map((shared, t) =>
      isCount
        ? Math.round(size * Math.exp(0.6 * shared + 0.15 * own[t]))
        : +(level + 3 * shared + 0.6 * own[t]).toFixed(2),
    );
  });
}

/** A column that is no sensor, by its usual heading. */
const clutter: Record<string, (from: Sources) => (string | number)[]> = {
  status: ({ wandering }) => wandering(0.9).map((value) => Number(value > 0.5)),
  qc: ({ oneOf }) => range(0, STEPS).map(() => oneOf(["A", "A", "P"])),
  sample_no: ({ uniform }) => range(0, STEPS).map(() => 14e6 + Math.floor(9e5 * uniform())),
  battery: ({ wandering }) => wandering(0.98).map((value) => +(12.6 + 0.1 * value).toFixed(2)),
  pressure: ({ wandering }) => wandering(0.98).map((value) => +(101_300 + 700 * value).toFixed()),
  rv: ({ uniform }) => range(0, STEPS).map(() => +(50 * uniform()).toFixed(3)),
};

function generated(seed: number) {
  const from = sources(seed);
  const { uniform, oneOf } = from;
  const truth = network(from);
  const style = oneOf(["names", "numbered", "meaningless"]);
  const layout = oneOf(["wide", "wide", "long", "long", "station rows", "folder", "nested", "zip"]);
  const extras = Object.keys(clutter).filter(() => uniform() < 0.35);
  const block = uniform() < 0.3 ? "Monitoring network\nExported: 2024-04-01\n\n" : "";
  const sites = style === "names" ? TOWNS : range(0, SITES).map((s) => `S${s + 1}`);
  const heading = (names: string[]) => (style === "meaningless" ? names.map((_, c) => `c${c + 1}`) : names);
  const table = (names: string[], rows: unknown[][]) => block + csv([heading(names), ...rows]);
  const rowsOf = (columns: unknown[][]) =>
    range(0, STEPS).map((t) => [stamp(t), ...columns.map((column) => column[t])]);
  const ofSite = (s: number) => rowsOf([truth[s], ...extras.map((name) => clutter[name](from))]);
  const ownFiles = (path: (site: string) => string) =>
    Object.fromEntries(sites.map((site, s) => [path(site), table(["time", "level", ...extras], ofSite(s))]));
  const files: Record<string, () => Record<string, string | Uint8Array>> = {
    wide() {
      const columns: [string, unknown[]][] = sites.map((site, s) => [site, truth[s]]);
      const total = range(0, STEPS).map((t) => +sumOf(truth.map((series) => series[t])).toFixed(2));
      const others = extras.map((name): [string, unknown[]] => [name, clutter[name](from)]);
      if (uniform() < 0.4) others.push(["Total", total]);
      for (const other of others) columns.splice(Math.floor(uniform() * (columns.length + 1)), 0, other);
      return { "/data.csv": table(["time", ...columns.map(([name]) => name)], rowsOf(columns.map(([, own]) => own))) };
    },
    long: () => ({
      "/data.csv": table(
        ["site", "time", "level", ...extras],
        sites.flatMap((site, s) => ofSite(s).map((row) => [site, ...row])),
      ),
    }),
    "station rows": () => ({
      "/data.csv":
        block +
        csv([[...heading(["site"]), ...range(0, STEPS).map(stamp)], ...sites.map((site, s) => [site, ...truth[s]])]),
    }),
    folder: () => ownFiles((site) => `/data/${site}.csv`),
    nested: () => ownFiles((site) => `/data/${site}/readings.csv`),
    zip() {
      const members = Object.entries(ownFiles((site) => `export/${site}.csv`));
      return { "/data.zip": zipSync(Object.fromEntries(members.map(([name, text]) => [name, Buffer.from(text)]))) };
    },
  };
  const record = files[layout]();
  return { record, name: Object.keys(record)[0].split("/")[1], truth, what: `${seed}: ${layout}, ${style}, ${extras}` };
}

it("reads at least 95% of the files right with the default answers, and none wrong in silence", async () => {
  const wrong = [];
  for (const seed of range(1, FILES + 1)) {
    const { record, name, truth, what } = generated(seed);
    const { values, sizes, questions, notices } = await inspected(record, name);
    const isRight =
      String(sizes.toSorted((a, b) => a - b)) === String([SITES, STEPS]) &&
      String(values.toSorted()) === String(Float64Array.from(truth.flat()).sort());
    if (!isRight) wrong.push({ what, sizes, isSilent: !questions.length && !notices.length });
  }
  expect(wrong.filter(({ isSilent }) => isSilent)).toEqual([]);
  expect(wrong.length).toBeLessThanOrEqual(0.05 * FILES);
});
