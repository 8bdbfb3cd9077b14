// Sorts series into quantities, and says which quantity is likeliest to be the one wanted.
import { median, sumOf } from "../core/linalg/matrix";
import { sampleOf } from "../core/random";
import { channelExtent, range } from "../core/tensor";
import { kindNamed, likeness, type Series, traitsOf } from "./likeness";
import { sharedName } from "./quantity-name";
import { type Asking, pickQuantity } from "./question";
import { isCalled, says, wordsOf } from "./words";

/** Series of one quantity. */
export interface SeriesGroup<Member> {
  name: string;
  members: Member[];
}

/** Of two families, so many members stand for each. */
const DELEGATES = 5;
/** What it weighs that headings are numbered alike. */
const FAMILY = 0.8;
/** Beyond this many groups, each is compared only with those of the nearest spreads. */
const NEIGHBOURS = 40;

/** What a numbered family of headings shares: P for `P_J14`, and T for `T3`. */
function stemOf(name: string): string {
  return /^\p{L}+(?=[_ .-].*\d)/u.exec(name)?.[0] ?? name.replace(/\d+/g, "#");
}

function groupedBy<T>(items: T[], keyOf: (item: T, at: number) => string | number): T[][] {
  const groups = new Map<string | number, T[]>();
  items.forEach((item, at) => groups.get(keyOf(item, at))?.push(item) ?? groups.set(keyOf(item, at), [item]));
  return [...groups.values()];
}

/** The weight for two groups being one. Each family that has a name of its own counts a little against it. */
function link(a: Series[], b: Series[], areNamedApart: boolean): number {
  const [left, right] = [a, b].map((group) => sampleOf(group.filter(speaks), DELEGATES));
  const weights = left.flatMap((one) => right.map((other) => likeness(one, other, areNamedApart)));
  const families = Number(a.length > 1) + Number(b.length > 1);
  return (
    (families > 1 ? median(weights) : Math.max(...weights)) +
    FAMILY * (Number(stemOf(a[0].name) === stemOf(b[0].name)) - families)
  );
}

const speaks = (series: Series): boolean => !traitsOf(series.values).isMute || kindNamed(series) !== undefined;

/** Single linkage: the sensors of a network may differ widely, so long as each is like some other. */
function clustered<T extends Series>(series: T[]): T[][] {
  const families = groupedBy(series, (own) => `${stemOf(own.name)} ${kindNamed(own)} ${own.unit}`);
  // Where there is only one family, its headings may be no more than the columns' numbers.
  const numbered = families.filter(({ length }) => length > 1);
  const isTelling = numbered.length > 1 && numbered.flat().length > series.length / 2;
  const seeds = families.flatMap((own) => (isTelling || kindNamed(own[0]) ? [own] : own.map((one) => [one])));
  const spreadOf = (seed: T[]): number => traitsOf(seed[0].values).spread || 0;
  const heard = seeds.filter((seed) => seed.some(speaks)).sort((a, b) => spreadOf(a) - spreadOf(b));
  const roots = range(0, heard.length);
  const rootOf = (at: number): number => (roots[at] === at ? at : (roots[at] = rootOf(roots[at])));
  for (let apart = 1; apart <= NEIGHBOURS; apart++) {
    for (let at = apart; at < heard.length; at++) {
      if (rootOf(at) !== rootOf(at - apart) && link(heard[at], heard[at - apart], isTelling) > 0)
        roots[rootOf(at)] = rootOf(at - apart);
    }
  }
  const groups = groupedBy(heard, (_, at) => rootOf(at)).map((own) => own.flat());
  // A dead sensor shows nothing, and stays with the largest group.
  const mute = seeds.filter((seed) => !heard.includes(seed)).flat();
  const [largest = [], ...others] = groups.sort((a, b) => b.length - a.length);
  return [[...largest, ...mute], ...others];
}

/** The series by quantity, each in its first order. `statisticOf` parts those that must never be pooled, such as means and maxima. */
export function quantitiesAmong<T extends Series>(
  series: T[],
  statisticOf: (one: T) => string = () => "",
): SeriesGroup<T>[] {
  const units = new Set(series.flatMap(({ unit }) => unit ?? []));
  const kindOf = (own: T): string => [units.size > 1 && own.unit, statisticOf(own)].filter(Boolean).join(", ");
  const order = new Map(series.map((own, at) => [own, at]));
  const byOrder = (a: T, b: T): number => (order.get(a) as number) - (order.get(b) as number);
  const groups = groupedBy(series, kindOf)
    // One stated unit makes one quantity, unless the headings name several.
    .flatMap((own) => (own.every((one) => one.unit && !kindNamed(one)) ? [own] : clustered(own)))
    .map((members) => members.sort(byOrder))
    .sort((a, b) => byOrder(a[0], b[0]));
  const plain = groups.map((members) => sharedName(members.map(({ name }) => name)));
  const quantities = groups.map((members, g) => {
    const others = members.length > 1 ? ` and ${members.length - 1} more` : "";
    const isOwn = plain[g] && plain.indexOf(plain[g]) === plain.lastIndexOf(plain[g]);
    return { members, name: isOwn ? (plain[g] as string) : `${members[0].name}${others}` };
  });
  return likeliestFirst(quantities, ({ name, members }) => {
    const filled = members.map(({ values }) => values.filter(Number.isFinite).length / values.length).filter(Boolean);
    const typical = members.find(speaks) ?? members[0];
    return { ...typical, name: `${name} ${typical.name}`, places: filled.length, fill: sumOf(filled) / filled.length };
  });
}

/** A quantity's sample, the number of places that have it, and the share of their entries that do. */
export interface Coverage extends Series {
  places: number;
  fill: number;
}

export function isDirection({ name, unit, values }: Series): boolean {
  const [low, high] = channelExtent({ shape: [values.length, 1], data: values }, 0);
  const isAngle = says({ words: wordsOf(name) }, "direction") && /^(|°|deg.*)$/i.test(unit ?? "");
  return isAngle && low >= 0 && high <= TURN && high > TURN / 2;
}

export const TURN = 360;
/** A quantity at this share of the most places, or this share as well filled as the best, does as well. */
const ENOUGH = { places: 0.9, fill: 0.6 };

/** Whether a quantity is a code, a flag, a direction or a total, and so never the default. */
export function isSecondary(series: Series): boolean {
  const words = wordsOf(series.name);
  const isCode = /\b(code|table|flag)\b/i.test(series.unit ?? "") || traitsOf(series.values).isState;
  return isCode || isDirection(series) || says({ words }, "flag") || isCalled({ words }, "total");
}

/** Continuous, at the most places and well filled. Names break a tie, and then the given order. */
export function likeliestFirst<T>(items: T[], coverageOf: (item: T) => Coverage): T[] {
  const all = items.map((item) => ({ item, ...coverageOf(item) }));
  const main = all.filter((own) => !isSecondary(own));
  const most = Math.max(...main.map(({ places }) => places));
  const widest = main.filter(({ places }) => places >= ENOUGH.places * most);
  const fullest = Math.max(...widest.map(({ fill }) => fill));
  const tierOf = (own: (typeof all)[number]): number => {
    if (!widest.includes(own)) return main.includes(own) ? 4 : 5;
    if (own.fill < ENOUGH.fill * fullest) return 3;
    const words = wordsOf(own.name);
    return isCalled({ words }, "value") ? 0 : says({ words }, "auxiliary") ? 2 : 1;
  };
  return all.sort((a, b) => tierOf(a) - tierOf(b) || (tierOf(a) > 3 ? b.places - a.places : 0)).map(({ item }) => item);
}

/** The series that a name stands for: the one so called, or those whose headings start with it, or hold it. */
function seriesNamed<T extends Pick<Series, "name">>(series: T[], name: string): T[] {
  const wanted = wordsOf(name);
  const tests = [
    (words: string): boolean => words === wanted,
    (words: string): boolean => words.startsWith(`${wanted} `),
    (words: string): boolean => ` ${words} `.includes(` ${wanted} `),
  ];
  return tests.map((test) => series.filter((own) => test(wordsOf(own.name)))).find(({ length }) => length) ?? [];
}

/** Asks which series are the sensors, where they are not all of one quantity. */
export async function chooseSeries<T extends Series>(
  series: T[],
  quantities: SeriesGroup<T>[],
  ask: Asking,
): Promise<T[]> {
  const options = quantities.map(({ name, members }) => {
    const names = members.slice(0, NAMED).map((own) => own.name);
    const listing =
      members.length > 1 && `${members.length} series: ${names.join(", ")}${members.length > NAMED ? ", …" : ""}`;
    return { label: name, detail: [listing, members[0].unit].filter(Boolean).join("; ") || undefined, members };
  });
  const all = {
    label: "All of them",
    detail: "though one error over several quantities means little",
    members: series,
  };
  const named = (label: string): typeof all | undefined => {
    const members = seriesNamed(series, label);
    return members.length ? { ...all, label, members } : undefined;
  };
  return (await pickQuantity(ask, "The file holds several quantities. Which is the signal?", options, all, named))
    .members;
}

const NAMED = 6;
