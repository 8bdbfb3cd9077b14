const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split(" ");
const LANGUAGES = "de fr es it pt nl sv da nb pl cs fi tr ro hu id ru uk el".split(" ");

const bare = (name: string): string =>
  name
    .normalize("NFD")
    .replace(/[\p{M}.]/gu, "")
    .toLowerCase();

const foreign: Partial<Record<"month" | "weekday", string[][]>> = {};

/** The names in other languages, which take the engine some milliseconds to load. */
function foreignNames(part: "month" | "weekday"): string[][] {
  // 1 January 2024 was a Monday.
  const dates =
    part === "month" ? MONTHS.map((_, m) => Date.UTC(2024, m)) : WEEKDAYS.map((_, d) => Date.UTC(2024, 0, d + 1));
  return (foreign[part] ??= LANGUAGES.map((language) => {
    const { format } = new Intl.DateTimeFormat(language, { [part]: "long", timeZone: "UTC" });
    return dates.map((date) => bare(format(date)));
  }));
}

/** The place of a name, or of its start, in a list; -1 unless exactly one fits. */
function placeIn(names: string[], word: string): number {
  const start = word === "mrz" ? "marz" : word === "mrt" ? "maart" : word;
  const first = names.findIndex((name) => name.startsWith(start));
  return first === names.findLastIndex((name) => name.startsWith(start)) ? first : -1;
}

/** A month's place in the year, from 0, by its name in English or another language; -1 if it is none. */
export function monthOf(name: string): number {
  const word = bare(name);
  const english = placeIn(MONTHS, word);
  if (english >= 0) return english;
  // Languages are tried in turn, so a word that is another month in a later one would be misread.
  const places = new Set(
    foreignNames("month")
      .map((names) => placeIn(names, word))
      .filter((at) => at >= 0),
  );
  return places.size === 1 ? [...places][0] : -1;
}

/** Each label's place in the year or the week, where all are distinct months or weekdays of one language. */
export function calendarPlaces(labels: string[]): number[] | null {
  if (labels.length < 3 || labels.length > 12 || !labels.every((label) => /^[\p{L}\p{M}-]{2,14}\.?$/u.test(label)))
    return null;
  const words = labels.map(bare);
  const within = (lists: string[][]): number[] | undefined =>
    lists
      .map((names) => words.map((word) => placeIn(names, word)))
      .find((places) => !places.includes(-1) && new Set(places).size === places.length);
  return within([MONTHS, WEEKDAYS]) ?? within(foreignNames("month")) ?? within(foreignNames("weekday")) ?? null;
}
