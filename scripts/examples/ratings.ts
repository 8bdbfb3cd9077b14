import { writeCsv } from "../../src/formats/table/write";
import { dot, numbered, rounded, sources, times } from "./synthetic";

const GENRES = ["action", "comedy", "drama"];
const KNOWN_SHARE = 0.25;
const TEST_SHARE = 0.2;

/** Ratings of 1 to 5 that follow the match between a user's tastes and a film's genres. */
export function ratings(): Record<string, string> {
  const { uniform, normal } = sources(20);
  const [users, films] = [numbered("user", 200), numbered("film", 300)];
  const [tastes, genres] = [users, films].map((names) => names.map(() => GENRES.map(() => rounded(normal(), 2))));
  const stars = (match: number): number => Math.max(1, Math.min(5, Math.round(3.2 + 0.7 * match + 0.2 * normal())));
  const values = tastes.map((taste) =>
    genres.map((genre) => (uniform() < KNOWN_SHARE ? stars(dot(taste, genre)) : NaN)),
  );
  const test = values.map((row) => times(row.length, (j) => Number(row[j] > 0 && uniform() < TEST_SHARE)));
  const observed = values.map((row, i) => row.map((value, j) => Number(value > 0 && !test[i][j])));
  const table = (header: string[], names: string[], rows: number[][]): string =>
    writeCsv([header, ...rows.map((row, i) => [names[i], ...row])]);
  return {
    "ratings.csv": table(["user", ...films], users, values),
    "observed.csv": table(["user", ...films], users, observed),
    "test.csv": table(["user", ...films], users, test),
    "users.csv": table(["user", ...GENRES], users, tastes),
    "films.csv": table(["film", ...GENRES], films, genres),
  };
}
